//! The general account along one scenario.

use c3_projection::audit::Scalar;
use c3_projection::va::Flow;

use crate::RevenueSharing;
use crate::backing::Dealings;
use crate::hedges::HedgeFlows;
use crate::reinsurance::Retained;

/// The rate that the general account earns or pays in each month from 1, given the one-year
/// yields from month 0: i(m) = (1 + (yield(m - 1) + spread) / 2)^(1/6) - 1.
pub(crate) fn earned_rates<R: Scalar>(one_year: &[f64], spread: f64) -> Vec<R> {
    let (one, spread) = (R::from(1.0), R::input("earned_spread", spread));
    let earned = |month: usize| {
        let half_year =
            one + (R::given("ust_1y", month - 1, one_year[month - 1]) + spread) / 2.0.into();
        (half_year.pow(one / 6.0.into()) - one).named_in("earned_rate", month)
    };
    (1..one_year.len()).map(earned).collect()
}

/// The discount factor of each month from 0, at the earned rate after tax.
pub(crate) fn discount_factors<R: Scalar>(earned: &[R], tax_rate: R) -> Vec<R> {
    let one = R::from(1.0);
    let mut factors = vec![one.named_in("discount", 0)];
    for (month, &rate) in (1..).zip(earned) {
        factors.push(
            (factors[month - 1] / (one + (one - tax_rate) * rate)).named_in("discount", month),
        );
    }
    factors
}

/// The flows at the end of a month that are the insurer's income or outgo as they stand.
pub(crate) const AT_END: [(Flow, f64); 7] = [
    (Flow::RevenueShare, 1.0),
    (Flow::Fees, 1.0),
    (Flow::SurrenderCharges, 1.0),
    (Flow::Expenses, -1.0),
    (Flow::DeathClaims, -1.0),
    (Flow::OtherClaims, -1.0),
    (Flow::InterestCredited, -1.0),
];

/// One model segment under one scenario.
pub(crate) struct Ledger<'a, R = f64> {
    pub(crate) retained: &'a Retained,
    pub(crate) hedges: &'a HedgeFlows,
    /// The gains of future hedge trades at the end of each month from 0; empty in the adjusted run.
    pub(crate) trading: &'a [R],
    pub(crate) earned: &'a [R],
}

/// Surplus over the cash value, and its discount factor, for each month from 0.
pub(crate) struct Surplus<R = f64> {
    pub(crate) amount: Vec<R>,
    pub(crate) discount: Vec<R>,
}

impl Ledger<'_> {
    /// The same dealings as cash, for a general account that holds real assets. What happens at the
    /// start of a month is settled at the end of the one before.
    pub(crate) fn dealings(&self, sharing: [&RevenueSharing; 3]) -> Dealings {
        let (flows, months) = (&self.retained.flows, self.earned.len());
        let next =
            |flow, month: usize| if month < months { flows.get(flow, month + 1) } else { 0.0 };
        let held_for_others =
            |month| next(Flow::FixedInvested, month) - next(Flow::WithdrawalClaims, month);
        let cash = |sharing, month| {
            self.at_end(month, sharing) + held_for_others(month)
                - flows.get(Flow::FixedInvested, month)
        };
        let year = |month| {
            [
                flows.get(Flow::UnearnedCharges, month) + self.hedges.value[month]
                    - held_for_others(month),
                flows.cash_value(month),
                flows.get(Flow::InForce, month),
            ]
        };
        Dealings {
            cash: sharing.map(|sharing| (1..=months).map(|month| cash(sharing, month)).collect()),
            years: (0..=months).step_by(12).map(year).collect(),
        }
    }
}

impl<R: Scalar> Ledger<'_, R> {
    /// One month of a series. An audit leaves out one that is 0 throughout.
    #[inline]
    fn given(&self, name: &str, month: usize, series: impl Fn(usize) -> f64) -> R {
        if R::IS_RECORDED && (0..=self.earned.len()).all(|month| series(month) == 0.0) {
            return 0.0.into();
        }
        R::given(name, month, series(month))
    }

    #[inline]
    pub(crate) fn flow(&self, flow: Flow, month: usize) -> R {
        self.given(flow.name(), month, |month| self.retained.flows.get(flow, month))
    }

    /// The part of a month's expected revenue sharing that a rule lets count (VM-21 section 4.A.5.f).
    fn revenue_share(&self, month: usize, rule: &RevenueSharing) -> R {
        let (expected, year) =
            (self.flow(Flow::ExpectedRevenueShare, month), month.div_ceil(12) as u32);
        if expected.value() == 0.0 {
            return 0.0.into();
        }
        let counted = expected * R::step("revenue_sharing.factors", &rule.factors, year);
        rule.cap.filter(|&(from, _)| year >= from).map_or(counted, |(_, rate)| {
            let separate_account = self
                .flow(Flow::Account, month - 1)
                .excess_over(self.flow(Flow::FixedInvested, month));
            counted.min(R::input("revenue_sharing.cap", rate) / 12.0.into() * separate_account)
        })
    }

    fn at_end(&self, month: usize, sharing: &RevenueSharing) -> R {
        let add = |sum: R, &(flow, sign): &(Flow, f64)| {
            if sign > 0.0 { sum + self.flow(flow, month) } else { sum - self.flow(flow, month) }
        };
        let flows = AT_END.iter().fold(0.0.into(), add)
            + self.revenue_share(month, sharing)
            + self.given("hedge_cash", month, |month| self.hedges.cash[month])
            - self.given("reinsurance_premiums", month, |month| self.retained.premiums[month]);
        self.trading.get(month).map_or(flows, |&gains| flows + gains)
    }

    /// Starts with assets equal to the cash value. The general account has advanced the account's
    /// excess over the cash value, E, has bought the hedges, H, and holds the fixed accounts, X:
    ///
    /// S(m) = S(m-1) + (1 - T) [(S(m-1) - E(m-1) - H(m-1) + X + B) i(m) + B + F + ΔE + ΔH]
    ///
    /// B is the flow at the start of the month and F the flow at its end.
    pub(crate) fn surplus(&self, tax_rate: R, sharing: &RevenueSharing) -> Surplus<R> {
        let (zero, one) = (R::from(0.0), R::from(1.0));
        let tied_up = |month: usize| {
            self.flow(Flow::UnearnedCharges, month)
                + self.given("hedge_value", month, |month| self.hedges.value[month])
        };
        let mut amount = vec![zero];
        for (month, &rate) in (1..).zip(self.earned) {
            let claims = self.flow(Flow::WithdrawalClaims, month);
            let at_end = self.at_end(month, sharing).named_in("cash_flow", month);
            let invested = amount[month - 1] - tied_up(month - 1)
                + self.flow(Flow::FixedInvested, month)
                - claims;
            let interest = (invested * rate).named_in("interest", month);
            let income = interest - claims + at_end + tied_up(month) - tied_up(month - 1);
            let income = income.named_in("income", month);
            amount.push((amount[month - 1] + (one - tax_rate) * income).named_in("surplus", month));
        }
        Surplus { amount, discount: discount_factors(self.earned, tax_rate) }
    }
}

impl Surplus {
    /// The greatest present value, over month 0 and the year ends, of minus the sum of the surplus
    /// and `also_held`, and the first month that has it. NaN anywhere gives NaN.
    /// VM-21 sections 4.A.1 and 4.B; item 9 of the 2005 report; AG 43 appendix 1.
    pub(crate) fn greatest_deficiency(&self, also_held: impl Fn(usize) -> f64) -> (f64, usize) {
        let deficiency = |t: usize| (-self.discount[t] * (self.amount[t] + also_held(t)), t);
        let worse =
            |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 || b.0.is_nan() { b } else { a };
        (0..self.amount.len()).step_by(12).map(deficiency).fold((f64::NEG_INFINITY, 0), worse)
    }
}

#[cfg(test)]
mod tests {
    use c3_projection::Steps;
    use c3_projection::va::CashFlows;

    use super::*;

    /// A claim of 100 at the end of month 12 and a fee of 500 a year later, at 1% a month.
    #[test]
    fn later_fees_do_not_pay_for_an_earlier_claim() {
        let mut flows = CashFlows::none(24);
        *flows.get_mut(Flow::DeathClaims, 12) = 100.0;
        *flows.get_mut(Flow::Fees, 24) = 500.0;
        let ledger = Ledger {
            retained: &Retained::all_of(flows),
            hedges: &HedgeFlows::none(24),
            trading: &[],
            earned: &[0.01; 24],
        };
        let sharing = RevenueSharing { factors: Steps::level(1.0), cap: None };
        let needed = |tax| ledger.surplus(tax, &sharing).greatest_deficiency(|_| 0.0).0;
        assert!((needed(0.0) - 100.0 / libm::pow(1.01, 12.0)).abs() < 1e-11);
        assert!((needed(0.2) - 80.0 / libm::pow(1.008, 12.0)).abs() < 1e-11);
    }
}
