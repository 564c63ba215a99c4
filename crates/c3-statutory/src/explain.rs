//! One scenario's path from the block's cash flows to its amounts, as formulas.

use c3_projection::audit::{Audit, Number, Recorded, Scalar, record, with_prefix};
use c3_projection::va::{CashFlows, Flow};
use c3_scenarios::Path;

use crate::rules::vm21::ScenarioReserves;
use crate::surplus::{Ledger, earned_rates};
use crate::{Basis, Reducer, Rule, ScenarioResult, SegmentResult};

impl Reducer<'_> {
    /// Given the flows of each cell, and the scenario's result. Each rule set's column `amount` is
    /// what the scenario would need if it ended in that month.
    pub fn explain(&self, path: &Path<'_>, gross: &[CashFlows], result: &ScenarioResult) -> Audit {
        let (settings, names) = (self.settings, &self.block.segments);
        let (segments, hedges) = (self.retained(gross, &settings.treaties), self.hedges(path));
        let reserves = ScenarioReserves::new(&settings.vm21, &result.net);
        record(|| {
            let earned = match settings.backing {
                None => earned_rates(&self.one_year(path), settings.earned_spread),
                Some(_) => vec![0.0.into(); self.set.months()],
            };
            let mut totals =
                vec![vec![Recorded::from(0.0); self.set.months() / 12 + 1]; settings.rules.len()];
            for (at, name) in names.iter().enumerate() {
                let ledger =
                    Ledger { retained: &segments[at], hedges: &hedges[at], earned: &earned };
                let prefix = if names.len() > 1 { format!("{name}.") } else { String::new() };
                with_prefix(&prefix, || {
                    for (&rule, totals) in settings.rules.iter().zip(&mut totals) {
                        let amounts = self.amounts(&ledger, rule, &result.net[at], &reserves);
                        totals
                            .iter_mut()
                            .zip(amounts)
                            .for_each(|(total, amount)| *total = *total + amount);
                    }
                });
            }
            for (rule, totals) in settings.rules.iter().zip(totals).filter(|_| names.len() > 1) {
                let show =
                    |(year, total): (usize, Recorded)| _ = total.named_in("amount", 12 * year);
                with_prefix(&format!("{}.", rule.key()), || {
                    totals.into_iter().enumerate().for_each(show)
                });
            }
        })
    }

    /// One segment's amount by the end of each year.
    fn amounts(
        &self,
        ledger: &Ledger<'_, Recorded>,
        rule: Rule,
        result: &SegmentResult,
        reserves: &ScenarioReserves,
    ) -> Vec<Recorded> {
        let (settings, zero) = (self.settings, Recorded::from(0.0));
        let cash_value =
            |month| ledger.flow(Flow::Account, month) - ledger.flow(Flow::UnearnedCharges, month);
        let (tax_rate, sharing) = match rule {
            Rule::Ag43 => (zero, &settings.ag43.revenue_sharing),
            Rule::C3p2 => {
                (Recorded::input("tax_rate", settings.tax_rate), &settings.c3p2.revenue_sharing)
            }
            Rule::Vm21 => (zero, &settings.vm21.revenue_sharing),
        };
        with_prefix(&format!("{}.", rule.key()), || {
            let years: Vec<[Recorded; 2]> = match &result.backed[Basis::Of(rule).place()][..] {
                [] => {
                    let surplus = ledger.surplus(tax_rate, sharing);
                    surplus
                        .amount
                        .into_iter()
                        .zip(surplus.discount)
                        .step_by(12)
                        .map(<[_; 2]>::from)
                        .collect()
                }
                backed => {
                    let [surplus, discount] =
                        ["surplus", "discount"].map(|name| format!("{}.{name}", rule.key()));
                    let given = |(year, &[amount, factor]): (usize, &[f64; 2])| {
                        [
                            Recorded::given(&surplus, 12 * year, amount),
                            Recorded::given(&discount, 12 * year, factor),
                        ]
                    };
                    backed.iter().enumerate().map(given).collect()
                }
            };
            let opening = || match ledger.retained.modco_reserve {
                0.0 => cash_value(0),
                held => cash_value(0) + Recorded::given("modco_reserve", 0, held),
            };
            let mut greatest = None;
            let amount = |(month, &[surplus, discount]): (usize, &[Recorded; 2])| {
                let held = if rule == Rule::Vm21 { surplus + cash_value(month) } else { surplus };
                let deficiency = (years[0][0] - discount * held).named_in("deficiency", month);
                let so_far = greatest.map_or(deficiency, |before| deficiency.max(before));
                let mut amount =
                    opening() + *greatest.insert(so_far.named_in("greatest_deficiency", month));
                if rule == Rule::Vm21 {
                    let deducted = match (reserves.deduction, reserves.equal_deduction) {
                        (0.0, 0.0) => zero,
                        (0.0, amount) => Recorded::input("maintenance_reserve", amount),
                        (share, _) => {
                            Recorded::input("maintenance_reserve_share", share) * opening()
                        }
                    };
                    amount = (amount - deducted).max(opening());
                }
                amount.named_in("amount", month)
            };
            (0..).step_by(12).zip(&years).map(amount).collect()
        })
    }
}
