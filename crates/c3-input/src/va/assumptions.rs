//! `[assumptions]`, and those of a product, plan or rider, which replace them key by key.

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{BySex, Mortality};
use c3_projection::va::{Assumptions, Benefit, DynamicLapse, LapseFormula, MoneynessTable};

use c3_statutory::rules::vm21::Edition;

use super::start_ages::{SPREAD, StartAges};
use crate::keys::declare::By;
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::mortality::{ANNUITY_TABLE, MORTALITY, read_annuity_table, read_mortality_keys};
use crate::quantity::Quantity;
use crate::rates::{Points, RateTable, SOURCE};

const MULTIPLES: Spec = keys! {
    # "Mortality multiples", "A contract uses `living`, `rollup` or `other` according to [the guarantees that it has](standard-projection.md#a-contracts-type) at the valuation date. Within that group, the multiple depends on each life's sex and attained age.";
    "other": BY_SEX, Required, "The mortality multiples for every contract that `living` and `rollup` do not cover";
    "living": BY_SEX, Else("`other`"), "The mortality multiples for contracts with a living benefit";
    "rollup": BY_SEX, Else("`other`"), "The mortality multiples for contracts with no living benefit whose GMDB is still growing by a roll-up or bonus";
    ("file" = ""): SOURCE;
};

const BY_SEX: Spec = keys! {
    "male female": Either(&[Steps(Q::MULTIPLE, Age), Text]), Required, "The mortality multiples for this sex, by attained age. With `file`, give the name of the column that holds them";
};

pub(super) const PERIODS: [&str; 3] = ["in_charge_period", "first_year_after", "later"];

const OWN_MORTALITY: Spec = keys! {
    # "Variable annuities' mortality", "Section 11 of VM-21 applies its factors to `2012-iam-basic` with `g2`.";
    ..: MORTALITY;
    "factors": Words(&[("vm21-2026", Edition::Of2026), ("vm21-2024", Edition::Of2024)]), Else("none"), "Applies the mortality factors Fx of VM-21's Table 11.1, from the 2026 or the 2024 edition. A contract's factors depend on the guarantees that it has";
    "multiples": MULTIPLES, Else("none"), "Your own mortality multiples by age, sex and kind of rider, in place of `factors`. They apply on top of `multiple`";
};

const LAPSE_FORMULA: Spec = keys! {
    # "A dynamic lapse formula", "The base lapse rate is multiplied by 1 - `slope` x (guarantee / account value - `trigger`), held between `lower` and `upper`. [The method](method.md#a-month) says which guarantee is used.";
    "upper lower": Number(Q::MULTIPLE), Required, "The upper and lower bounds of the dynamic lapse multiplier";
    "slope": Number(Q::between(0.0, 100.0)), Required, "How fast the lapse multiplier falls as the guarantee goes into the money. The multiplier is 1 - `slope` x (guarantee / account value - `trigger`)";
    "trigger": Number(Q::MULTIPLE), Required, "The ratio of guarantee to account value at which the lapse multiplier is 1, before its bounds apply";
};

const LAPSE_TABLE: Spec = keys! {
    # "A dynamic lapse table", "A [table](features.md#lapses-by-table) gives the lapse multiplier at each level of in-the-moneyness. Outside the table's range, the first or the last multiplier applies.";
    "moneyness": List(&Number(Q::between(-100.0, 100.0))), Else("required without `file`"), "The table's levels of in-the-moneyness, as ratios of guarantee to account value in increasing order, such as `[1.0, 1.25, 1.5]`";
    "multiplier": Either(&[List(&Number(Q::MULTIPLE)), Text]), Else("required without `in_charge_period`, `first_year_after` and `later`"), "The lapse multiplier at each level of `moneyness`. With `file`, give the name of the column that holds the multipliers";
    "in_charge_period first_year_after later": Either(&[List(&Number(Q::MULTIPLE)), Text]), Else("`multiplier`"), "The lapse multipliers for one period: during the surrender charge period (`in_charge_period`), in the shock year after it (`first_year_after`), or from then on (`later`). A product with no surrender charges always uses `later`";
    "interpolate": Flag, No, "Whether the lapse multiplier is interpolated linearly between the levels of `moneyness`. Otherwise it changes in steps";
    ("file" = ""): SOURCE;
};

pub(super) const KEYS: Spec = keys! {
    # "Assumptions", "Assumptions may be given in `[assumptions]`, and again under a product, a plan or a rider. Where the same key is given in several places, a living rider's value comes first, then a death rider's, then the product's or plan's, and last the one in `[assumptions]`.";
    "mortality": OWN_MORTALITY, Else("required here or in each product"), "The company's mortality assumption";
    "lapse": Steps(Q::SHARE, Year), Else("required here or in each product"), "Annual base lapse rates by policy year, as in `[0.02, 0.03, 0.05]`. The last rate continues";
    "dynamic_lapse": Either(&[LAPSE_FORMULA, LAPSE_TABLE, Off]), Else("none"), "A dynamic lapse multiplier on the base lapse rates, which depends on the guarantee's in-the-moneyness. `false` switches it off for a product";
    "lapse_while_withdrawing": Number(Q::SHARE), Is(1.0), "A multiplier on the base lapse rates once GMWB or GLWB withdrawals have started";
    "partial_withdrawal": Steps(Q::SHARE, Age), Is(0.0), "The share of the account value withdrawn each year by contracts that have no GMWB or GLWB";
    "utilization|utilisation": Steps(Q::SHARE, Age), Is(1.0), "The share of the GMWB's or GLWB's guaranteed annual withdrawal amount that is actually taken";
    "excess_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account value withdrawn each year in addition to the guaranteed withdrawals of a GMWB or GLWB";
    "withdrawal_start_age": Whole(0, limits::AGE), Else("required where the in-force column is blank"), "The attained age at which GMWB or GLWB withdrawals start";
    "withdrawal_start": SPREAD, Else("`withdrawal_start_age`"), "A distribution of the ages at which GMWB or GLWB withdrawals start, in place of a single `withdrawal_start_age`";
    "income_election": Number(Q::SHARE), Else("required for a GMIB"), "The GMIB annuitization rate: the share of contracts that annuitize on each eligible anniversary on which the benefit is worth more than the account value";
    "annuity_table": ANNUITY_TABLE, Else("required for a GMIB or a payout annuity"), "The mortality table that values a GMIB's annuity or a payout annuity. The statutory table is `2012-iar`";
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The annual expense per contract, in dollars";
    "expense_inflation": Number(Q::YIELD), Is(0.0), "The annual inflation of `expense_per_contract`, starting in the second projection year";
    "expense_on_account": Number(Q::FEE), Is(0.0), "The annual expense as a share of the account value";
};

type Factors = Option<[Arc<BySex<Steps>>; 3]>;

/// The assumptions that one section gives.
#[derive(Clone, Default)]
pub(super) struct Given {
    mortality: Option<(Mortality, Factors)>,
    annuity_table: Option<Mortality>,
    lapse: Option<Steps>,
    dynamic_lapse: Option<Option<DynamicLapse>>,
    income_election: Option<f64>,
    pub(super) start_ages: Option<StartAges>,
    /// Those of [`BY_AGE`] and [`NUMBERS`].
    by_age: [Option<Steps>; 2],
    numbers: [Option<f64>; 5],
}

const BY_AGE: [&str; 2] = ["partial_withdrawal", "utilization"];
const NUMBERS: [&str; 5] = [
    "excess_withdrawal",
    "lapse_while_withdrawing",
    "expense_per_contract",
    "expense_inflation",
    "expense_on_account",
];

impl Given {
    /// The general assumptions have the defaults too.
    pub(super) fn read(section: &Section<'_>, is_general: bool) -> Self {
        let is_wanted = |key| section.get(key).is_some() || is_general;
        Self {
            mortality: section.get("mortality").map(|item| read_own_mortality(&item)),
            annuity_table: section.get("annuity_table").map(|item| read_annuity_table(&item)),
            lapse: section.get("lapse").map(|item| item.steps()),
            dynamic_lapse: section.get("dynamic_lapse").map(|item| read_dynamic_lapse(&item)),
            income_election: section.optional("income_election"),
            start_ages: StartAges::read(section),
            by_age: BY_AGE.map(|key| is_wanted(key).then(|| section.steps(key))),
            numbers: NUMBERS.map(|key| is_wanted(key).then(|| section.number(key))),
        }
    }

    /// These, with each that `own` gives replaced.
    pub(super) fn under(&self, own: &Self) -> Self {
        fn either<T: Clone>(own: &Option<T>, general: &Option<T>) -> Option<T> {
            own.as_ref().or(general.as_ref()).cloned()
        }
        Self {
            mortality: either(&own.mortality, &self.mortality),
            annuity_table: either(&own.annuity_table, &self.annuity_table),
            lapse: either(&own.lapse, &self.lapse),
            dynamic_lapse: either(&own.dynamic_lapse, &self.dynamic_lapse),
            income_election: own.income_election.or(self.income_election),
            start_ages: either(&own.start_ages, &self.start_ages),
            by_age: std::array::from_fn(|at| either(&own.by_age[at], &self.by_age[at])),
            numbers: std::array::from_fn(|at| own.numbers[at].or(self.numbers[at])),
        }
    }

    /// The assumptions of a product, which must have all that apply to its benefit.
    pub(super) fn for_product(self, product: &Item<'_>, benefit: Option<&Benefit>) -> Assumptions {
        fn needed<T: Default>(product: &Item<'_>, applies: bool, key: &str, given: Option<T>) -> T {
            if applies && given.is_none() && product.is_table() {
                product.fault(format!("needs `{key}`, in [assumptions] or in its own assumptions"));
            }
            given.unwrap_or_default()
        }
        let is_income = matches!(benefit, Some(Benefit::Income { .. }));
        let has_annuity = is_income || matches!(benefit, Some(Benefit::Payout { .. }));
        let (mortality, mortality_factors) = needed(product, true, "mortality", self.mortality);
        let [partial_withdrawal, utilization] = self.by_age.map(Option::unwrap_or_default);
        let [
            excess_withdrawal,
            lapse_while_withdrawing,
            expense_per_contract,
            expense_inflation,
            expense_on_account,
        ] = self.numbers.map(Option::unwrap_or_default);
        Assumptions {
            mortality,
            mortality_factors,
            lapse: needed(product, true, "lapse", self.lapse),
            annuity_table: needed(product, has_annuity, "annuity_table", self.annuity_table),
            income_election: needed(product, is_income, "income_election", self.income_election),
            dynamic_lapse: self.dynamic_lapse.flatten(),
            partial_withdrawal,
            utilization,
            excess_withdrawal,
            lapse_while_withdrawing,
            expense_per_contract,
            expense_inflation,
            expense_on_account,
            ..Assumptions::default()
        }
    }
}

/// The key `mortality`, which here may have multiples by type of contract.
fn read_own_mortality(item: &Item<'_>) -> (Mortality, Factors) {
    let section = item.section();
    let prescribed = section
        .optional_choice("factors")
        .map(|edition| c3_statutory::mortality_factors(edition).map(Arc::new));
    let own = section.get("multiples").map(|item| {
        if prescribed.is_some() {
            item.fault("takes the place of `factors`; give only one");
        }
        read_multiples(&item.section())
    });
    (read_mortality_keys(&section), own.or(prescribed))
}

fn read_multiples(section: &Section<'_>) -> [Arc<BySex<Steps>>; 3] {
    let table = section.has("file").then(|| RateTable::read(section)).flatten();
    let by_sex = |key| {
        let keys = section.get(key)?.section();
        let steps = |sex| match (keys.get(sex), &table) {
            (Some(item), Some(table)) if item.is_text() => {
                table.steps(&item, Quantity::MULTIPLE, Some(By::Age))
            }
            (item, _) => item.map(|item| item.steps()).unwrap_or_default(),
        };
        Some(Arc::new(BySex { male: steps("male"), female: steps("female") }))
    };
    let other = by_sex("other").unwrap_or_default();
    [by_sex("living").unwrap_or(other.clone()), by_sex("rollup").unwrap_or(other.clone()), other]
}

fn read_dynamic_lapse(item: &Item<'_>) -> Option<DynamicLapse> {
    if item.is_false() {
        return None;
    }
    let (section, by_period) = (item.section(), PERIODS.iter().any(|key| item.has_key(key)));
    if by_period
        || ["moneyness", "multiplier", "interpolate", "file"].iter().any(|key| item.has_key(key))
    {
        let (file, interpolate) =
            (item.has_key("file").then(|| RateTable::read(&section)), section.flag("interpolate"));
        let table = |key| {
            let Some(file) = &file else {
                return MoneynessTable {
                    interpolate,
                    ..read_moneyness_table(&section, "moneyness", key)
                };
            };
            let column = section.need(key).zip(file.as_ref());
            let points = column
                .and_then(|(item, file)| file.column(&item, Quantity::MULTIPLE, Points::Moneyness));
            MoneynessTable { points: points.unwrap_or_default(), interpolate }
        };
        return Some(if by_period {
            DynamicLapse::ByPeriod(PERIODS.map(table))
        } else {
            DynamicLapse::Table(table("multiplier"))
        });
    }
    let dynamic = LapseFormula {
        upper: section.number("upper"),
        lower: section.number("lower"),
        slope: section.number("slope"),
        trigger: section.number("trigger"),
    };
    if dynamic.lower > dynamic.upper {
        section.fault("`lower` is above `upper`");
    }
    Some(DynamicLapse::Formula(dynamic))
}

/// Two lists: rising points, and the value at each.
pub(crate) fn read_moneyness_table(
    section: &Section<'_>,
    points: &'static str,
    values: &'static str,
) -> MoneynessTable {
    let [at, given] = [points, values]
        .map(|key| section.need(key).map(|item| item.numbers()).unwrap_or_default());
    if at.is_empty() || at.len() != given.len() || at.windows(2).any(|pair| pair[0] >= pair[1]) {
        section.fault(format!(
            "`{points}` must be a rising list, and `{values}` a list of the same length"
        ));
    }
    MoneynessTable { points: at.into_iter().zip(given).collect(), interpolate: false }
}
