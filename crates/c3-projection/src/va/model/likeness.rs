//! Contracts that differ only in their amounts, and so can share a plan and a vector.

use super::block::Block;
use super::contract::{Automatic, Contract, Details, RiderDetails};

/// An amount shapes a plan only by whether it is there.
fn blank(amount: &mut f64) {
    *amount = f64::from(*amount > 0.0);
}

impl Details {
    /// Each amount that is blanked here is read through `Policy::each`.
    fn outline(&self) -> Self {
        let mut all = self.clone();
        for RiderDetails { bonus_base, highest_quarter, rollup_cap, .. } in
            [&mut all.death, &mut all.living]
        {
            [bonus_base, highest_quarter, rollup_cap].into_iter().flatten().for_each(blank);
        }
        let stated = [&mut all.opening_charge, &mut all.withdrawal_base, &mut all.late_floor];
        stated.into_iter().flatten().chain([&mut all.annual_premium]).for_each(blank);
        all.past_premiums.iter_mut().for_each(|(_, amount)| blank(amount));
        let moved = all.transactions.iter_mut().flat_map(|t| [&mut t.premium, &mut t.withdrawal]);
        moved.for_each(blank);
        if let Some(Automatic::Amount(amount)) = &mut all.automatic_withdrawal {
            blank(amount);
        }
        all
    }
}

impl Contract {
    /// An order that brings contracts that are alike together.
    pub fn likeness(&self) -> impl Ord + use<> {
        let Self { product, months_in_force, life, withdrawal_start_age, .. } = *self;
        (product, months_in_force, life.issue_age, life.sex as u8, withdrawal_start_age)
    }
}

impl Block {
    /// The places of the contracts, in the order of their likeness.
    pub fn rows_by_likeness(&self) -> Vec<usize> {
        let mut rows = Vec::from_iter(0..self.contracts.len());
        rows.sort_by_cached_key(|&row| self.contracts[row].likeness());
        rows
    }

    pub(in crate::va) fn are_alike(&self, a: &Contract, b: &Contract) -> bool {
        let funds = |one: &Contract| Vec::from_iter(one.holdings.iter().map(|held| held.fund));
        // A fund that only another holds adds 0 to each sum, and must leave the rest in their order.
        let has_room = |one: &Contract| {
            self.products[one.product].target_weights.is_empty()
                && one.holdings.is_sorted_by(|a, b| a.fund < b.fund)
                && one.account() > 0.0
        };
        let outline = |one: &Contract| {
            let is_paid_up = one.withdrawal_balance == 0.0;
            (one.months_to_maturity, is_paid_up, self.benefit_type(one), one.details().outline())
        };
        a.likeness() == b.likeness()
            && a.index_segments().is_empty()
            && (has_room(a) && has_room(b) || funds(a) == funds(b))
            && outline(a) == outline(b)
    }
}
