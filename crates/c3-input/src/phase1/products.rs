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
    "form": Words(&[("linear", false), ("geometric", true)]), First, "The MVA formula, where i is the initial rate, j is the current rate and t is the years left. `linear` is (i - j - `spread`) x t, and `geometric` is ((1 + i) / (1 + j + `spread`))^t - 1";
    "follows": Words(&[("treasury", false), ("declared", true)]), First, "The rates that the MVA compares. `treasury` compares the Treasury yield at the start of the guarantee period with the current one. `declared` compares the contract's credited rate with the rate at which it would renew now";
    "spread": Number(Q::YIELD), Is(0.0), "A spread added to the current rate in the MVA formula";
    "limit": Either(&[Number(Q::SHARE), Words(&LIMITS)]), Else("none"), "The limit on the MVA in either direction: a share of the amount being adjusted, `charge` for the dollar amount of the surrender charge, or `none`";
    "loss_limit": Either(&[Number(Q::SHARE), Words(&LOSS_LIMITS)]), Else("`limit`"), "A separate limit on an MVA that lowers the cash surrender value, written like `limit`. `minimum_rate` keeps the adjusted account value at or above the premium accumulated at the minimum rate, less withdrawals";
    "spares_free_amount": Flag, No, "Whether the MVA applies only to the account value in excess of the free withdrawal amount";
};

pub(super) const KEYS: Spec = keys! {
    # "A Phase I product", "[C-3 Phase I](phase1.md#products) says how each kind is projected and reserved.";
    "kind": Words(&KINDS), Required, "The kind of product: a fixed deferred annuity (`deferred`), single premium life insurance (`life`), a payout annuity or structured settlement (`payout`), or a GIC or funding agreement (`deposit`)";
    "mortality": MORTALITY, Else("required if the product depends on a life"), "The mortality assumption for the projected cash flows" => Assumptions;
    "valuation_mortality": MORTALITY, Else("required if the product depends on a life"), "The valuation mortality for the statutory reserves";
    "valuation_rate": Steps(Q::GROWTH, IssueYear), Else("none"), "The valuation interest rate, for contracts whose in-force column `valuation_rate` is blank";
    "portfolio": Text, Word(ALL), "The portfolio that holds the product's contracts, where the in-force column `portfolio` is blank";
    "risk": Words(&Risk::NAMED), Else("follows from the product's terms"), "The product's risk category on page LR027";
    "statement_reserve": Number(Q::AMOUNT), Else("the column `reserve`"), "The product's total reserve in your own statement, before reinsurance. It is only compared with the computed reserve, which is the one that the projection uses" => Inforce;
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The annual expense per contract, in dollars" => Assumptions;
    "expense_inflation": Number(Q::YIELD), Is(0.0), "The annual inflation of `expense_per_contract`" => Assumptions;
    ("kind" = "deferred"): keys! {
        "guarantee_years renewal_years": Whole(1, YEARS), Is(1.0), "The length in years of the initial interest guarantee period (`guarantee_years`), or of each renewal period (`renewal_years`)";
        "minimum_rate": Number(Q::GROWTH), Required, "The guaranteed minimum renewal rate, for contracts whose in-force column `minimum_rate` is blank";
        "portfolio_weight": Number(Q::SHARE), Is(1.0), "The weight of the portfolio yield in the renewal rate. The renewal rate is weight x (portfolio yield - `crediting_spread`) + (1 - weight) x the competitor rate";
        "crediting_spread": Number(Q::YIELD), Else("required, unless `portfolio_weight` is 0"), "The spread that the company deducts from the portfolio yield when it sets a renewal rate";
        "surrender_charges": List(&Number(Q::SMALL_SHARE)), Else("none"), "The surrender charge rates for policy years 1, 2, and so on, as in `[0.07, 0.06, 0.05]`";
        "charges_restart": Flag, No, "Whether the surrender charges and the market value adjustment (MVA) start again with each new guarantee period";
        "renewal_charges": List(&Number(Q::SMALL_SHARE)), Else("the same as `surrender_charges`"), "With `charges_restart`, the surrender charge rates for years 1, 2, and so on of each renewal period";
        "free_window": Words(&[("year", false), ("month", true)]), First, "Which lapses after a guarantee period ends bear no surrender charge or MVA: all those of the next year (`year`), or only those of the first 30 days (`month`)";
        "window_lapse": Number(Q::SHARE), Is(0.0), "With `free_window = \"month\"`, the shock lapse: the share of contracts that surrender in the 30-day window, in addition to that month's other lapses" => Assumptions;
        "free_withdrawal": Number(Q::SHARE), Is(0.0), "The free withdrawal amount: the share of the account value that bears no surrender charge";
        "free_withdrawal_on": Words(&[("account", false), ("anniversary", true)]), First, "Whether the free withdrawal amount is based on the current account value (`account`), or on the account value at the start of the policy year, less withdrawals since (`anniversary`)";
        "nonforfeiture": keys! {
            "rate": Number(Q::GROWTH), Required, "The nonforfeiture interest rate, for contracts whose in-force column `nonforfeiture_rate` is blank";
            "share": Number(Q::SHARE), Is(0.875), "The share of the premium that accumulates to give the nonforfeiture value";
        }, Else("none"), "The minimum nonforfeiture value, which is a floor under the cash surrender value";
        "partial_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account value that is withdrawn each year, free of surrender charge" => Assumptions;
        "market_value_adjustment": Either(&[Number(Q::SHARE), ADJUSTMENT]), Else("none"), "The market value adjustment (MVA). A single number gives a linear MVA that is limited to that share of the account value. A table gives [the MVA's full terms](phase1.md#deferred-annuities)";
        "maturity_age": Whole(1, AGE), Required, "The attained age at which the contract matures. The account value is paid out on that anniversary";
        "annuitization_value": Number(Q::MULTIPLE), Is(0.0), "For CARVM, the present value of the guaranteed annuitization option per dollar of account value";
        "continuous_carvm": Flag, No, "Whether CARVM also tests the day after each anniversary, as New York does";
    };
    ("kind" = "deferred life"): keys! {
        "lapse": Either(&[Steps(Q::rate(0.0, 0.99), Year), Words(&[("vm22", ())])]), Required, "Annual base lapse rates by policy year, or `vm22` for VM-22's table, which is for deferred annuities only";
        "excess_lapse": Either(&[Words(&FORMULAS), keys! {
            "gap": List(&Number(Q::YIELD)), Required, "The points of your excess lapse table: values of the competitor rate less the credited rate, in increasing order";
            "rate": List(&Number(Q::rate(-1.0, 1.0))), Required, "The annual excess lapse rate at each `gap`, interpolated linearly between them";
        }]), Required, "The interest-sensitive lapse rate that is added to the base rate: `none`, VM-22's formula, New York's formula, or your own table";
        "competitor": keys! {
            "years": Number(Q::between(0.25, 30.0)), Is(5.0), "The maturity, in years, of the Treasury yield on which the competitor rate is based";
            "spread": Number(Q::YIELD), Is(0.005), "The competitor rate's spread over the Treasury yield";
        }, Else("each key's own default"), "The competitor rate, which is a Treasury yield plus a spread. VM-22's lapse formula uses its own market rate instead";
    } => Assumptions;
    ("kind" = "payout"): keys! {
        "lifetime": Flag, Required, "Whether payments continue for life after the certain period, which ends on the in-force column `maturity_date`";
        "payment_every": FREQUENCY, First, "How often annuity payments are made, counting from issue";
        "increase": Number(Q::GROWTH), Is(0.0), "The rate by which annuity payments increase on each anniversary";
        "in_advance": Flag, No, "Whether the first payment is made at issue, as in an annuity-due. Otherwise it is made one period later";
        "survivor_share": Number(Q::SHARE), Is(1.0), "The share of a joint annuity's payment that continues to the survivor, for contracts whose in-force column `survivor_share` is blank";
        "reduces_on": Words(&[("first_death", true), ("primary_death", false)]), First, "The death on which a joint annuity's payment falls to `survivor_share`: whichever comes first, or only the primary annuitant's";
        "cash_refund": Flag, No, "Whether the annuity has a cash refund, which on the last death pays the premium less the payments already made";
        "certain_once_started": Flag, No, "For a payout annuity with a deferred start, whether the certain payments are made only if an annuitant survives to the first payment date";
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
