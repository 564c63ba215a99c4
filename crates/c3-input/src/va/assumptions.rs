//! `[assumptions]`, and a product's own, which replace them key by key.

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{BySex, Mortality};
use c3_projection::va::{Assumptions, Benefit, DynamicLapse, LapseFormula, MoneynessTable};

use c3_statutory::rules::vm21::Edition;

use super::terms::{By, read_steps};
use crate::keys::{Item, Section};
use crate::limits;
use crate::mortality::{read_annuity_table, read_mortality_keys};
use crate::quantity::Quantity;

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
    /// These assumptions, with each that the section has replaced.
    pub(super) fn replaced_by(&self, section: &Section<'_>) -> Self {
        let (earlier, old) = (self.clone(), &self.others);
        let number = |key, quantity, old| section.number_or(key, quantity, old);
        let by_age = |key, old: &Steps| {
            section.get(key).map_or(old.clone(), |item| read_steps(&item, Quantity::SHARE, By::Age))
        };
        let (mortality, factors) =
            section.get("mortality").map(|item| read_own_mortality(&item)).unzip();
        Self {
            mortality: mortality.or(earlier.mortality),
            annuity_table: (section.get("annuity_table").map(|item| read_annuity_table(&item)))
                .or(earlier.annuity_table),
            lapse: section
                .get("lapse")
                .map(|item| read_steps(&item, Quantity::SHARE, By::Year))
                .or(earlier.lapse),
            income_election: (section
                .get("income_election")
                .map(|item| item.number(Quantity::SHARE)))
            .or(earlier.income_election),
            withdrawal_start_age: (section.get("withdrawal_start_age"))
                .map(|item| item.whole(0..=limits::AGE))
                .or(earlier.withdrawal_start_age),
            others: Assumptions {
                mortality_factors: factors.unwrap_or(old.mortality_factors.clone()),
                dynamic_lapse: (section.get("dynamic_lapse"))
                    .map_or(old.dynamic_lapse.clone(), |item| read_dynamic_lapse(&item)),
                partial_withdrawal: by_age("partial_withdrawal", &old.partial_withdrawal),
                utilization: by_age("utilisation", &old.utilization),
                excess_withdrawal: number(
                    "excess_withdrawal",
                    Quantity::SHARE,
                    old.excess_withdrawal,
                ),
                lapse_while_withdrawing: number(
                    "lapse_while_withdrawing",
                    Quantity::SHARE,
                    old.lapse_while_withdrawing,
                ),
                expense_per_contract: number(
                    "expense_per_contract",
                    Quantity::AMOUNT,
                    old.expense_per_contract,
                ),
                expense_inflation: number(
                    "expense_inflation",
                    Quantity::YIELD,
                    old.expense_inflation,
                ),
                expense_on_account: number(
                    "expense_on_account",
                    Quantity::FEE,
                    old.expense_on_account,
                ),
                ..earlier.others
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
    let (section, editions) =
        (item.section(), [("vm21-2026", Edition::Of2026), ("vm21-2024", Edition::Of2024)]);
    let edition = section.get("factors").and_then(|item| item.choice(&editions));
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
        let table = read_moneyness_table(
            &section,
            ("moneyness", Quantity::between(-100.0, 100.0)),
            ("multiplier", Quantity::MULTIPLE),
        );
        return Some(DynamicLapse::Table(MoneynessTable {
            interpolate: section.flag("interpolate"),
            ..table
        }));
    }
    let dynamic = LapseFormula {
        upper: section.number("upper", Quantity::MULTIPLE),
        lower: section.number("lower", Quantity::MULTIPLE),
        slope: section.number("slope", Quantity::between(0.0, 100.0)),
        trigger: section.number("trigger", Quantity::MULTIPLE),
    };
    if dynamic.lower > dynamic.upper {
        section.fault("`lower` is above `upper`");
    }
    Some(DynamicLapse::Formula(dynamic))
}

/// Two lists: rising points, and the value at each.
pub(crate) fn read_moneyness_table(
    section: &Section<'_>,
    (points, of_points): (&'static str, Quantity),
    (values, quantity): (&'static str, Quantity),
) -> MoneynessTable {
    let list =
        |key, quantity| section.need(key).map(|item| item.numbers(quantity)).unwrap_or_default();
    let (at, given) = (list(points, of_points), list(values, quantity));
    if at.is_empty() || at.len() != given.len() || at.windows(2).any(|pair| pair[0] >= pair[1]) {
        section.fault(format!(
            "`{points}` must be a rising list, and `{values}` a list of the same length"
        ));
    }
    MoneynessTable { points: at.into_iter().zip(given).collect(), interpolate: false }
}
