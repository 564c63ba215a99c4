//! Premiums after the valuation date (`docs/features.md`, "Premiums and transactions").

use crate::number::Scalar;
use crate::va::policy::Policy;

/// The premium that is due at the start of a month, if any.
pub(in crate::va) fn due<R: Scalar>(policy: &Policy<'_>, month: usize) -> Option<R> {
    let (contract, details) = (policy.contract, policy.contract.details.as_deref()?);
    let is_due = details.annual_premium > 0.0
        && (contract.duration(month) - 1).is_multiple_of(12)
        && policy.product.premium_years.is_none_or(|years| contract.policy_year(month) <= years);
    let annual = policy.detail::<R>("annual_premium", |its| is_due.then_some(its.annual_premium));
    let single = policy.transaction("premium_by_month", month, |t| t.premium);
    annual.into_iter().chain(single).reduce(|a, b| a + b)
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn annual_premiums_open_each_policy_year_until_they_stop() {
        let mut case = Case::new().with(11, 5.0, 0.0);
        (case.contract.months_in_force, case.product.premium_years) = (2, Some(3));
        case.contract.details.get_or_insert_default().annual_premium = 10.0;
        assert_near(
            case.flows(Flow::Account, [10, 11, 22, 23, 40]),
            [100.0, 115.0, 115.0, 125.0, 125.0],
        );
    }
}
