//! C-1: the charges on a company's holdings.

use std::collections::{BTreeMap, BTreeSet};

use c3_projection::credit::Rating;

use super::{Charge, Component, Factors, Risk};

/// What a holding is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub enum Security {
    Bond {
        rating: Rating,
        is_agency: bool,
    },
    /// An RMBS or CMBS that is designated by its prices, each for 100 of par.
    Modeled {
        intrinsic_price: f64,
        carrying_price: f64,
    },
    Cash,
    Stock {
        is_public: bool,
        beta: Option<f64>,
    },
    /// In category CM1 to CM7.
    CommercialMortgage(u32),
    HomeMortgage {
        is_insured: bool,
        is_overdue: bool,
    },
    RealEstate {
        is_schedule_ba: bool,
        is_home_office: bool,
    },
}

/// One row of a holdings file.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Holding {
    pub id: String,
    pub issuer: Option<String>,
    pub book_value: f64,
    pub security: Security,
}

/// How a modeled security's category is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub enum Breakpoints {
    IntrinsicPrice,
    CarryingValue,
}

/// What C-1 is computed from.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct Assets {
    pub holdings: Vec<Holding>,
    pub issuers: Option<u32>,
    pub beta: Option<f64>,
    pub breakpoints: Breakpoints,
}

/// One holding's own charge, before the size and concentration factors.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Rated {
    pub category: String,
    pub factor: f64,
    tax_factor: f64,
    /// For a bond.
    rating: Option<Rating>,
}

/// The category of an office, industrial, retail or multifamily loan. The grid is unconfirmed.
pub fn mortgage_category(debt_service_cover: f64, loan_to_value: f64) -> u32 {
    let cover = [0.95, 1.15, 1.5, 1.75].partition_point(|&from| from <= debt_service_cover);
    let loan = [0.75, 0.85, 1.0, 1.05].partition_point(|&from| from <= loan_to_value);
    [[3, 3, 4, 4, 5], [2, 3, 3, 4, 4], [2, 2, 2, 3, 3], [1, 1, 2, 3, 3], [1, 1, 2, 2, 2]][cover]
        [loan]
}

impl Breakpoints {
    /// The first category whose bound on expected loss holds; past 5.B there is none, and 5.C is given.
    fn designate(self, intrinsic_price: f64, carrying_price: f64, factors: &Factors) -> Rating {
        let price = if self == Self::CarryingValue { carrying_price } else { 100.0 };
        // The allowance keeps a price that is typed at a breakpoint on its right side.
        let holds = |rating: Rating| {
            price * (1.0 - factors.by_rating("expected_loss", rating)) <= intrinsic_price + 1e-9
        };
        Rating::all()
            .skip(1)
            .find(|&rating| rating.designation() == "5.C" || holds(rating))
            .unwrap_or(Rating::EXEMPT)
    }
}

impl Holding {
    fn issuer(&self) -> &str {
        self.issuer.as_deref().unwrap_or(&self.id)
    }
}

/// The `count` issuers with the most of these holdings.
fn largest<'a>(holdings: impl Iterator<Item = &'a Holding>, count: f64) -> BTreeSet<&'a str> {
    let mut totals = BTreeMap::new();
    holdings
        .for_each(|holding| *totals.entry(holding.issuer()).or_insert(0.0) += holding.book_value);
    let mut totals = Vec::from_iter(totals);
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    totals.into_iter().take(count as usize).map(|(issuer, _)| issuer).collect()
}

impl Assets {
    /// The factor on public stock, by the stated beta or else the holdings' own.
    fn stock_factor(&self, factors: &Factors) -> f64 {
        let mut public = self
            .holdings
            .iter()
            .filter(|one| matches!(one.security, Security::Stock { is_public: true, .. }));
        let sums = public.try_fold((0.0, 0.0), |(total, weighted), one| match one.security {
            Security::Stock { beta: Some(beta), .. } => {
                Some((total + one.book_value, weighted + beta * one.book_value))
            }
            _ => None,
        });
        match self
            .beta
            .or(sums.filter(|sums| sums.0 > 0.0).map(|(total, weighted)| weighted / total))
        {
            Some(beta) => (factors.get("stock") * beta)
                .max(factors.get("stock_least"))
                .min(factors.get("stock_most")),
            None => factors.get("stock_without_beta"),
        }
    }

    /// Each holding's category and factor.
    pub fn rate(&self, factors: &Factors) -> Vec<Rated> {
        let (get, public_stock) = (|name: &str| factors.get(name), std::cell::OnceCell::new());
        let other = |category: &str, factor, tax| Rated {
            category: category.to_owned(),
            factor,
            tax_factor: get(tax),
            rating: None,
        };
        let bond = |rating: Rating| Rated {
            rating: Some(rating),
            ..other(
                rating.designation(),
                factors.bond(rating),
                if rating.class() == 6 { "tax_bonds_class_6" } else { "tax_bonds" },
            )
        };
        let rate = |holding: &Holding| match holding.security {
            Security::Bond { rating, .. } => bond(rating),
            Security::Modeled { intrinsic_price, carrying_price } => {
                bond(self.breakpoints.designate(intrinsic_price, carrying_price, factors))
            }
            Security::Cash => other("cash", get("cash"), "tax_bonds"),
            Security::Stock { is_public: true, .. } => other(
                "common stock",
                *public_stock.get_or_init(|| self.stock_factor(factors)),
                "tax_stock",
            ),
            Security::Stock { .. } => other("private stock", get("stock"), "tax_stock"),
            Security::CommercialMortgage(category) => other(
                &format!("CM{category}"),
                get(&format!("mortgage_cm{category}")),
                "tax_mortgages",
            ),
            Security::HomeMortgage { is_insured, is_overdue } => {
                let kind = if is_insured { "insured" } else { "residential" };
                let (note, multiple) = if is_overdue {
                    (", overdue", get("mortgage_overdue_multiple"))
                } else {
                    ("", 1.0)
                };
                other(
                    &format!("{kind} mortgages{note}"),
                    multiple * get(&format!("mortgage_{kind}")),
                    "tax_mortgages",
                )
            }
            Security::RealEstate { is_schedule_ba: true, .. } => {
                other("Schedule BA real estate", get("other_real_estate"), "tax_real_estate")
            }
            Security::RealEstate { .. } => {
                other("real estate", get("real_estate"), "tax_real_estate")
            }
        };
        self.holdings.iter().map(rate).collect()
    }

    /// The charges, and the size factor if there are bonds for it.
    pub(super) fn charges(&self, rated: &[Rated], factors: &Factors) -> (Vec<Charge>, Option<f64>) {
        let all = || self.holdings.iter().zip(rated);
        let is_stock = |one: &Holding| matches!(one.security, Security::Stock { .. });
        let mut lines: BTreeMap<(usize, String), Charge> = BTreeMap::new();
        let mut add = |order: usize, risk: Risk, (one, rated): (&Holding, &Rated), factor: f64| {
            let component = if is_stock(one) { Component::C1cs } else { Component::C1o };
            let name = if order == 22 { rated.category.to_lowercase() } else { String::new() };
            let line = lines.entry((order, name)).or_insert(Charge::new(
                component,
                risk,
                Some(0.0),
                0.0,
                0.0,
            ));
            line.exposure = line.exposure.map(|exposure| exposure + one.book_value);
            line.before_tax += one.book_value * factor;
            line.after_tax += one.book_value * factor * (1.0 - rated.tax_factor);
        };
        for (one, rated) in all() {
            let (order, risk) = match rated.rating {
                Some(rating) => (rating.place(), Risk::Bonds(rated.category.clone())),
                None => (22, Risk::OtherAssets(rated.category.clone())),
            };
            add(order, risk, (one, rated), rated.factor);
        }

        let is_sized = |(one, rated): &(&Holding, &Rated)| {
            let is_agency = matches!(one.security, Security::Bond { is_agency: true, .. });
            rated.rating.is_some_and(|rating| rating.class() > u8::from(is_agency))
        };
        let named: Option<BTreeSet<&str>> =
            all().filter(is_sized).map(|(one, _)| one.issuer.as_deref()).collect();
        let issuers =
            self.issuers.map(f64::from).or(named.map(|names| names.len() as f64)).unwrap_or(1.0);
        let size = all()
            .any(|pair| is_sized(&pair))
            .then(|| factors.banded("size", "size", issuers) / issuers);
        for (pair, size) in all().filter(is_sized).filter_map(|pair| Some((pair, size?))) {
            add(21, Risk::SizeFactor(size), pair, (size - 1.0) * pair.1.factor);
        }

        let is_class_1 = |rated: &Rated| rated.rating.is_some_and(|rating| rating.class() == 1);
        let counts = |(one, rated): &(&Holding, &Rated)| {
            let is_left_out = matches!(
                one.security,
                Security::Stock { .. }
                    | Security::CommercialMortgage(1)
                    | Security::RealEstate { is_home_office: true, .. }
            );
            !is_left_out
                && !is_class_1(rated)
                && rated.factor * (1.0 - rated.tax_factor) >= factors.get("concentration_least")
        };
        let top =
            largest(all().filter(counts).map(|(one, _)| one), factors.get("concentration_issuers"));
        for pair in all()
            .filter(|pair| top.contains(pair.0.issuer()) && (counts(pair) || is_class_1(pair.1)))
        {
            let again =
                pair.1.factor.min((factors.get("concentration_cap") - pair.1.factor).max(0.0));
            add(
                23,
                Risk::Concentration,
                pair,
                if is_class_1(pair.1) {
                    factors.get("concentration_class_1") * again
                } else {
                    again
                },
            );
        }
        if self.holdings.iter().any(is_stock) {
            let top = largest(
                self.holdings.iter().filter(|one| is_stock(one)),
                factors.get("stock_concentration_issuers"),
            );
            for pair in all().filter(|(one, _)| is_stock(one) && top.contains(one.issuer())) {
                add(
                    24,
                    Risk::StockConcentration,
                    pair,
                    factors.get("stock_concentration") * pair.1.factor,
                );
            }
        }
        (lines.into_values().collect(), size)
    }
}
