//! The blocks that lie between two in-force files: after exits, after time, and before new business.

use std::collections::HashMap;

use c3_projection::va::{Block, Contract, Holding, none_before};

/// Each row that stayed, as it was and as it is. One that changed its plan, riders or lives left and came anew.
pub(crate) struct Stayers<'a> {
    blocks: [&'a Block; 2],
    rows: Vec<[&'a Contract; 2]>,
}

impl<'a> Stayers<'a> {
    /// None if no contract stayed.
    pub(crate) fn of(before: &'a Block, after: &'a Block) -> Option<Self> {
        let later: HashMap<&str, &Contract> =
            after.contracts.iter().map(|one| (&*one.id, one)).collect();
        let stayed = |was: &'a Contract| {
            let is = *later.get(&*was.id)?;
            let is_same = before.products[was.product].name == after.products[is.product].name
                && was.lives().eq(is.lives());
            is_same.then_some([was, is])
        };
        let rows = Vec::from_iter(before.contracts.iter().filter_map(stayed));
        (!rows.is_empty()).then_some(Self { blocks: [before, after], rows })
    }

    /// A row that stands for several contracts keeps the lesser of its two counts.
    fn each(&self, row: impl Fn(&Contract, &Contract) -> Contract) -> Vec<Contract> {
        self.rows
            .iter()
            .map(|[was, is]| Contract { count: was.count.min(is.count), ..row(was, is) })
            .collect()
    }

    /// For the earlier block.
    pub(crate) fn as_they_were(&self) -> Vec<Contract> {
        self.each(|was, _| was.clone())
    }

    /// For the later block.
    pub(crate) fn as_they_are(&self) -> Vec<Contract> {
        self.each(|_, is| is.clone())
    }

    /// For the later block: at its date, with their earlier amounts. None if it lacks one of their funds.
    pub(crate) fn only_older(&self) -> Option<Vec<Contract>> {
        let [before, after] = self.blocks;
        let funds = before
            .funds
            .iter()
            .map(|fund| after.funds.iter().position(|later| later.name == fund.name));
        let funds: Vec<usize> = funds.collect::<Option<_>>()?;
        Some(self.each(|was, is| {
            let holdings = was.holdings.iter().map(|one| Holding { fund: funds[one.fund], ..*one });
            let mut older = Contract {
                holdings: holdings.collect(),
                premium: was.premium,
                death: was.death,
                living: was.living,
                withdrawal_balance: was.withdrawal_balance,
                ..is.clone()
            };
            let (earlier, later) = (was.details(), is.details());
            let details = older.details.get_or_insert_default();
            (details.death, details.living) = (earlier.death, earlier.living);
            (details.withdrawal_base, details.late_floor) =
                (earlier.withdrawal_base, earlier.late_floor);
            (details.past_premiums, details.opening_charge) = (earlier.past_premiums.clone(), None);
            // Segments are taken as they stand at the later date, in the amount that the contract had before.
            let [had, has] = [earlier, later]
                .map(|its| its.index_segments.iter().map(|one| one.value).sum::<f64>());
            if has == 0.0 && had > 0.0 {
                details.index_segments.clone_from(&earlier.index_segments);
            }
            for one in details.index_segments.iter_mut().filter(|_| has > 0.0) {
                [one.base, one.value, one.rate_adjustment] =
                    [one.base, one.value, one.rate_adjustment].map(|amount| amount * had / has);
            }
            // One that has started its withdrawals since is still waiting, as far as time alone goes.
            if was.is_start_assumed && !is.is_start_assumed {
                let now = is.age(1);
                let cohorts = none_before(now, earlier.cohorts.as_deref().unwrap_or_default());
                details.cohorts = (cohorts.len() > 1).then(|| cohorts.into());
                (details.automatic_withdrawal, details.withdrew_last_year) =
                    (earlier.automatic_withdrawal, earlier.withdrew_last_year);
                (older.withdrawal_start_age, older.is_start_assumed) =
                    (was.withdrawal_start_age.max(now), true);
            }
            // A reported cash value moves as the one by the terms does, so that a charge runs off with time.
            if let Some(charge) = earlier.opening_charge.filter(|_| later.opening_charge.is_some())
            {
                let run_off = after.cash_value_by_terms(&older) - before.cash_value_by_terms(was);
                older.details.get_or_insert_default().opening_charge = Some(charge - run_off);
            }
            older
        }))
    }
}
