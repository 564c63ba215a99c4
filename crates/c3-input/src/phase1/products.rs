//! `[c3p1.products]`.

use c3_projection::Steps;
use c3_projection::fixed::{
    Adjustment, BaseLapse, Competitor, Deferred, ExcessLapse, Kind, Limit, Nonforfeiture, Payout,
    Product, Surrenders,
};
use c3_projection::va::MoneynessTable;
use c3_statutory::phase1::Risk;

use super::ALL;
use crate::keys::{Item, Section, Spec, keys};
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

const LIMITS: [(&str, Option<Limit>); 2] = [("none", None), ("charge", Some(Limit::Charge))];
const LOSS_LIMITS: [(&str, Option<Limit>); 3] =
    [LIMITS[0], LIMITS[1], ("minimum_rate", Some(Limit::MinimumRate))];

const ADJUSTMENT: Spec = keys! {
    "form": Words(&[("linear", false), ("geometric", true)]), First, "Its formula";
    "follows": Words(&[("treasury", false), ("declared", true)]), First, "The rates that it compares";
    "spread": Number(Q::YIELD), Is(0.0), "An addition to the rate now";
    "limit": Either(&[Number(Q::SHARE), Words(&LIMITS)]), Else("none"), "Its limit each way";
    "loss_limit": Either(&[Number(Q::SHARE), Words(&LOSS_LIMITS)]), Else("`limit`"), "Its limit where it lowers the cash value";
    "spares_free_amount": Flag, No, "Whether it falls only on what exceeds the free amount";
};

pub(super) const KEYS: Spec = keys! {
    # "A Phase I product", "[C-3 Phase I](phase1.md#products) says how each kind is projected and reserved.";
    "kind": Words(&KINDS), Required, "A deferred annuity, life insurance, a payout annuity or a deposit";
    "mortality": MORTALITY, Else("required with lives"), "Mortality in the projection" => Assumptions;
    "valuation_mortality": MORTALITY, Else("required with lives"), "Mortality in the reserves";
    "valuation_rate": Steps(Q::GROWTH, IssueYear), Else("none"), "The valuation rate of contracts whose cell is blank";
    "portfolio": Text, Word(ALL), "The portfolio of contracts whose cell is blank";
    "risk": Words(&Risk::NAMED), Else("by its terms"), "Its class on page LR027";
    "statement_reserve": Number(Q::AMOUNT), Else("the column `reserve`"), "Your own reserves before reinsurance, to hold ours against" => Inforce;
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The yearly expense for each contract" => Assumptions;
    "expense_inflation": Number(Q::YIELD), Is(0.0), "Its growth in each projection year" => Assumptions;
    ("kind" = "deferred"): keys! {
        "guarantee_years renewal_years": Whole(1, YEARS), Is(1.0), "The length of the first guarantee period, and of later ones";
        "minimum_rate": Number(Q::GROWTH), Required, "The least renewal rate of contracts whose cell is blank";
        "portfolio_weight": Number(Q::SHARE), Is(1.0), "The share of a renewal rate that is the portfolio's yield less `crediting_spread`. The rest is the competitor's rate";
        "crediting_spread": Number(Q::YIELD), Else("required, unless that share is 0"), "What the company keeps of the portfolio's yield";
        "surrender_charges": List(&Number(Q::SMALL_SHARE)), Else("none"), "The rates for policy years 1, 2, and so on";
        "charges_restart": Flag, No, "Whether the charges and the adjustment start again with each period";
        "renewal_charges": List(&Number(Q::SMALL_SHARE)), Else("the first period's"), "The rates with which they start again";
        "free_window": Words(&[("year", false), ("month", true)]), First, "Whether the lapses of a renewal's whole first year are free, or only those of its first 30 days";
        "window_lapse": Number(Q::SHARE), Is(0.0), "The share who leave in those 30 days" => Assumptions;
        "free_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account that bears no charge";
        "free_withdrawal_on": Words(&[("account", false), ("anniversary", true)]), First, "Whether that is of the account now, or at the start of the policy year";
        "nonforfeiture": keys! {
            "rate": Number(Q::GROWTH), Required, "The rate of contracts whose cell is blank";
            "share": Number(Q::SHARE), Is(0.875), "The share of the premium that it starts from";
        }, Else("none"), "The least cash value that the law allows";
        "partial_withdrawal": Number(Q::SHARE), Is(0.0), "The share that is withdrawn each year, without charge" => Assumptions;
        "market_value_adjustment": Either(&[Number(Q::SHARE), ADJUSTMENT]), Else("none"), "The limit of a linear adjustment as a share of the account, or the terms of [another](phase1.md#deferred-annuities)";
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
        "in_advance": Flag, No, "Whether they start at issue, and not a period later";
        "survivor_share": Number(Q::SHARE), Is(1.0), "The share of a joint annuity that a survivor gets, where a contract's cell is blank";
        "reduces_on": Words(&[("first_death", true), ("primary_death", false)]), First, "The death on which it falls to that share";
        "cash_refund": Flag, No, "Whether the last death pays what is left of the premium";
        "certain_once_started": Flag, No, "Whether a deferred annuity's certain payments need a life to reach the first of them";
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
        !matches!(kind, Kind::Deposit { .. } | Kind::Payout(Payout { for_life: false, .. }))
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
            ceded: 0.0,
            ceded_expenses: 0.0,
            statement_reserve: section.optional("statement_reserve"),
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

fn adjustment(item: Item<'_>) -> Adjustment {
    if !item.is_table() {
        return Adjustment::within(item.number());
    }
    let keys = item.section();
    let limit = |item: Item<'_>| match item.is_text() {
        true => item.choice::<Option<Limit>>().flatten(),
        false => Some(Limit::Share(item.number())),
    };
    let gain_limit = keys.get("limit").and_then(limit);
    Adjustment {
        is_geometric: keys.choice("form"),
        follows_declared_rates: keys.choice("follows"),
        spread: keys.number("spread"),
        gain_limit,
        loss_limit: keys.get("loss_limit").map_or(gain_limit, limit),
        spares_free_amount: keys.flag("spares_free_amount"),
    }
}

/// Refuses keys that would change nothing without another.
fn only_with(section: &Section<'_>, keys: &[&'static str], is_there: bool, other: &str) {
    for item in keys.iter().filter_map(|key| section.get(key)).filter(|_| !is_there) {
        item.fault(format!("has no use without `{other}`"));
    }
}

fn deferred(section: &Section<'_>) -> Kind {
    let (has_month, window_lapse) = (section.choice("free_window"), section.number("window_lapse"));
    only_with(section, &["window_lapse"], has_month, "free_window = \"month\"");
    only_with(
        section,
        &["renewal_charges"],
        section.flag("charges_restart"),
        "charges_restart = true",
    );
    let nonforfeiture = |item: Item<'_>| {
        let keys = item.section();
        Nonforfeiture { share: keys.number("share"), rate: keys.number("rate") }
    };
    let portfolio_weight = section.number("portfolio_weight");
    let terms = Deferred {
        guarantee_years: section.whole("guarantee_years"),
        renewal_years: section.whole("renewal_years"),
        minimum_rate: section.number("minimum_rate"),
        surrender_charges: section.numbers("surrender_charges"),
        charges_restart: section.flag("charges_restart"),
        free_withdrawal: section.number("free_withdrawal"),
        partial_withdrawal: section.number("partial_withdrawal"),
        renewal_charges: section.get("renewal_charges").map(|item| item.numbers()),
        window_lapse: has_month.then_some(window_lapse),
        is_free_on_anniversary: section.choice("free_withdrawal_on"),
        adjustment: section.get("market_value_adjustment").map(adjustment),
        nonforfeiture: section.get("nonforfeiture").map(nonforfeiture),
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
    let terms = Payout {
        every: section.choice("payment_every"),
        in_advance: section.flag("in_advance"),
        for_life: section.flag("lifetime"),
        increase: section.number("increase"),
        survivor_share: section.number("survivor_share"),
        reduces_on_first_death: section.choice("reduces_on"),
        cash_refund: section.flag("cash_refund"),
        certain_once_started: section.flag("certain_once_started"),
    };
    let on_lives = ["survivor_share", "reduces_on", "cash_refund", "certain_once_started"];
    only_with(section, &on_lives, terms.for_life, "lifetime = true");
    Kind::Payout(terms)
}

fn deposit(section: &Section<'_>) -> Kind {
    Kind::Deposit { interest_every: section.optional_choice("interest_every") }
}
