//! `[assumptions]`, and a product's own, which replace them key by key.

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{BySex, Mortality};
use c3_projection::va::{Assumptions, Benefit, DynamicLapse, LapseFormula, MoneynessTable};

use c3_statutory::rules::vm21::Edition;

use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::mortality::{ANNUITY_TABLE, MORTALITY, read_annuity_table, read_mortality_keys};

const OWN_MORTALITY: Spec = keys! {
    # "Variable annuities' mortality", "Section 11 of VM-21 applies its factors to `2012-iam-basic` with `g2`.";
    ..: MORTALITY;
    "factors": Words(&[("vm21-2026", Edition::Of2026), ("vm21-2024", Edition::Of2024)]), Else("none"), "The Fx of VM-21's Table 11.1, by each contract's type";
};

const LAPSE_FORMULA: Spec = keys! {
    # "A dynamic lapse formula", "[The month](method.md#a-month) gives the formula.";
    "upper lower": Number(Q::MULTIPLE), Required, "The bounds of the multiplier";
    "slope": Number(Q::between(0.0, 100.0)), Required, "How fast it falls as the guarantee goes into the money";
    "trigger": Number(Q::MULTIPLE), Required, "The ratio of guarantee to account at which it is 1";
};

const LAPSE_TABLE: Spec = keys! {
    # "A dynamic lapse table", "The multiplier is level outside the [table's](features.md#lapses-by-table) points.";
    "moneyness": List(&Number(Q::between(-100.0, 100.0))), Required, "Rising ratios of guarantee to account";
    "multiplier": List(&Number(Q::MULTIPLE)), Required, "The multiplier at each";
    "interpolate": Flag, No, "Whether it runs in straight lines, and not in steps";
};

pub(super) const KEYS: Spec = keys! {
    # "Assumptions", "A product's own `assumptions` replace those at the top of the file, key by key.";
    "mortality": OWN_MORTALITY, Else("required here or in each product"), "Expected mortality";
    "lapse": Steps(Q::SHARE, Year), Else("required here or in each product"), "Base lapse rates";
    "dynamic_lapse": Either(&[LAPSE_FORMULA, LAPSE_TABLE, Off]), Else("none"), "A multiplier of the base rates by in-the-moneyness. `false` switches it off for a product";
    "lapse_while_withdrawing": Number(Q::SHARE), Is(1.0), "A multiple of the base rates once guaranteed withdrawals have started";
    "partial_withdrawal": Steps(Q::SHARE, Age), Is(0.0), "The share of the account withdrawn each year, where there is no withdrawal benefit";
    "utilization|utilisation": Steps(Q::SHARE, Age), Is(1.0), "The share of the guaranteed withdrawal that is taken";
    "excess_withdrawal": Number(Q::SHARE), Is(0.0), "The share of the account withdrawn each year on top of guaranteed withdrawals";
    "withdrawal_start_age": Whole(0, limits::AGE), Else("required where the in-force column is blank"), "The age at the first guaranteed withdrawal";
    "income_election": Number(Q::SHARE), Else("required for a GMIB"), "The share who take the benefit on an anniversary when it is worth more than the account";
    "annuity_table": ANNUITY_TABLE, Else("required for a GMIB or a payout annuity"), "The mortality that prices the annuity. The statutory table is `2012-iar`";
    "expense_per_contract": Number(Q::AMOUNT), Is(0.0), "The yearly expense for each contract";
    "expense_inflation": Number(Q::YIELD), Is(0.0), "Its growth in each projection year after the first";
    "expense_on_account": Number(Q::FEE), Is(0.0), "The yearly expense as a share of the account";
};

/// The assumptions that have been given so far.
#[derive(Clone, Default)]
pub(super) struct Given {
    mortality: Option<Mortality>,
    annuity_table: Option<Mortality>,
    lapse: Option<Steps>,
    income_election: Option<f64>,
    pub(super) withdrawal_start_age: Option<u32>,
    /// Those that have defaults.
    others: Assumptions,
}

impl Given {
    /// The section's assumptions. Those that it lacks are the `general` ones, or else the defaults.
    pub(super) fn read(section: &Section<'_>, general: Option<&Self>) -> Self {
        let earlier = general.cloned().unwrap_or_default();
        let old = &earlier.others;
        let is_kept = |key| general.is_some() && section.get(key).is_none();
        let number = |key, old| if is_kept(key) { old } else { section.number(key) };
        let by_age = |key, old: &Steps| if is_kept(key) { old.clone() } else { section.steps(key) };
        let (mortality, factors) =
            section.get("mortality").map(|item| read_own_mortality(&item)).unzip();
        Self {
            mortality: mortality.or(earlier.mortality),
            annuity_table: (section.get("annuity_table").map(|item| read_annuity_table(&item)))
                .or(earlier.annuity_table),
            lapse: section.get("lapse").map(|item| item.steps()).or(earlier.lapse),
            income_election: section.optional("income_election").or(earlier.income_election),
            withdrawal_start_age: section
                .optional_whole("withdrawal_start_age")
                .or(earlier.withdrawal_start_age),
            others: Assumptions {
                mortality_factors: factors.unwrap_or(old.mortality_factors.clone()),
                dynamic_lapse: (section.get("dynamic_lapse"))
                    .map_or(old.dynamic_lapse.clone(), |item| read_dynamic_lapse(&item)),
                partial_withdrawal: by_age("partial_withdrawal", &old.partial_withdrawal),
                utilization: by_age("utilization", &old.utilization),
                excess_withdrawal: number("excess_withdrawal", old.excess_withdrawal),
                lapse_while_withdrawing: number(
                    "lapse_while_withdrawing",
                    old.lapse_while_withdrawing,
                ),
                expense_per_contract: number("expense_per_contract", old.expense_per_contract),
                expense_inflation: number("expense_inflation", old.expense_inflation),
                expense_on_account: number("expense_on_account", old.expense_on_account),
                ..Assumptions::default()
            },
        }
    }

    /// The assumptions of a product, which must have all that apply to its benefit.
    pub(super) fn for_product(
        self,
        product: &Section<'_>,
        benefit: Option<&Benefit>,
    ) -> Assumptions {
        fn needed<T: Default>(
            product: &Section<'_>,
            applies: bool,
            key: &str,
            given: Option<T>,
        ) -> T {
            if applies && given.is_none() {
                product.fault(format!("needs `{key}`, in [assumptions] or in its own assumptions"));
            }
            given.unwrap_or_default()
        }
        let is_income = matches!(benefit, Some(Benefit::Income { .. }));
        Assumptions {
            mortality: needed(product, true, "mortality", self.mortality),
            lapse: needed(product, true, "lapse", self.lapse),
            annuity_table: needed(
                product,
                is_income || matches!(benefit, Some(Benefit::Payout { .. })),
                "annuity_table",
                self.annuity_table,
            ),
            income_election: needed(product, is_income, "income_election", self.income_election),
            ..self.others
        }
    }
}

/// The key `mortality`, which here may take the factors of VM-21's Table 11.1.
fn read_own_mortality(item: &Item<'_>) -> (Mortality, Option<[Arc<BySex<Steps>>; 3]>) {
    let section = item.section();
    let edition = section.optional_choice("factors");
    (
        read_mortality_keys(&section),
        edition.map(|edition| c3_statutory::mortality_factors(edition).map(Arc::new)),
    )
}

fn read_dynamic_lapse(item: &Item<'_>) -> Option<DynamicLapse> {
    if item.is_false() {
        return None;
    }
    let section = item.section();
    if item.has_key("moneyness") || item.has_key("multiplier") {
        let table = read_moneyness_table(&section, "moneyness", "multiplier");
        return Some(DynamicLapse::Table(MoneynessTable {
            interpolate: section.flag("interpolate"),
            ..table
        }));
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
    let (at, given) = (section.numbers(points), section.numbers(values));
    if at.is_empty() || at.len() != given.len() || at.windows(2).any(|pair| pair[0] >= pair[1]) {
        section.fault(format!(
            "`{points}` must be a rising list, and `{values}` a list of the same length"
        ));
    }
    MoneynessTable { points: at.into_iter().zip(given).collect(), interpolate: false }
}
