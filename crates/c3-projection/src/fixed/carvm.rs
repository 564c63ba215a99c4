//! CARVM for a fixed deferred annuity (Actuarial Guideline 33).

use crate::number::Number;

/// The time to one of the anniversaries ahead.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leg<R> {
    pub(super) months: u32,
    /// The growth at the minimum rate; none while the present rate is guaranteed.
    pub(super) growth: Option<R>,
    /// That of the nonforfeiture value.
    pub(super) floor_growth: R,
    pub(super) discount: R,
    pub(super) death_rate: R,
    /// The best that leaving at its end gives, for each dollar of account.
    pub(super) leaving: R,
}

/// What a contract guarantees from one date on.
#[derive(Debug, Clone)]
pub(super) struct Guaranteed<R> {
    pub(super) cash_value: R,
    pub(super) free_withdrawal: R,
    pub(super) has_floor: bool,
    pub(super) legs: Vec<Leg<R>>,
}

impl<R: Copy> Leg<R> {
    #[inline(always)]
    fn grown<N: Number<Scalar = R>>(&self, growth: N) -> N {
        match self.growth {
            Some(minimum) => growth.splat(minimum),
            None => growth.power(self.months),
        }
    }
}

impl<R: Copy> Guaranteed<R> {
    /// The reserve for each dollar of account, when it grows by `growth` a month for now.
    ///
    /// Working back from the last anniversary, the policyholder takes the best of leaving, staying,
    /// and staying after the free withdrawal of the year that ends. That is the greatest present value over every stream.
    #[inline(always)]
    pub(super) fn reserve<N: Number<Scalar = R>>(&self, growth: N) -> N {
        let (one, free) = (growth.constant(1.0), growth.splat(self.free_withdrawal));
        let mut staying = growth.zero();
        for leg in self.legs.iter().rev() {
            let grown = leg.grown(growth);
            let withdrawing = free + (one - free) * staying;
            let best = staying.max(withdrawing).max(one.splat(leg.leaving));
            let dying = one.splat(leg.death_rate);
            staying =
                (grown.times(leg.discount) * (dying + (one - dying) * best)).worked("carvm_stream");
        }
        staying.max(one.splat(self.cash_value))
    }

    /// The greatest present value of leaving with the nonforfeiture value. That is no share of the
    /// account, so its streams are worked forward: with no withdrawals, and with every free one.
    #[inline(always)]
    pub(super) fn of_floor<N: Number<Scalar = R>>(&self, growth: N, account: N, floor: N) -> N {
        let (one, mut best) = (growth.constant(1.0), floor);
        for withdraws in [false, true] {
            let (mut account, mut floor, mut weight, mut paid) = (account, floor, one, one.zero());
            for leg in &self.legs {
                (account, floor) = (account * leg.grown(growth), floor.times(leg.floor_growth));
                weight = weight.times(leg.discount);
                paid = paid + weight.times(leg.death_rate) * account.max(floor);
                weight = (weight - weight.times(leg.death_rate)).worked("carvm_survivors");
                best = best.max(paid + weight * floor).worked("carvm_floor_stream");
                if withdraws {
                    let amount = account.times(self.free_withdrawal);
                    (account, floor) = (account - amount, floor.excess_over(amount));
                    paid = paid + weight * amount;
                }
            }
        }
        best
    }
}
