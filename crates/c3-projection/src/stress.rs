//! A sensitivity test: the same valuation with some assumptions or markets moved.

use c3_scenarios::{ScenarioSet, Series};
use serde::{Serialize, Serializer};

use crate::assets::Strategy;
use crate::fixed::{BaseLapse, Book, Kind};
use crate::va::{Block, DynamicLapse};

/// What one test changes.
#[derive(Debug, Clone, Serialize)]
pub struct Stress {
    /// The user's name for it.
    pub name: String,
    /// The multiple of lapse rates.
    pub lapse: f64,
    /// The multiple of what the dynamic formula does to them, where that is not to follow `lapse`.
    pub dynamic_lapse: Option<f64>,
    /// The multiple of the spread that a fixed annuity's renewals are credited under.
    pub crediting_spread: f64,
    /// The multiple of the spread on new investments.
    pub reinvestment_spread: f64,
    /// The multiple of expected mortality.
    pub mortality: f64,
    /// The multiple of expenses.
    pub expenses: f64,
    /// The share that each of these indices loses just after the valuation date.
    pub equity_drop: Vec<(Series, f64)>,
    /// What is added to every yield from then on.
    pub curve_shift: f64,
    /// Scenarios to use in place of the valuation's.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "origin")]
    pub scenarios: Option<ScenarioSet>,
}

fn origin<S: Serializer>(set: &Option<ScenarioSet>, to: S) -> Result<S::Ok, S::Error> {
    set.as_ref().map(|set| &set.origin).serialize(to)
}

/// Scales the multiplier's distance from 1, stopping at 0.
fn stretch(dynamic: &mut DynamicLapse, multiple: f64) {
    let stretched = |multiplier: f64| (1.0 + multiple * (multiplier - 1.0)).max(0.0);
    let tables = match dynamic {
        DynamicLapse::Formula(formula) => {
            (formula.lower, formula.upper) = (stretched(formula.lower), stretched(formula.upper));
            formula.slope *= multiple;
            return;
        }
        DynamicLapse::Table(table) => std::slice::from_mut(table),
        DynamicLapse::ByPeriod(tables) => tables,
    };
    tables
        .iter_mut()
        .flat_map(|table| &mut table.points)
        .for_each(|point| point.1 = stretched(point.1));
}

impl Stress {
    /// Changes the assumptions of variable annuities.
    pub fn apply_to_block(&self, block: &mut Block) {
        for assumed in block.products.iter_mut().map(|product| &mut product.assumptions) {
            assumed.lapse = assumed.lapse.scaled(self.lapse);
            if let Some((dynamic, multiple)) =
                assumed.dynamic_lapse.as_mut().zip(self.dynamic_lapse)
            {
                stretch(dynamic, multiple);
            }
            assumed.mortality.multiple *= self.mortality;
            assumed.expense_per_contract *= self.expenses;
            assumed.expense_on_account *= self.expenses;
        }
    }

    /// Changes how a general account reinvests.
    pub fn apply_to_strategy(&self, strategy: &mut Strategy) {
        for purchase in &mut strategy.purchases {
            purchase.spread_multiple *= self.reinvestment_spread;
        }
    }

    /// Changes those of fixed liabilities. Their reserves stay on the valuation basis.
    pub fn apply_to_book(&self, book: &mut Book) {
        self.apply_to_strategy(&mut book.strategy);
        for product in &mut book.products {
            product.mortality.multiple *= self.mortality;
            product.expense_per_contract *= self.expenses;
            if let Kind::Deferred(terms, _) = &mut product.kind {
                terms.crediting_spread *= self.crediting_spread;
            }
            if let Kind::Deferred(_, surrenders) | Kind::Life(surrenders) = &mut product.kind {
                // Here the formula adds to the base rate, so scaling the base alone would miss it.
                surrenders.excess_multiple *= self.dynamic_lapse.unwrap_or(self.lapse);
                match &mut surrenders.base {
                    BaseLapse::Stated(rates) => *rates = rates.scaled(self.lapse),
                    BaseLapse::Vm22(multiple) => *multiple *= self.lapse,
                }
            }
        }
    }

    /// Its own scenarios or else these, with the market shocked in their first month.
    pub fn scenarios(&self, set: &ScenarioSet) -> ScenarioSet {
        let set = self.scenarios.as_ref().unwrap_or(set);
        let (series, Self { equity_drop, curve_shift, .. }) = (set.series().to_vec(), self.clone());
        set.changed(move |path| {
            for (series, mut column) in series.iter().zip(path.columns_mut()) {
                if let Series::Yield(_) = series {
                    column.iter_mut().skip(1).for_each(|rate| *rate += curve_shift);
                } else if let Some((_, drop)) =
                    equity_drop.iter().find(|(index, _)| index == series)
                {
                    column[1] -= drop * (1.0 + column[1]);
                }
            }
        })
    }
}
