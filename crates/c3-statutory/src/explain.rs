//! One scenario's path from cash flows to present values and amounts, as formulas.

use c3_projection::audit::{Audit, Number, Recorded, Scalar, record, with_prefix};
use c3_projection::va::{CashFlows, Contract, Flow};
use c3_scenarios::Path;

use crate::hedging::Trades;
use crate::rules::vm21::ScenarioReserves;
use crate::surplus::{Ledger, discount_factors, earned_rates};
use crate::{Basis, Reducer, Rule, ScenarioResult, SegmentResult};

impl Reducer<'_> {
    /// One contract's projection, with the present values that it adds to `by_scenario.csv` before reinsurance.
    pub fn explain_contract(&self, contract: &Contract, position: usize) -> Audit {
        let one_year = self.one_year(&self.set.path(position));
        let present_values = |months: usize, flow: &dyn Fn(Flow, usize) -> Recorded| {
            let earned = earned_rates(&one_year[..=months], self.settings.earned_spread);
            let discount = discount_factors(&earned, Recorded::from(0.0));
            let mut values = [Recorded::from(0.0); 4];
            for month in 1..=months {
                let at_end = |which| flow(which, month) * discount[month];
                let at_start = flow(Flow::WithdrawalClaims, month) * discount[month - 1];
                let more = [
                    ("fees", at_end(Flow::Fees)),
                    ("death_claims", at_end(Flow::DeathClaims)),
                    ("living_claims", at_start + at_end(Flow::OtherClaims)),
                    ("expenses", at_end(Flow::Expenses)),
                ];
                for (value, (name, amount)) in values.iter_mut().zip(more) {
                    *value = (*value + amount).named_in(name, month);
                }
                let [fees, death_claims, living_claims, expenses] = values;
                (death_claims + living_claims + expenses - fees).named_in("net_cost", month);
            }
        };
        // The empty outer prefix leaves the yields as the one column that the contract may use too.
        self.block.explain(contract, (self.set, position), |months, flow| {
            with_prefix("", || with_prefix("pv.", || present_values(months, flow)));
        })
    }

    /// Given the flows of each cell, and the scenario's result. Each rule set's column `amount` is
    /// what the scenario would need if it ended in that month. With its trades and the result that
    /// they give, each rule set is there again on best efforts.
    pub fn explain(
        &self,
        path: &Path<'_>,
        gross: &[CashFlows],
        result: &ScenarioResult,
        hedged: Option<(&Trades, &ScenarioResult)>,
    ) -> Audit {
        let (settings, names) = (self.settings, &self.block.segments);
        let (segments, hedges) = (self.retained(gross, &settings.treaties), self.hedges(path));
        let reserves = ScenarioReserves::new(&settings.vm21, &result.net);
        let runs = [Some(("", result)), hedged.map(|(_, result)| ("_best_efforts", result))];
        let runs = Vec::from_iter(runs.into_iter().flatten().flat_map(|(suffix, result)| {
            settings
                .rules
                .iter()
                .map(move |&rule| (rule, format!("{}{suffix}", rule.key()), result))
        }));
        record(|| {
            let earned = match settings.backing {
                None => earned_rates(&self.one_year(path), settings.earned_spread),
                Some(_) => vec![0.0.into(); self.set.months()],
            };
            let mut totals =
                vec![vec![Recorded::from(0.0); self.set.months() / 12 + 1]; runs.len()];
            for (at, name) in names.iter().enumerate() {
                let prefix = if names.len() > 1 { format!("{name}.") } else { String::new() };
                with_prefix(&prefix, || {
                    let gains = hedged.map_or(Vec::new(), |(trades, _)| trades.gains(0, at));
                    for ((rule, name, result), totals) in runs.iter().zip(&mut totals) {
                        let trading = if name == rule.key() { &[][..] } else { &gains };
                        let ledger = Ledger {
                            retained: &segments[at],
                            hedges: &hedges[at],
                            trading,
                            earned: &earned,
                        };
                        let amounts =
                            self.amounts(&ledger, (*rule, name), &result.net[at], &reserves);
                        totals
                            .iter_mut()
                            .zip(amounts)
                            .for_each(|(total, amount)| *total = *total + amount);
                    }
                    // The older rules have no formula that would keep it in the workbook.
                    for month in (0..=self.set.months()).step_by(12) {
                        let account = segments[at].flows.get(Flow::Account, month);
                        Recorded::given(Flow::Account.name(), month, account)
                            .named_in("year_end_account", month);
                    }
                });
            }
            for ((_, name, _), totals) in runs.iter().zip(totals).filter(|_| names.len() > 1) {
                let show =
                    |(year, total): (usize, Recorded)| _ = total.named_in("amount", 12 * year);
                with_prefix(&format!("{name}."), || totals.into_iter().enumerate().for_each(show));
            }
        })
    }

    /// One segment's amount by the end of each year.
    fn amounts(
        &self,
        ledger: &Ledger<'_, Recorded>,
        (rule, name): (Rule, &str),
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
        with_prefix(&format!("{name}."), || {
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
                        ["surplus", "discount"].map(|column| format!("{name}.{column}"));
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
