//! `[c1]`, and the holdings as the RBC formula sees them.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use c3_statutory::rbc::{Assets, Breakpoints, Holding, Security, mortgage_category};

use crate::assets::{Common, Kind};
use crate::findings::{Findings, quoted, short_name};
use crate::keys::{Section, Spec, keys};
use crate::quantity::Quantity;
use crate::table::{Column, Form, Optional, Row, TableFile};

const METHODS: [(&str, Breakpoints); 2] = [
    ("intrinsic_price", Breakpoints::IntrinsicPrice),
    ("carrying_value", Breakpoints::CarryingValue),
];

pub(super) const KEYS: Spec = keys! {
    # "C-1 in the RBC file", "[C-1](rbc.md#c1) is computed holding by holding.";
    "holdings": List(&TableFile::PATH_OR_KEYS), Required, "The holdings files";
    "issuers": Whole(1, u32::MAX), Else("from the column `issuer`"), "The number of bond issuers, which sets the size factor. Without this key or the column `issuer`, the highest size factor applies";
    "beta": Number(Q::between(0.0, 10.0)), Else("from the column `beta`"), "The beta of the whole public common stock portfolio. Without this key, a single blank cell in the column `beta` puts all public common stock at the 45% factor, with a warning";
    "breakpoints": Words(&METHODS), First, "How a modeled structured security's NAIC designation category is found: from its intrinsic price alone, or by comparing that with its carrying value, which was the method before 2020";
    "scenario_weights": List(&Number(Q::SHARE)), Else("none"), "The weight of each loss scenario of a modeled security, for the holdings columns `loss_1`, `loss_2`, and so on";
};

/// A price or a loss for each 100 of par, of which `9%` would otherwise be read as 0.09.
fn per_hundred(row: &Row<'_>, column: Option<Column>) -> Option<f64> {
    if row.text(column).is_some_and(|text| text.ends_with('%')) {
        row.fault(column, "this is for each 100 of par; leave out the % sign");
    }
    row.number(column, Quantity::between(0.0, 100.0))
}

const CATEGORIES: [(&str, u32); 7] =
    [("CM1", 1), ("CM2", 2), ("CM3", 3), ("CM4", 4), ("CM5", 5), ("CM6", 6), ("CM7", 7)];

struct Columns<'a> {
    common: Common,
    issuer: Option<Column>,
    agency: Option<Column>,
    intrinsic_price: Option<Column>,
    beta: Option<Column>,
    category: Option<Column>,
    overdue: Option<Column>,
    cover: Optional,
    loan_to_value: Optional,
    /// Each scenario's loss, and its weight.
    losses: Vec<Optional>,
    weights: &'a [f64],
    greatest_loss: Cell<f64>,
}

impl Columns<'_> {
    fn intrinsic_price(&self, row: &Row<'_>) -> Option<f64> {
        let stated = per_hundred(row, self.intrinsic_price);
        if stated.is_some_and(|price| price > 0.0 && price <= 1.0) {
            row.doubt("have an intrinsic price of 1 or less; prices are for 100 of par");
        }
        if self.losses.iter().all(|loss| row.is_blank(loss.column)) {
            return stated;
        }
        if stated.is_some() {
            row.doubt("have both an intrinsic price and losses; the price is used");
            return stated;
        }
        let read = |loss: &Optional| {
            row.need(loss, || "the other scenarios' losses are given".to_owned());
            per_hundred(row, loss.column).unwrap_or(0.0)
        };
        let losses: Vec<f64> = self.losses.iter().map(read).collect();
        self.greatest_loss.set(losses.iter().copied().fold(self.greatest_loss.get(), f64::max));
        Some(
            100.0
                - losses.iter().zip(self.weights).map(|(loss, weight)| weight * loss).sum::<f64>(),
        )
    }

    fn category_by_grid(&self, row: &Row<'_>) -> Option<u32> {
        let (cover, loan) = (
            row.number(self.cover.column, Quantity::between(-10.0, 100.0)),
            row.number(self.loan_to_value.column, Quantity::rate(0.0, 5.0)),
        );
        Some(mortgage_category(cover?, loan?))
    }

    fn commercial_mortgage(&self, row: &Row<'_>) -> Option<u32> {
        let is_overdue = row.flag(self.overdue) == Some(true);
        if !row.is_blank(self.category) {
            let category = row.choice(self.category, &CATEGORIES)?;
            if is_overdue && category < 6 {
                row.fault(self.category, "the mortgage is overdue, and so is CM6 or CM7");
            }
            if category < 6 && self.category_by_grid(row).is_some_and(|grid| grid != category) {
                row.doubt("are mortgages whose `category` differs from the unconfirmed grid's; the stated one is used");
            }
            return Some(category);
        }
        if is_overdue {
            return Some(6);
        }
        [&self.cover, &self.loan_to_value].into_iter().for_each(|column| {
            row.need(column, || "a commercial mortgage has no `category`".to_owned())
        });
        row.doubt("are mortgages whose category comes from a grid that is unconfirmed; the column `category` overrides it");
        self.category_by_grid(row)
    }

    fn security(&self, row: &Row<'_>, kind: Kind, book_value: f64) -> Option<Security> {
        Some(match kind {
            Kind::Cash => Security::Cash,
            Kind::Stock { is_public } => Security::Stock {
                is_public,
                beta: row.number(self.beta, Quantity::between(-5.0, 10.0)),
            },
            Kind::CommercialMortgage => {
                Security::CommercialMortgage(self.commercial_mortgage(row)?)
            }
            Kind::HomeMortgage { is_insured } => Security::HomeMortgage {
                is_insured,
                is_overdue: row.flag(self.overdue).unwrap_or(false),
            },
            Kind::RealEstate { is_schedule_ba, is_home_office } => {
                Security::RealEstate { is_schedule_ba, is_home_office }
            }
            // Policy loans bear no C-1 charge.
            Kind::PolicyLoan => return None,
            Kind::Preferred | Kind::OtherInvested | Kind::Derivative(_) => {
                row.doubt("are preferred stock, other invested assets or derivatives, which are charged only as `[[exposures]]`");
                return None;
            }
            _ => match self.intrinsic_price(row) {
                Some(intrinsic_price) => {
                    row.need(&self.common.par, || "a modeled security needs it".to_owned());
                    let par = row.number(self.common.par.column, Quantity::between(0.01, 1e15))?;
                    Security::Modeled { intrinsic_price, carrying_price: 100.0 * book_value / par }
                }
                None => Security::Bond {
                    rating: self.common.rating(row)?,
                    is_agency: row.flag(self.agency).unwrap_or(false),
                },
            },
        })
    }
}

fn add_holdings(
    file: &TableFile,
    weights: &[f64],
    holdings: &mut Vec<Holding>,
    findings: &Findings,
) -> Option<()> {
    let (mut table, common) = Common::open(file, findings)?;
    let [issuer, agency, intrinsic_price, beta, category, overdue] =
        ["issuer", "agency", "intrinsic_price", "beta", "category", "overdue"]
            .map(|name| table.column(name));
    let [cover, loan_to_value] =
        ["debt_service_cover", "loan_to_value"].map(|name| table.optional(name));
    let mut losses: Vec<Optional> =
        (1..=weights.len() + 1).map(|number| table.optional(&format!("loss_{number}"))).collect();
    if losses.pop().is_some_and(|beyond| beyond.column.is_some()) {
        table.header_fault(
            &format!("loss_{}", weights.len() + 1),
            "`scenario_weights` has no weight for this scenario",
        );
    }
    let columns = Columns {
        common,
        issuer,
        agency,
        intrinsic_price,
        beta,
        category,
        overdue,
        cover,
        loan_to_value,
        losses,
        weights,
        greatest_loss: Cell::new(0.0),
    };
    let (mut ids, earlier) =
        (Vec::new(), HashSet::<String>::from_iter(holdings.iter().map(|one| one.id.clone())));
    while let Some(row) = table.next_row() {
        let (id, kind, book_value) = columns.common.read(&row);
        if earlier.contains(&id) {
            row.fault(columns.common.id, format!("{} is in an earlier file too", quoted(&id)));
        }
        ids.push((id.clone(), row.line()));
        let security = kind.and_then(|kind| columns.security(&row, kind, book_value));
        holdings.extend(security.map(|security| Holding {
            id,
            issuer: row.text(columns.issuer).map(String::from),
            book_value,
            security,
        }));
    }
    if ids.is_empty() {
        findings.file_fault(&file.path, "has no holdings");
    }
    if (f64::MIN_POSITIVE..=1.0).contains(&columns.greatest_loss.get()) {
        let name = short_name(&file.path);
        findings.warn(
            "unusual_value",
            format!("{name}: no loss is above 1; losses are for each 100 of par."),
        );
    }
    table.report_duplicates("asset_id", &ids, |(id, _)| id, |at| ids[at].1);
    table.finish();
    Some(())
}

pub(super) fn read_assets(section: &Section<'_>) -> Assets {
    let weights = section.numbers("scenario_weights");
    if !weights.is_empty() && (weights.iter().sum::<f64>() - 1.0).abs() > 1e-6 {
        section.fault("`scenario_weights` must add up to 1");
    }
    let mut holdings = Vec::new();
    for item in section.list("holdings") {
        TableFile::from_item(&item, &Form::default())
            .and_then(|file| add_holdings(&file, &weights, &mut holdings, section.findings()));
    }
    // An issuer is one issuer in capitals or not.
    let mut spellings = HashMap::new();
    for issuer in holdings.iter_mut().filter_map(|one| one.issuer.as_mut()) {
        *issuer = spellings.entry(issuer.to_lowercase()).or_insert(issuer.clone()).clone();
    }

    let (issuers, beta) = (section.optional_whole("issuers"), section.optional("beta"));
    let is_rated =
        |one: &Holding| matches!(one.security, Security::Bond { rating, .. } if rating.class() > 0);
    if let Some(unnamed) = holdings
        .iter()
        .find(|one| is_rated(one) && one.issuer.is_none())
        .filter(|_| issuers.is_none())
    {
        let message = format!(
            "Bond {} has no `issuer` and [c1] has no `issuers`, so the size factor is at its highest.",
            unnamed.id
        );
        section.findings().warn("missing_part", message);
    }
    let lacks_beta =
        |one: &&Holding| matches!(one.security, Security::Stock { is_public: true, beta: None });
    if let Some(stock) = holdings.iter().find(lacks_beta).filter(|_| beta.is_none()) {
        let message = format!(
            "Stock {} has no `beta` and [c1] has none, so all public stock takes the factor `stock_without_beta`.",
            stock.id
        );
        section.findings().warn("missing_part", message);
    }
    Assets { holdings, issuers, beta, breakpoints: section.choice("breakpoints") }
}
