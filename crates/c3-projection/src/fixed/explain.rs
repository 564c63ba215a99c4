//! One contract under one scenario, as formulas.

use super::cash_value::{Balances, CashValue};
use super::certain::Certain;
use super::market::Market;
use super::month::State;
use super::plan::Planner;
use super::{BalanceSheet, Book, Contract, Kind, Limit, Outgo};
use crate::assets::Yields;
use crate::audit::{Audit, Number, Recorded, Sheet, enter, record};

fn show_flows(outgo: [Recorded; 4], reserve: Option<Recorded>) {
    Outgo::NAMES.into_iter().zip(outgo).for_each(|(name, amount)| _ = amount.result(name));
    reserve.map(|reserve| reserve.result("reserve"));
}

fn show_balances(state: &mut State<Recorded>) {
    state.credited = state.credited.result("credited_rate");
    state.growth = state.growth.named("monthly_growth");
    state.reference_yield = state.reference_yield.named("reference_yield");
    state.in_force = state.in_force.result("in_force");
    state.account = state.account.result("account");
}

/// Only those that its terms use.
fn show_others(terms: &CashValue<Recorded>, balances: &mut Balances<Recorded>) {
    if terms.nonforfeiture_growth.is_some() {
        balances.nonforfeiture = balances.nonforfeiture.named("nonforfeiture_value");
    }
    if terms.adjustment.is_some_and(|terms| matches!(terms.loss_limit, Some(Limit::MinimumRate))) {
        balances.premium_at_minimum_rate =
            balances.premium_at_minimum_rate.named("premium_at_minimum_rate");
    }
    if terms.is_free_on_anniversary {
        balances.free = balances.free.named("free_amount_left");
    }
}

impl Book {
    /// The projection of a contract, given its portfolio's balance sheets under the same scenario.
    pub fn explain(&self, contract: &Contract, yields: &Yields, sheets: &[BalanceSheet]) -> Audit {
        let planner = Planner::new(self, contract);
        record(|| match planner.product.surrenders() {
            Some(_) => self.walk(&planner, yields, sheets),
            None => {
                let mut own = Certain::<Recorded>::none(self.months);
                own.add_contract(&planner);
                for (month, &outgo) in own.outgo.iter().enumerate() {
                    enter(Sheet::Projection, month);
                    show_flows(outgo, month.is_multiple_of(12).then(|| own.reserves[month / 12]));
                }
            }
        })
    }

    fn walk(&self, planner: &Planner<'_>, yields: &Yields, sheets: &[BalanceSheet]) {
        let (mut state, reserving) = (planner.opening::<Recorded>(), planner.reserving(0));
        if let Kind::Life(_) = planner.product.kind {
            state.account = planner.single_premium(0, state.credited)(0);
        }
        let years: Vec<_> = (0..self.months / 12).map_while(|year| planner.year(year)).collect();
        let (terms, mut others) = (planner.cash_value(), planner.balances());
        let show = |state: &mut State<Recorded>, others: &mut Option<Balances<Recorded>>| {
            show_balances(state);
            terms.iter().zip(others).for_each(|(terms, others)| show_others(terms, others));
        };
        enter(Sheet::Projection, 0);
        show(&mut state, &mut others);
        show_flows([0.0.into(); 4], Some(state.reserve(&reserving, others.as_ref())));
        for ((year, plan), sheet) in years.into_iter().enumerate().zip(sheets) {
            for (month, mut schedule) in (12 * year + 1..).zip(plan.months) {
                enter(Sheet::Rates, month);
                schedule.death_rate = Recorded::named(schedule.death_rate, "monthly_death_rate");
                schedule.base_lapse = schedule.base_lapse.named("base_lapse");
                schedule.charge = schedule.charge.named("surrender_charge");
                let credit = &self.strategy.credit;
                let market =
                    Market::new(planner.product, yields, credit, month, sheet.portfolio_yield);
                enter(Sheet::Projection, month);
                let more = terms.as_ref().zip(others.as_mut());
                let outgo = state.project(&plan.terms, &schedule, &market, more);
                show(&mut state, &mut others);
                let reserve = || state.reserve(&plan.reserving, others.as_ref());
                show_flows(outgo, month.is_multiple_of(12).then(reserve));
            }
        }
    }
}
