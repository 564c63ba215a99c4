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
    /// Checks these contracts' roll-forwards in every month. Gives their flows, and what `keep` makes of each one's.
    /// Cohorts are traced apart, so that their totals check the branching.
    pub fn roll_forward(
        &self,
        contracts: &[Contract],
        keep: impl Fn(&[TracedMonth]) -> [f64; 2] + Sync,
    ) -> Result<(CashFlows, Vec<[f64; 2]>), NotClosed> {
        let chunk = |contracts: &[Contract]| {
            let (mut flows, mut kept) = (CashFlows::none(self.horizon), Vec::new());
            for contract in contracts {
                let (mut sums, cohorts) =
                    ([0.0; 2], contract.details().cohorts.as_ref().map(|_| contract.each_cohort()));
                for cohort in cohorts.as_deref().unwrap_or(std::slice::from_ref(contract)) {
                    let months = self.trace(cohort);
                    check_contract(cohort, &months)?;
                    flows.add_traced(&months);
                    sums.iter_mut().zip(keep(&months)).for_each(|(sum, amount)| *sum += amount);
                }
                kept.push(sums);
            }
            Ok((flows, kept))
        };
        let (mut total, mut kept) = (CashFlows::none(self.horizon), Vec::new());
        for chunk in contracts.par_chunks(256).map(chunk).collect::<Vec<Result<_, NotClosed>>>() {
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
    use crate::va::flows::Observer;
    use crate::va::testing::Case;

    #[test]
    fn a_lost_dollar_or_a_lost_life_is_noticed() {
        let contract = Case::new().contract;
        let check = |closing_account, in_force| {
            let mut months = [TracedMonth::default(), TracedMonth::default()];
            (months[0].in_force, months[1].in_force) = (2.0, in_force);
            months[0].record(Flow::Account, 200.0);
            months[1].moved(Movement::Growth, 20.0);
            months[1].left(Exit::Death, 1.0, 110.0);
            months[1].record(Flow::Account, closing_account);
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
