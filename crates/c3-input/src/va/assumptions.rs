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
    # "Mortality multiples", "These go by a [contract's type](standard-projection.md#a-contracts-type) at the valuation date, and by each life's sex and attained age.";
    "other": BY_SEX, Required, "The multiples of contracts that have none below";
    "living": BY_SEX, Else("`other`"), "Those with a living benefit";
    "rollup": BY_SEX, Else("`other`"), "Those with only a GMDB that still grows";
    ("file" = ""): SOURCE;
};

const BY_SEX: Spec = keys! {
    "male female": Either(&[Steps(Q::MULTIPLE, Age), Text]), Required, "The multiples, or with `file` the name of their column";
};

pub(super) const PERIODS: [&str; 3] = ["in_charge_period", "first_year_after", "later"];

const OWN_MORTALITY: Spec = keys! {
    # "Variable annuities' mortality", "Section 11 of VM-21 applies its factors to `2012-iam-basic` with `g2`.";
    ..: MORTALITY;
    "factors": Words(&[("vm21-2026", Edition::Of2026), ("vm21-2024", Edition::Of2024)]), Else("none"), "The Fx of VM-21's Table 11.1, by each contract's type";
    "multiples": MULTIPLES, Else("none"), "Your own further multiples by age, sex and kind of rider, in place of `factors`";
};

const LAPSE_FORMULA: Spec = keys! {
    # "A dynamic lapse formula", "[The month](method.md#a-month) gives the formula.";
    "upper lower": Number(Q::MULTIPLE), Required, "The bounds of the multiplier";
    "slope": Number(Q::between(0.0, 100.0)), Required, "How fast it falls as the guarantee goes into the money";
    "trigger": Number(Q::MULTIPLE), Required, "The ratio of guarantee to account at which it is 1";
};

const LAPSE_TABLE: Spec = keys! {
    # "A dynamic lapse table", "The multiplier is level outside the [table's](features.md#lapses-by-table) points.";
    "moneyness": List(&Number(Q::between(-100.0, 100.0))), Else("required without `file`"), "Rising ratios of guarantee to account";
    "multiplier": Either(&[List(&Number(Q::MULTIPLE)), Text]), Else("required without the next three"), "The multiplier at each, or with `file` the name of their column";
    "in_charge_period first_year_after later": Either(&[List(&Number(Q::MULTIPLE)), Text]), Else("`multiplier`"), "The same in the surrender charge period, in the shock year after it, and later. A product with no charges takes `later`";
    "interpolate": Flag, No, "Whether it runs in straight lines, and not in steps";
    ("file" = ""): SOURCE;
};

pub(super) const KEYS: Spec = keys! {
    # "Assumptions", "Those of a product or plan replace those at the top of the file, key by key. A death rider's replace those in turn, and a living rider's come last.";
    "mortality": OWN_MORTALITY, Else("required here or in each product"), "Expected mortality";
    "lapse": Steps(Q::SHARE, Year), Else("required here or in each product"), "Base lapse rates";
    "dynamic_lapse": Either(&[LAPSE_FORMULA, LAPSE_TABLE, Off]), Else("none"), "A multiplier of the base rates by in-the-moneyness. `false` switches it off for a product";
    "lapse_while_withdrawing": Number(Q::SHARE), Is(1.0), "A multiple of the base rates once guaranteed withdrawals have started";
    "partial_withdrawal": Steps(Q::SHARE, Age), Is(0.0), "The share of the account withdrawn each year, where there is no withdrawal benefit";
    "utilization|utilisation": Steps(Q::SHARE, Age), Is(1.0), "The share of the guaranteed withdrawal that is taken";
    "excess_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account withdrawn each year on top of guaranteed withdrawals";
    "withdrawal_start_age": Whole(0, limits::AGE), Else("required where the in-force column is blank"), "The age at the first guaranteed withdrawal";
    "withdrawal_start": SPREAD, Else("`withdrawal_start_age`"), "Several such ages, with the share who start at each";
    "income_election": Number(Q::SHARE), Else("required for a GMIB"), "The share who take the benefit on an anniversary when it is worth more than the account";
    "annuity_table": ANNUITY_TABLE, Else("required for a GMIB or a payout annuity"), "The mortality that prices the annuity. The statutory table is `2012-iar`";
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The yearly expense for each contract";
    "expense_inflation": Number(Q::YIELD), Is(0.0), "Its growth in each projection year after the first";
    "expense_on_account": Number(Q::FEE), Is(0.0), "The yearly expense as a share of the account";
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
