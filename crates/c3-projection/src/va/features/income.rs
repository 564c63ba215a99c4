//! A GMIB: the guarantee can be turned into a life annuity (`docs/method.md`).

use std::ops::Range;

use crate::number::{Number, Scalar};
use crate::va::model::lives::{ANNUITY_TABLES, LastSurvivor};
use crate::va::model::{Life, PayoutRates};
use crate::va::policy::Policy;
use crate::va::schedule::Schedule;

pub(in crate::va) struct Income<R> {
    /// Runs of chances that an annuity's next payment is made, given that this one is.
    continuing: Vec<R>,
    /// For each attained age from `first_age`, the run of an annuity that starts at its end.
    runs: Vec<Range<usize>>,
    first_age: u32,
    /// The share who take it on an anniversary when it is worth more than the account.
    pub(in crate::va) election: R,
}

impl<R: Scalar> Income<R> {
    /// The annuities that can start at the end of each age up to `last_age`.
    pub(in crate::va) fn new(policy: &Policy<'_>, certain_years: u32, last_age: u32) -> Self {
        let (contract, one) = (policy.contract, R::from(1.0));
        let (first_age, election) =
            (contract.age(1), R::input("income_election", policy.assumed.income_election));
        let chances = |(name, life): (&'static str, Life)| -> Vec<R> {
            // A year of age takes the improvement of the calendar year in which it starts.
            let rate = |years: u32| {
                let year = (policy.block.issue_year(contract) + years) as i32;
                policy.assumed.annuity_table.ultimate_rate::<R>(
                    name,
                    life.sex,
                    life.issue_age + years,
                    year,
                )
            };
            (contract.policy_year(1)..).map_while(|years| Some(one - rate(years)?)).collect()
        };
        let mut lives: Vec<Vec<R>> =
            ANNUITY_TABLES.into_iter().zip(contract.lives()).map(chances).collect();
        let starts = 0..=(last_age - first_age) as usize;
        let length = lives.iter().map(Vec::len).max().unwrap_or(0);
        if lives.len() == 1 && certain_years <= 1 {
            let runs = starts.map(|start| start.min(length)..length).collect();
            return Self { continuing: lives.remove(0), runs, first_age, election };
        }
        let (mut continuing, mut runs) = (Vec::new(), Vec::new());
        for start in starts {
            let (first, mut pair, mut alive) = (continuing.len(), LastSurvivor::new(), one);
            for year in 1..=length.saturating_sub(start).max(certain_years as usize) {
                let chance = |life: usize| {
                    lives
                        .get(life)
                        .and_then(|all| all.get(start + year - 1))
                        .copied()
                        .unwrap_or(0.0.into())
                };
                alive = alive
                    * if lives.len() == 1 {
                        chance(0)
                    } else {
                        pair.survive([chance(0), chance(1)])
                    };
                // The deaths of the certain years all tell on the first payment after them.
                let is_certain = year < certain_years as usize;
                continuing.push(if is_certain { one } else { std::mem::replace(&mut alive, one) });
            }
            runs.push(first..continuing.len());
        }
        Self { continuing, runs, first_age, election }
    }

    /// The income for each dollar of guarantee, from the end of this attained age.
    pub(in crate::va) fn payout_rate(
        &self,
        policy: &Policy<'_>,
        rates: &PayoutRates,
        age: u32,
    ) -> R {
        let one = R::from(1.0);
        match rates {
            PayoutRates::Stated(rates) => policy.term("payout_rates", rates, age + 1),
            PayoutRates::AtInterest(rate) => {
                one / self.annuity(age, one / (one + R::input("payout_interest", *rate)))
            }
        }
    }

    /// The yearly annuity-due that starts at the end of this attained age.
    #[inline(always)]
    fn annuity<N: Number<Scalar = R>>(&self, age: u32, discount: N) -> N {
        let one = discount.constant(1.0);
        let mut annuity = one;
        for &chance in
            self.continuing[self.runs[(age - self.first_age) as usize].clone()].iter().rev()
        {
            annuity = one + discount.times(chance) * annuity;
        }
        annuity
    }

    /// What the annuity that this guarantee buys is worth at the scenario's yield.
    #[inline(always)]
    pub(in crate::va) fn value<N: Number<Scalar = R>>(
        &self,
        guarantee: N,
        month: &Schedule<R>,
        discount: N,
    ) -> N {
        guarantee.times(month.benefit_rate) * self.annuity(month.age, discount).named("annuity")
    }
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{Benefit, DynamicLapse, MoneynessTable, PayoutRates, Rider, Wait};
    use crate::va::testing::{Case, assert_near, table_from_60};

    #[test]
    fn it_and_its_fee_end_at_the_last_exercise_age() {
        let (payout_rates, waiting) = (PayoutRates::Stated(0.5.into()), Wait::Years(1));
        let benefit = Benefit::Income {
            payout_rates,
            certain_years: 0,
            waiting,
            last_exercise_age: Some(62),
        };
        let mut case = Case::living(Rider { fee: 0.01.into(), ..Rider::default() }, benefit);
        case.product.assumptions.income_election = 0.1;
        assert_eq!(
            case.flows(Flow::OtherClaims, [12, 24, 36]).map(|claim| claim > 0.0),
            [true, true, false]
        );
        assert_eq!(case.flows(Flow::Fees, [24, 25]).map(|fee| fee > 0.0), [true, false]);
    }

    #[test]
    fn one_that_can_never_be_taken_costs_its_fee_and_holds_lapses_down_only_until_then() {
        let (payout_rates, waiting) = (PayoutRates::Stated(0.5.into()), Wait::Years(5));
        let benefit = Benefit::Income {
            payout_rates,
            certain_years: 0,
            waiting,
            last_exercise_age: Some(61),
        };
        let mut case = Case::living(Rider { fee: 0.01.into(), ..Rider::default() }, benefit);
        let points = vec![(0.0, 1.0), (0.5, 0.0)];
        case.product.assumptions.dynamic_lapse =
            Some(DynamicLapse::Table(MoneynessTable { points, interpolate: false }));
        case.product.assumptions.lapse = crate::Steps::level(0.1);
        assert_eq!(case.flows(Flow::Fees, [12, 13]).map(|fee| fee > 0.0), [true, false]);
        assert_near(case.flows(Flow::InForce, [12, 24]), [1.0, 0.9]);
    }

    #[test]
    fn the_claim_is_the_annuitys_excess_over_the_account() {
        let claims = |certain_years| {
            let payout_rates = PayoutRates::Stated(0.5.into());
            let benefit = Benefit::Income {
                payout_rates,
                certain_years,
                waiting: Wait::Years(1),
                last_exercise_age: None,
            };
            let mut case = Case::living(Rider::default(), benefit).returning(&[(1, -0.4)]);
            case.product.assumptions.annuity_table = table_from_60(&[0.0, 0.5, 0.5, 1.0]);
            case.product.assumptions.income_election = 0.1;
            case.flows(Flow::OtherClaims, [11, 12])
        };
        // At no interest, 50 a year from age 61 is worth 50 x (1 + 0.5 + 0.25), against an account of 60.
        assert_near(claims(0), [0.0, 0.1 * (87.5 - 60.0)]);
        assert_near(claims(2), [0.0, 0.1 * (112.5 - 60.0)]);
    }
}
