//! Surrender charges and the contract fee (`docs/method.md`).

use super::premiums;
use crate::number::{Number, Scalar};
use crate::va::model::ChargeBasis;
use crate::va::policy::Policy;
use crate::va::schedule::Charge;

/// Each premium that has been paid by the start of this month, with its months from issue.
fn premiums_by<R: Scalar>(policy: &Policy<'_>, month: usize) -> impl Iterator<Item = (u32, R)> {
    let (contract, past) = (policy.contract, &policy.contract.details().past_premiums);
    let at_issue = past.is_empty().then(|| (0, policy.premium()));
    let past = past.iter().enumerate().map(|(at, &(paid, _))| {
        (paid, policy.each(|one| R::entry("past_premium", paid, one.details().past_premiums[at].1)))
    });
    let first = month.saturating_sub(12 * policy.product.surrender_charges.rates.len()).max(1);
    let later = (first..=month)
        .filter_map(|month| Some((contract.duration(month) - 1, premiums::due(policy, month)?)));
    at_issue.into_iter().chain(past).chain(later)
}

/// The first month from this one that completes a year of some premium that is charged by its own age.
pub(in crate::va) fn next_step(policy: &Policy<'_>, month: usize) -> Option<usize> {
    let (charges, now) = (&policy.product.surrender_charges, policy.contract.duration(month));
    let ages = (charges.basis == ChargeBasis::EachPremium)
        .then(|| premiums_by::<f64>(policy, month))?
        .map(|(paid, _)| now - paid);
    ages.filter(|&age| age <= 12 * charges.years())
        .map(|age| month + (age.next_multiple_of(12) - age) as usize)
        .min()
}

/// The surrender charge in a month, on the premiums that were `paid` by the start of that month or of the one before.
pub(in crate::va) fn surrender_charge<R: Scalar>(
    policy: &Policy<'_>,
    month: usize,
    (paid, premiums): (usize, R),
) -> Charge<R> {
    let (charges, policy_year) =
        (&policy.product.surrender_charges, policy.contract.policy_year(month));
    if charges.basis == ChargeBasis::EachPremium {
        let on_premium = |(paid, amount): (u32, R)| {
            let year = (policy.contract.duration(month) - paid).div_ceil(12);
            Some(
                R::entry("surrender_charges", year, *charges.rates.get(year as usize - 1)?)
                    * amount,
            )
        };
        let total = premiums_by(policy, paid).filter_map(on_premium).reduce(|a, b| a + b);
        let charged = || R::from(1.0) - R::input("free_withdrawal", charges.free_withdrawal);
        return total.map_or(Charge::None, |total| Charge::Amount(total * charged()));
    }
    let Some(&rate) = charges.rates.get(policy_year as usize - 1) else { return Charge::None };
    let charged = R::from(1.0) - R::input("free_withdrawal", charges.free_withdrawal);
    let rate = R::entry("surrender_charges", policy_year, rate) * charged;
    match charges.basis {
        ChargeBasis::Account => Charge::ShareOfAccount(rate),
        _ => Charge::Amount(rate * premiums),
    }
}

/// The account's excess over the cash value at the valuation date. That leaves out any rate adjustment on
/// index-linked segments whose bonds are at book value (VM-21 section 1.D.1).
pub(in crate::va) fn opening_charge<R: Scalar>(policy: &Policy<'_>) -> Charge<R> {
    let (charge, contract) = (surrender_charge(policy, 1, (0, policy.premium())), policy.contract);
    let adjustment: f64 = contract.index_segments().iter().map(|one| one.rate_adjustment).sum();
    if adjustment == 0.0 {
        return charge;
    }
    let adjustment = R::input("rate_adjustment", adjustment);
    Charge::Amount(
        adjustment + charge.on(R::from(contract.account()) - adjustment).unwrap_or(0.0.into()),
    )
}

/// The contract fee, where the account after the other fees is too small for it to be waived.
#[inline(always)]
pub(in crate::va) fn unless_waived<N: Number>(policy: &Policy<'_>, fee: N, account: N) -> N {
    let Some(threshold) = policy.product.contract_fee_waived_from else { return fee };
    fee.only(fee.splat(N::Scalar::input("contract_fee_waived_from", threshold)).exceeds(account))
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{ChargeBasis, SurrenderCharges};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn each_premium_has_its_own_years_of_charges() {
        let mut case = Case::new().with(9, 50.0, 0.0);
        case.product.surrender_charges = SurrenderCharges {
            rates: vec![0.1, 0.05],
            basis: ChargeBasis::EachPremium,
            free_withdrawal: 0.0,
        };
        case.contract.months_in_force = 20;
        case.contract.details.get_or_insert_default().past_premiums = vec![(0, 60.0), (15, 40.0)];
        // The premiums turn two, one and one after months 4, 7 and 20.
        let charges = case.flows(Flow::UnearnedCharges, [0, 3, 4, 6, 7, 8, 9, 19, 20, 31, 32]);
        assert_near(charges, [7.0, 7.0, 4.0, 4.0, 2.0, 2.0, 7.0, 5.0, 2.5, 2.5, 0.0]);
    }

    #[test]
    fn the_companys_cash_value_holds_at_the_valuation_date_only() {
        let mut case = Case::new();
        case.product.surrender_charges.rates = vec![0.1];
        case.contract.details.get_or_insert_default().opening_charge = Some(4.0);
        assert_near(case.flows(Flow::UnearnedCharges, [0, 1]), [4.0, 10.0]);
        let (block, contract) = (case.block(), &case.contract);
        assert_near(
            [block.cash_value(contract), block.cash_value_by_terms(contract)],
            [96.0, 90.0],
        );
    }

    #[test]
    fn a_large_account_pays_no_contract_fee() {
        let mut case = Case::new().returning(&[(13, 1.0)]);
        (case.product.contract_fee, case.product.contract_fee_waived_from) =
            (3.0.into(), Some(150.0));
        assert_near(
            [11, 12, 24].map(|month| case.months()[month].flow(Flow::Fees)),
            [0.0, 3.0, 0.0],
        );
    }
}
