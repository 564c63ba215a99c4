//! `[c3p1.products]`.

use c3_projection::Steps;
use c3_projection::fixed::{
    BaseLapse, Competitor, Deferred, ExcessLapse, Kind, Product, Surrenders,
};
use c3_projection::va::MoneynessTable;
use c3_statutory::phase1::Risk;

use super::ALL;
use crate::keys::{Section, Spec, keys};
use crate::limits::{AGE, YEARS};
use crate::mortality::{MORTALITY, read_mortality};
use crate::va::{FREQUENCY, read_moneyness_table};

type ReadKind = fn(&Section<'_>) -> Kind;

const KINDS: [(&str, ReadKind); 4] =
    [("deferred", deferred), ("life", life), ("payout", payout), ("deposit", deposit)];

const FORMULAS: [(&str, &ExcessLapse); 3] = [
    ("none", &ExcessLapse::None),
    ("vm22", &ExcessLapse::Vm22),
    ("new_york", &ExcessLapse::NewYork),
];

pub(super) const KEYS: Spec = keys! {
    # "A Phase I product", "[C-3 Phase I](phase1.md#products) says how each kind is projected and reserved.";
    "kind": Words(&KINDS), Required, "A deferred annuity, life insurance, a payout annuity or a deposit";
    "mortality": MORTALITY, Else("required with lives"), "Mortality in the projection" => Assumptions;
    "valuation_mortality": MORTALITY, Else("required with lives"), "Mortality in the reserves";
    "valuation_rate": Steps(Q::GROWTH, IssueYear), Else("none"), "The valuation rate of contracts whose cell is blank";
    "portfolio": Text, Word(ALL), "The portfolio of contracts whose cell is blank";
    "risk": Words(&Risk::NAMED), Else("by its terms"), "Its class on page LR027";
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The yearly expense for each contract" => Assumptions;
    "expense_inflation": Number(Q::YIELD), Is(0.0), "Its growth in each projection year" => Assumptions;
    ("kind" = "deferred"): keys! {
        "guarantee_years renewal_years": Whole(1, YEARS), Is(1.0), "The length of the first guarantee period, and of later ones";
        "minimum_rate": Number(Q::GROWTH), Required, "The least renewal rate";
        "portfolio_weight": Number(Q::SHARE), Is(1.0), "The share of a renewal rate that is the portfolio's yield less `crediting_spread`. The rest is the competitor's rate";
        "crediting_spread": Number(Q::YIELD), Else("required, unless that share is 0"), "What the company keeps of the portfolio's yield";
        "surrender_charges": List(&Number(Q::SMALL_SHARE)), Else("none"), "The rates for policy years 1, 2, and so on";
        "charges_restart": Flag, No, "Whether the charges and the adjustment start again with each period";
        "free_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account that bears no charge";
        "partial_withdrawal": Number(Q::SHARE), Is(0.0), "The share that is withdrawn each year, without charge" => Assumptions;
        "market_value_adjustment": Number(Q::SHARE), Else("none"), "The limit of the adjustment, as a share of the account";
        "maturity_age": Whole(1, AGE), Required, "The account is paid out on the anniversary at this age";
        "annuitization_value": Number(Q::MULTIPLE), Is(0.0), "For CARVM, the value of the guaranteed annuity for each dollar of account";
        "continuous_carvm": Flag, No, "Whether CARVM also tests the day after each anniversary, as New York does";
    };
    ("kind" = "deferred life"): keys! {
        "lapse": Either(&[Steps(Q::rate(0.0, 0.99), Year), Words(&[("vm22", ())])]), Required, "Base lapse rates. VM-22's table is for deferred annuities only";
        "excess_lapse": Either(&[Words(&FORMULAS), keys! {
            "gap": List(&Number(Q::YIELD)), Required, "Rising values of the competitor's rate less the credited rate";
            "rate": List(&Number(Q::rate(-1.0, 1.0))), Required, "The addition at each, with straight lines between";
        }]), Required, "The addition for interest rates";
        "competitor": keys! {
            "years": Number(Q::between(0.25, 30.0)), Is(5.0), "The maturity of its Treasury yield";
            "spread": Number(Q::YIELD), Is(0.005), "Its spread over that yield";
        }, Else("the defaults below"), "The competitor's rate. VM-22's formula has its own market rate";
    } => Assumptions;
    ("kind" = "payout"): keys! {
        "lifetime": Flag, Required, "Whether payments go on for life after `maturity_date`";
        "payment_every": FREQUENCY, First, "How often they are made, counted from issue";
        "increase": Number(Q::GROWTH), Is(0.0), "Their growth on each anniversary";
    };
    ("kind" = "deposit"): keys! {
        "interest_every": FREQUENCY, Else("never, so that it compounds"), "How often interest is paid out";
    };
};

/// A product, and what it gives its contracts where their own cells are blank.
pub(super) struct ReadProduct {
    pub(super) product: Product,
    pub(super) portfolio: String,
    pub(super) risk: Option<Risk>,
    /// By year of issue.
    pub(super) valuation_rate: Option<Steps>,
}

impl ReadProduct {
    pub(super) fn depends_on_a_life(kind: &Kind) -> bool {
        !matches!(kind, Kind::Deposit { .. } | Kind::Payout { for_life: false, .. })
    }
}

pub(super) fn read_products(phase1: &Section<'_>) -> Vec<ReadProduct> {
    let mut products = Vec::new();
    for (name, item) in phase1.section("products").entries() {
        let section = item.section();
        let read = section.optional_choice::<ReadKind>("kind");
        if read.is_none() {
            section.skip_the_rest();
        }
        let kind = read.unwrap_or(deposit)(&section);
        let mortality = |key| {
            ReadProduct::depends_on_a_life(&kind)
                .then(|| section.need(key))
                .flatten()
                .map(|item| read_mortality(&item))
                .unwrap_or_default()
        };
        let product = Product {
            name: name.to_owned(),
            mortality: mortality("mortality"),
            valuation_mortality: mortality("valuation_mortality"),
            expense_per_contract: section.number("expense_per_contract"),
            expense_inflation: section.number("expense_inflation"),
            kind,
        };
        products.push(ReadProduct {
            product,
            portfolio: section.text("portfolio").unwrap_or_default().to_owned(),
            risk: section.optional_choice("risk"),
            valuation_rate: section.get("valuation_rate").map(|item| item.steps()),
        });
    }
    products
}

fn surrenders(section: &Section<'_>, is_deferred: bool) -> Surrenders {
    let base = section.get("lapse").and_then(|item| match item.is_text() && is_deferred {
        true => item.choice().map(|()| BaseLapse::Vm22(1.0)),
        false => Some(BaseLapse::Stated(item.steps())),
    });
    let excess = section.get("excess_lapse").and_then(|item| match item.is_table() {
        true => Some(ExcessLapse::Table(MoneynessTable {
            interpolate: true,
            ..read_moneyness_table(&item.section(), "gap", "rate")
        })),
        false => item.choice::<&ExcessLapse>().cloned(),
    });
    let keys = section.section("competitor");
    let competitor = Competitor { years: keys.number("years"), spread: keys.number("spread") };
    Surrenders {
        base: base.unwrap_or(BaseLapse::Vm22(1.0)),
        excess: excess.unwrap_or(ExcessLapse::None),
        excess_multiple: 1.0,
        competitor,
    }
}

fn deferred(section: &Section<'_>) -> Kind {
    let portfolio_weight = section.number("portfolio_weight");
    let terms = Deferred {
        guarantee_years: section.whole("guarantee_years"),
        renewal_years: section.whole("renewal_years"),
        minimum_rate: section.number("minimum_rate"),
        surrender_charges: section.numbers("surrender_charges"),
        charges_restart: section.flag("charges_restart"),
        free_withdrawal: section.number("free_withdrawal"),
        partial_withdrawal: section.number("partial_withdrawal"),
        adjustment_limit: section.optional("market_value_adjustment"),
        portfolio_weight,
        crediting_spread: if portfolio_weight == 0.0 {
            section.number_or("crediting_spread", 0.0)
        } else {
            section.number("crediting_spread")
        },
        maturity_age: section.whole("maturity_age"),
        annuitization_value: section.number("annuitization_value"),
        continuous_carvm: section.flag("continuous_carvm"),
    };
    Kind::Deferred(terms, surrenders(section, true))
}

fn life(section: &Section<'_>) -> Kind {
    Kind::Life(surrenders(section, false))
}

fn payout(section: &Section<'_>) -> Kind {
    Kind::Payout {
        every: section.choice("payment_every"),
        for_life: section.flag("lifetime"),
        increase: section.number("increase"),
    }
}

fn deposit(section: &Section<'_>) -> Kind {
    Kind::Deposit { interest_every: section.optional_choice("interest_every") }
}
