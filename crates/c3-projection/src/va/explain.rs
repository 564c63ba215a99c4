//! One contract under one scenario, as formulas.

use c3_scenarios::{ScenarioSet, Series};

use super::flows::{ByMonth, Flow, Observer};
use super::market::{Columns, MIX_KEYS, Market};
use super::model::{Block, Contract};
use super::plan::Plan;
use super::schedule::Charge;
use super::state::State;
use super::walk::{Branch, Scratch, Walk};
use crate::audit::{Audit, Number, Recorded, Sheet, enter, record_with_keys};

/// The inputs and columns whose keys are funds.
const BY_FUND: [&str; 10] = [
    "fund_value",
    "fund_expense",
    "revenue_share",
    "expected_revenue_share",
    "target_weights",
    "guaranteed_rate",
    "declared_rate",
    "renewal_spread",
    "growth",
    "untouched",
];

/// The flows that every explanation shows.
const ALWAYS: [Flow; 9] = [
    Flow::Fees,
    Flow::RevenueShare,
    Flow::SurrenderCharges,
    Flow::DeathClaims,
    Flow::WithdrawalClaims,
    Flow::OtherClaims,
    Flow::Expenses,
    Flow::Account,
    Flow::UnearnedCharges,
];

/// Those that only some contracts have.
const AT_TIMES: [Flow; 3] =
    [Flow::ExpectedRevenueShare, Flow::FixedInvested, Flow::InterestCredited];

#[derive(Clone, Default)]
struct Row {
    flows: [Option<Recorded>; Flow::COUNT],
    /// Before maturity or the horizon takes them.
    in_force: Option<Recorded>,
}

impl Observer<Recorded> for Row {
    fn record(&mut self, flow: Flow, amount: Recorded) {
        let total = &mut self.flows[flow as usize];
        *total = Some(total.map_or(amount, |earlier| earlier + amount));
    }

    fn benefits_paid(&mut self, state: &State<Recorded>) {
        self.in_force = Some(state.in_force);
    }
}

fn name<const N: usize>(columns: [(&'static str, &mut Recorded); N]) {
    columns.into_iter().for_each(|(column, value)| *value = value.named(column));
}

/// Each of a recorded plan's schedules is one month.
fn name_rates(plan: &mut Plan<'_, Recorded>, at: usize) {
    let (month, rates) = (&mut plan.schedules[at], &mut plan.months[at]);
    enter(Sheet::Rates, month.month.into());
    name([
        ("monthly_death_rate", &mut rates.death_rate),
        ("me_rate", &mut month.me_charge),
        ("expense_each", &mut rates.expense),
        ("payout_rate", &mut month.benefit_rate),
    ]);
    let lapses = &mut month.lapse_rates[usize::from(month.age >= plan.trunk.start.age)];
    *lapses = plan.lapses.on(lapses.base.named("monthly_base_lapse"));
    for (column, rate) in [
        ("withdrawal_rate", &mut month.partial_withdrawal),
        ("death_fee_rate", &mut month.death_fee),
        ("living_fee_rate", &mut month.living_fee),
    ] {
        *rate = rate.map(|rate| rate.named(column));
    }
    for (column, charge) in
        [("surrender_charge", &mut month.charge), ("closing_charge", &mut month.closing_charge)]
    {
        if let Charge::Amount(rate) | Charge::ShareOfAccount(rate) = charge {
            *rate = rate.named(column);
        }
    }
}

/// Gives every balance a cell, so that no formula reaches back more than a month.
fn close_row(Branch { state, features, .. }: &mut Branch<'_, Recorded>, row: &mut Row) {
    name([
        ("death_base", &mut state.death.base),
        ("death_rollup_base", &mut state.death.rollup_base),
        ("living_base", &mut state.living.base),
        ("living_rollup_base", &mut state.living.rollup_base),
    ]);
    features.death.iter_mut().for_each(|rider| rider.name_balances());
    features.living.iter_mut().for_each(|rider| rider.name_balances());
    features.allowance.iter_mut().for_each(|allowance| allowance.name_balances());
    state.in_force = row.in_force.unwrap_or(state.in_force).result("in_force");
    state.account = state.account.result("account");
    state.death.amount().result("death_amount");
    state.living.amount().result("living_amount");
    for flow in ALWAYS {
        let amount = row.flows[flow as usize].unwrap_or(0.0.into());
        row.flows[flow as usize] = Some(amount.result(flow.name()));
    }
    for flow in AT_TIMES {
        row.flows[flow as usize].map(|amount| amount.result(flow.name()));
    }
}

impl Block {
    /// The projection of a contract, which must be a single cohort, under the scenario at this place in the set.
    /// `go_on` may record more, given the last month and each month's flows.
    pub fn explain(
        &self,
        contract: &Contract,
        (set, position): (&ScenarioSet, usize),
        go_on: impl FnOnce(usize, &dyn Fn(Flow, usize) -> Recorded),
    ) -> Audit {
        let funds: Vec<String> = self.funds.iter().map(|fund| fund.name.clone()).collect();
        let series: Vec<String> = set.series().iter().map(Series::to_string).collect();
        let key_name = move |table: &str, key: u32| match table {
            "mix" => format!(
                "{} {}",
                funds[(key / MIX_KEYS) as usize],
                series[(key % MIX_KEYS) as usize]
            ),
            _ if table.ends_with("_in_year") || table.ends_with("_to_year") => {
                format!("{} age {}", key / 1000, key % 1000)
            }
            _ if BY_FUND.contains(&table) => funds[key as usize].clone(),
            _ => key.to_string(),
        };
        record_with_keys(key_name, || {
            let mut plan = Plan::<Recorded>::new(self, contract, set.months());
            (0..plan.last_month()).for_each(|at| name_rates(&mut plan, at));
            let market = Market::recorded(
                &Columns::new(self, std::slice::from_ref(contract), set.series()),
                set,
                &set.path(position),
            );
            let mut rows = vec![Row::default(); plan.last_month() + 1];
            enter(Sheet::Projection, 0);
            let mut walk = Walk::open(0.0.into(), &plan, &market, &mut rows[0]);
            for month in 0..rows.len() {
                enter(Sheet::Projection, month);
                walk.advance(
                    month,
                    &market,
                    &mut Scratch::new(0.0.into()),
                    (&mut ByMonth(&mut rows), 0),
                );
                close_row(&mut walk.branches[0], &mut rows[month]);
            }
            let flow = |flow: Flow, month: usize| rows[month].flows[flow as usize];
            go_on(plan.last_month(), &|which, month| flow(which, month).unwrap_or(0.0.into()));
        })
    }
}
