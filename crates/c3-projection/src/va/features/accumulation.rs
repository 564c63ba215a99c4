//! A GMAB: the account is made up to the guarantee at the end of a term (`docs/method.md`).

use crate::number::Number;
use crate::va::state::{Guarantee, State};

/// Whether a term of this many months ends so long after issue.
pub(in crate::va) fn is_due(term: u32, renews: bool, duration: u32) -> bool {
    duration == term || renews && duration.is_multiple_of(term)
}

/// Ends a term, and gives what the insurer pays each contract.
#[inline(always)]
pub(in crate::va) fn top_up<N: Number>(state: &mut State<N>, renews: bool) -> N {
    let (guarantee, account) = (state.living.amount(), state.account);
    let next =
        if renews { guarantee.max(account).only(account.is_positive()) } else { account.zero() };
    state.living = Guarantee::level(next);
    guarantee.excess_over(account).named("top_up")
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{Benefit, Rider, Wait};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn each_term_makes_up_its_own_loss() {
        let claims = |renews| {
            let case = Case::living(
                Rider::default(),
                Benefit::Accumulation { term: Wait::Years(2), renews },
            );
            let months = case.returning(&[(1, -0.3), (30, -0.1)]).months();
            [12, 24, 48].map(|month| months[month].flow(Flow::OtherClaims))
        };
        assert_near(claims(true), [0.0, 30.0, 10.0]);
        assert_near(claims(false), [0.0, 30.0, 0.0]);
    }
}
