//! The company's lapses, which may follow a contract's in-the-moneyness (`docs/method.md`).

use crate::number::{Number, Scalar};
use crate::va::model::{DynamicLapse, LapseFormula, MoneynessTable};
use crate::va::policy::Policy;
use crate::va::schedule::LapseRate;

#[repr(u8)] // A plain tag, which the month reads in one step.
pub(in crate::va) enum Lapses<R> {
    Level,
    Formula(LapseFormula<R>),
    /// One, or one for each period; each with its slopes.
    Tables(Vec<(MoneynessTable<R>, Vec<R>)>),
}

const BY_PERIOD: [&str; 3] =
    ["dynamic_lapse.in_charge_period", "dynamic_lapse.first_year_after", "dynamic_lapse.later"];

fn with_slopes<R: Scalar>(
    (name, table): (&'static str, &MoneynessTable),
) -> (MoneynessTable<R>, Vec<R>) {
    let point = |(at, &(moneyness, value))| {
        (R::entry("dynamic_lapse.moneyness", at, moneyness), R::entry(name, at, value))
    };
    let points = (1..).zip(&table.points).map(point).collect();
    let table = MoneynessTable { points, interpolate: table.interpolate };
    let slopes = table.slopes().collect();
    (table, slopes)
}

impl<R: Scalar> Lapses<R> {
    pub(in crate::va) fn new(policy: &Policy<'_>) -> Self {
        let has_rider = policy.product.death_benefit.is_some() || policy.living_rider(1).is_some();
        match policy.assumed.dynamic_lapse.as_ref().filter(|_| has_rider) {
            None => Self::Level,
            Some(DynamicLapse::Formula(formula)) => Self::Formula(LapseFormula {
                upper: R::input("dynamic_lapse.upper", formula.upper),
                lower: R::input("dynamic_lapse.lower", formula.lower),
                slope: R::input("dynamic_lapse.slope", formula.slope),
                trigger: R::input("dynamic_lapse.trigger", formula.trigger),
            }),
            Some(DynamicLapse::Table(table)) => {
                Self::Tables(vec![with_slopes(("dynamic_lapse.multiplier", table))])
            }
            Some(DynamicLapse::ByPeriod(tables)) => {
                Self::Tables(BY_PERIOD.into_iter().zip(tables).map(with_slopes).collect())
            }
        }
    }

    /// The base rate is multiplied in first, which leaves the month little to wait for its division.
    pub(in crate::va) fn on(&self, base: R) -> LapseRate<R> {
        let (one, level) = (
            R::from(1.0),
            LapseRate { base, at_nil: base, slope: base, least: base, most: base, table: 0 },
        );
        let &Self::Formula(LapseFormula { upper, lower, slope, trigger }) = self else {
            return level;
        };
        LapseRate {
            base,
            at_nil: base * (one + slope * trigger),
            slope: base * slope,
            least: base * lower,
            most: (base * upper).min(one),
            table: 0,
        }
    }

    /// A policy year's monthly rates, before guaranteed withdrawals and during them.
    pub(in crate::va) fn of_year(
        &self,
        policy: &Policy<'_>,
        policy_year: u32,
    ) -> [LapseRate<R>; 2] {
        let (annual, multiple) = (
            R::step("lapse", &policy.assumed.lapse, policy_year),
            policy.assumed.lapse_while_withdrawing,
        );
        let table = match self {
            Self::Tables(tables) if tables.len() > 1 => {
                policy.product.surrender_charges.period(policy_year) as u8
            }
            _ => 0,
        };
        let of = |annual: R| LapseRate { table, ..self.on(annual.monthly()) };
        let usual = of(annual);
        match policy.withdrawal_terms().filter(|_| multiple != 1.0) {
            Some(_) => [usual, of(annual * R::input("lapse_while_withdrawing", multiple))],
            None => [usual; 2],
        }
    }

    /// The month's lapse rate. It means nothing where the account is empty.
    #[inline(always)]
    pub(in crate::va) fn rate<N: Number<Scalar = R>>(
        &self,
        rate: &LapseRate<R>,
        guarantee: N,
        account: N,
    ) -> N {
        let dynamic = match self {
            Self::Level => return account.splat(rate.base),
            Self::Formula(_) => {
                let unbounded = account.splat(rate.at_nil) - guarantee.times(rate.slope) / account;
                unbounded.max(account.splat(rate.least)).min(account.splat(rate.most))
            }
            Self::Tables(tables) => {
                let (table, slopes) = &tables[usize::from(rate.table)];
                let multiplier = table.along(guarantee / account, slopes.iter().copied());
                multiplier.times(rate.base).min(account.constant(1.0))
            }
        };
        N::select(guarantee.is_positive(), dynamic, account.splat(rate.base))
    }
}

#[cfg(test)]
mod tests {
    use crate::Steps;
    use crate::va::model::{DynamicLapse, LapseFormula, Rider};
    use crate::va::testing::{Case, assert_near, bands};

    /// The first month's lapses over the base rate of 1% a month, for a guarantee of 100 and these accounts.
    fn multipliers<const N: usize>(dynamic: DynamicLapse, accounts: [f64; N]) -> [f64; N] {
        accounts.map(|account| {
            let mut case = Case::death(Rider::default()).returning(&[(1, account / 100.0 - 1.0)]);
            case.product.assumptions.lapse = Steps::level(1.0 - libm::pow(0.99, 12.0));
            case.product.assumptions.dynamic_lapse = Some(dynamic.clone());
            100.0 * (1.0 - case.months()[1].in_force)
        })
    }

    #[test]
    fn the_shock_year_has_its_own_multipliers() {
        let mut case = Case::death(Rider::default());
        case.product.assumptions.lapse = Steps::level(1.0 - libm::pow(0.99, 12.0));
        case.product.assumptions.dynamic_lapse =
            Some(DynamicLapse::ByPeriod([0.9, 0.2, 0.5].map(|value| bands(&[(0.0, value)]))));
        let multipliers = |case: &Case| {
            [24, 25, 36, 37].map(|at| {
                100.0 * (1.0 - case.months()[at].in_force / case.months()[at - 1].in_force)
            })
        };
        assert_near(multipliers(&case), [0.5; 4]);
        case.product.surrender_charges.rates = vec![0.02, 0.01];
        assert_near(multipliers(&case), [0.9, 0.2, 0.2, 0.5]);
    }

    #[test]
    fn lapses_fall_as_the_guarantee_goes_into_the_money() {
        let formula = LapseFormula { upper: 1.0, lower: 0.5, slope: 1.25, trigger: 1.1 };
        let found = multipliers(DynamicLapse::Formula(formula), [200.0, 80.0, 50.0]);
        assert_near(found, [1.0, 1.0 - 1.25 * (1.25 - 1.1), 0.5]);
        let mut table = bands(&[(1.0, 0.9), (2.0, 0.1)]);
        assert_near(
            multipliers(DynamicLapse::Table(table.clone()), [200.0, 80.0, 40.0]),
            [0.9, 0.9, 0.1],
        );
        table.interpolate = true;
        assert_near(multipliers(DynamicLapse::Table(table), [200.0, 80.0, 40.0]), [0.9, 0.7, 0.1]);
    }
}
