//! The projection's check on itself: what was there, plus what came in, less what went out, must be
//! what is there now.

use rayon::prelude::*;

use super::flows::{CashFlows, Exit, Flow, Movement};
use super::model::Contract;
use super::trace::{TracedMonth, Tracer};

/// A roll-forward that does not close. It means a fault in the program, not in its inputs.
#[derive(Debug, Clone, PartialEq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[error(
    "the roll-forward of {what} does not close in month {month}: it gives {rolled}, but the projection has {found}"
)]
pub struct NotClosed {
    what: String,
    month: usize,
    rolled: f64,
    found: f64,
}

impl NotClosed {
    /// Holds two figures to the same value, within the rounding of amounts as large as `size`.
    pub fn check(
        what: impl FnOnce() -> String,
        month: usize,
        rolled: f64,
        found: f64,
        size: f64,
    ) -> Result<(), Self> {
        if (rolled - found).abs() <= 1e-10 * size + 1e-12 {
            Ok(())
        } else {
            Err(Self { what: what(), month, rolled, found })
        }
    }
}

fn check_contract(contract: &Contract, months: &[TracedMonth]) -> Result<(), NotClosed> {
    for (month, pair) in (1..).zip(months.windows(2)) {
        let (before, now) = (&pair[0], &pair[1]);
        let moved = |movement: Movement| now.movements[movement as usize];
        let came_in =
            before.flow(Flow::Account) + moved(Movement::Premiums) + moved(Movement::PaidIn);
        let released: f64 = now.exits.iter().map(|&(_, accounts)| accounts).sum();
        let rolled = came_in + moved(Movement::Growth)
            - moved(Movement::Withdrawals)
            - now.flow(Flow::Fees)
            - released;
        let what = || format!("the account value of contract {}", contract.id);
        NotClosed::check(what, month, rolled, now.flow(Flow::Account), came_in)?;

        let left: f64 = now.exits[..Exit::End as usize].iter().map(|&(count, _)| count).sum();
        let what = || format!("the number in force of contract {}", contract.id);
        NotClosed::check(what, month, before.in_force - left, now.in_force, before.in_force)?;
    }
    Ok(())
}

impl Tracer<'_> {
    /// Checks these rows' roll-forwards in every month. Gives their flows, and what `keep` makes of each one's.
    /// Cohorts are traced apart, so that their totals check the branching.
    pub fn roll_forward(
        &self,
        rows: &[usize],
        keep: impl Fn(&[TracedMonth]) -> [f64; 2] + Sync,
    ) -> Result<(CashFlows, Vec<[f64; 2]>), NotClosed> {
        let chunk = |rows: &[usize]| {
            let (mut flows, mut kept) = (CashFlows::none(self.horizon), vec![[0.0; 2]; rows.len()]);
            let mut cohorts = Vec::new();
            for (at, &row) in rows.iter().enumerate() {
                cohorts.extend(
                    self.block.contracts[row].each_cohort().into_iter().map(|one| (at, one)),
                );
            }
            cohorts.sort_by_key(|(_, cohort)| cohort.likeness());
            let (places, cohorts): (Vec<usize>, Vec<Contract>) = cohorts.into_iter().unzip();
            let traces = self.trace_each(&cohorts, self.horizon);
            for ((at, cohort), months) in places.into_iter().zip(&cohorts).zip(traces) {
                check_contract(cohort, &months)?;
                flows.add_traced(&months);
                kept[at].iter_mut().zip(keep(&months)).for_each(|(sum, amount)| *sum += amount);
            }
            Ok((flows, kept))
        };
        let (mut total, mut kept) = (CashFlows::none(self.horizon), Vec::new());
        for chunk in rows.par_chunks(256).map(chunk).collect::<Vec<Result<_, NotClosed>>>() {
            let (flows, more) = chunk?;
            total.add(&flows);
            kept.extend(more);
        }
        Ok((total, kept))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::va::testing::Case;

    #[test]
    fn a_lost_dollar_or_a_lost_life_is_noticed() {
        let contract = Case::new().contract;
        let check = |closing_account, in_force| {
            let mut months = [TracedMonth::default(), TracedMonth::default()];
            (months[0].in_force, months[1].in_force) = (2.0, in_force);
            months[0].flows[Flow::Account as usize] = 200.0;
            months[1].movements[Movement::Growth as usize] = 20.0;
            months[1].exits[Exit::Death as usize] = (1.0, 110.0);
            months[1].flows[Flow::Account as usize] = closing_account;
            check_contract(&contract, &months).map_err(|error| error.to_string())
        };
        assert_eq!(check(110.0, 1.0), Ok(()));
        assert!(
            check(109.0, 1.0)
                .unwrap_err()
                .contains("account value of contract A does not close in month 1")
        );
        assert!(check(110.0, 0.9).unwrap_err().contains("number in force"));
    }
}
