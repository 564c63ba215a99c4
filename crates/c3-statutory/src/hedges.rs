//! Hedges held at the valuation date, revalued and run off along a scenario.

use c3_projection::hedging::{Strip, Swaps};
use c3_scenarios::curve::{continuous, half_year_prices};
use c3_scenarios::{Curve, Path, Series, Tenor};
use libm::{erfc, exp, log, pow};
use serde::Serialize;

/// The index that a hedge is written on.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct IndexTerms {
    /// Its total returns.
    pub index: Series,
    /// The continuous yield by which its price falls behind them.
    pub dividend_yield: f64,
    /// The yield that values the hedge.
    pub rate: Tenor,
}

/// What a hedge is, for each dollar of notional.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "see docs/reinsurance-and-hedges.md")]
pub enum Instrument {
    Option {
        on: IndexTerms,
        is_put: bool,
        strike: f64,
        volatility: f64,
    },
    Future {
        on: IndexTerms,
    },
    /// Receives the fixed rate.
    Swap {
        fixed_rate: f64,
        spread: f64,
        current_rate: Option<f64>,
    },
}

/// A hedge.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Hedge {
    /// What it is.
    pub instrument: Instrument,
    /// Its size, which is negative for a short position.
    pub notional: f64,
    /// The projection month at whose end it settles.
    pub expiry: usize,
    /// The place of the model segment that holds it.
    pub segment: usize,
}

/// Hedges' market values and cash flows at the end of each month from 0.
#[derive(Debug, Clone)]
pub(crate) struct HedgeFlows {
    pub(crate) value: Vec<f64>,
    pub(crate) cash: Vec<f64>,
}

impl HedgeFlows {
    pub(crate) fn none(months: usize) -> Self {
        Self { value: vec![0.0; months + 1], cash: vec![0.0; months + 1] }
    }
}

/// The Greeks of the hedges that one model segment still holds at the end of a month.
#[derive(Debug, Clone)]
pub(crate) struct Held {
    /// For each column of the scenario, the slope in the log of its index.
    pub(crate) deltas: Vec<f64>,
    /// For each band of forward rates, the slope of the options and futures, and the principal of the swaps.
    pub(crate) rhos: Swaps,
    pub(crate) swaps: Swaps,
}

impl Held {
    pub(crate) fn none(columns: usize) -> Self {
        Self { deltas: vec![0.0; columns], rhos: Swaps::default(), swaps: Swaps::default() }
    }
}

/// A scenario, with its series by name.
pub(crate) struct Scenario<'a> {
    pub(crate) series: &'a [Series],
    pub(crate) path: &'a Path<'a>,
}

impl Scenario<'_> {
    fn place(&self, series: &Series) -> usize {
        self.series.iter().position(|held| held == series).expect("series are checked on loading")
    }

    pub(crate) fn column(&self, series: &Series) -> impl Iterator<Item = f64> + use<'_> {
        self.path.column(self.place(series)).into_iter().copied()
    }

    pub(crate) fn yields(&self, tenor: Tenor) -> Vec<f64> {
        self.column(&Series::Yield(tenor)).collect()
    }
}

/// The Black-Scholes value of an option on a price whose forward, at expiry, is `forward`.
fn black_scholes(
    is_put: bool,
    forward: f64,
    strike: f64,
    volatility: f64,
    years: f64,
    rate: f64,
) -> f64 {
    let (sign, spread) = (if is_put { -1.0 } else { 1.0 }, volatility * years.sqrt());
    if spread == 0.0 || forward == 0.0 {
        return exp(-rate * years) * (sign * (forward - strike)).max(0.0);
    }
    let normal = |x: f64| erfc(-x / std::f64::consts::SQRT_2) / 2.0;
    let d1 = log(forward / strike) / spread + spread / 2.0;
    exp(-rate * years)
        * sign
        * (forward * normal(sign * d1) - strike * normal(sign * (d1 - spread)))
}

impl Hedge {
    /// The series that value it.
    pub fn series(&self) -> Vec<Series> {
        match &self.instrument {
            Instrument::Option { on, .. } | Instrument::Future { on } => {
                vec![on.index.clone(), Series::Yield(on.rate)]
            }
            Instrument::Swap { .. } => Tenor::ALL.map(Series::Yield).into(),
        }
    }

    /// Sets an option's volatility to the one that gives it this market value, when its `rate`
    /// stands at `opening_yield`. False where there is none up to 500%.
    pub fn imply_volatility(&mut self, market_value: f64, opening_yield: f64) -> bool {
        let Instrument::Option { on, is_put, strike, volatility } = &mut self.instrument else {
            return false;
        };
        let (years, rate, wanted) =
            (self.expiry as f64 / 12.0, continuous(opening_yield), market_value / self.notional);
        let value = |volatility| {
            black_scholes(
                *is_put,
                exp((rate - on.dividend_yield) * years),
                *strike,
                volatility,
                years,
                rate,
            )
        };
        let (mut low, mut high) = (0.0, 5.0);
        let is_possible = (value(low)..=value(high)).contains(&wanted);
        for _ in 0..64 {
            *volatility = (low + high) / 2.0;
            *if value(*volatility) < wanted { &mut low } else { &mut high } = *volatility;
        }
        is_possible
    }

    fn years_left(&self, month: usize) -> f64 {
        (self.expiry - month) as f64 / 12.0
    }

    /// For each month up to its expiry, the continuous rate and the forward price.
    fn forwards(&self, on: &IndexTerms, scenario: &Scenario<'_>) -> Vec<(f64, f64)> {
        let mut wealth = 1.0;
        let forward = |(month, (gain, rate)): (usize, (f64, f64))| {
            wealth *= 1.0 + gain;
            let (rate, all_years) = (continuous(rate), self.expiry as f64 / 12.0);
            (rate, wealth * exp(rate * self.years_left(month) - on.dividend_yield * all_years))
        };
        let months = scenario.column(&on.index).zip(scenario.yields(on.rate));
        months.take(self.expiry + 1).enumerate().map(forward).collect()
    }

    /// Adds its Greeks to those of each month from 0, as it is valued here.
    pub(crate) fn add_greeks(&self, scenario: &Scenario<'_>, months: &mut [Held]) {
        let months = months.iter_mut().take(self.expiry).enumerate();
        let (Instrument::Option { on, .. } | Instrument::Future { on }) = &self.instrument else {
            for (month, held) in months {
                let bands = held.swaps.iter_mut().zip(Strip::within(self.years_left(month)));
                bands.for_each(|(principal, share)| *principal += self.notional * share);
            }
            return;
        };
        for ((month, held), (rate, forward)) in months.zip(self.forwards(on, scenario)) {
            let years = self.years_left(month);
            let (value, delta) = match self.instrument {
                Instrument::Option { is_put, strike, volatility, .. } => {
                    let value = |by: f64| {
                        black_scholes(is_put, forward * by, strike, volatility, years, rate)
                    };
                    (value(1.0), (value(1.0001) - value(0.9999)) / 0.0002)
                }
                _ => (0.0, forward),
            };
            held.deltas[scenario.place(&on.index)] += self.notional * delta;
            // Its one yield is the mean of the forward rates up to that yield's term.
            let bands = held.rhos.iter_mut().zip(Strip::shares_of(on.rate.years()));
            bands.for_each(|(rho, share)| *rho += self.notional * years * (delta - value) * share);
        }
    }

    /// Adds its values and cash flows under a scenario.
    pub(crate) fn run_off(&self, scenario: &Scenario<'_>, flows: &mut HedgeFlows) {
        let last = self.expiry.min(flows.value.len() - 1);
        match &self.instrument {
            Instrument::Option { on, is_put, strike, volatility } => {
                for (month, (rate, forward)) in self.forwards(on, scenario).into_iter().enumerate()
                {
                    let value = self.notional
                        * black_scholes(
                            *is_put,
                            forward,
                            *strike,
                            *volatility,
                            self.years_left(month),
                            rate,
                        );
                    *if month < self.expiry {
                        &mut flows.value[month]
                    } else {
                        &mut flows.cash[month]
                    } += value;
                }
            }
            Instrument::Future { on } => {
                for (month, pair) in (1..).zip(self.forwards(on, scenario).windows(2)) {
                    flows.cash[month] += self.notional * (pair[1].1 - pair[0].1);
                }
            }
            &Instrument::Swap { fixed_rate, spread, current_rate } => {
                let yields = Tenor::ALL.map(|tenor| scenario.yields(tenor));
                let six_month = &yields[Tenor::Months6 as usize];
                let (coupon, mut floating) =
                    ((fixed_rate - spread) / 2.0, current_rate.unwrap_or(six_month[0]) / 2.0);
                for month in 0..=last {
                    if month > 0 && (self.expiry - month).is_multiple_of(6) {
                        flows.cash[month] += self.notional * (coupon - floating);
                        floating = six_month[month] / 2.0;
                    }
                    let curve: Curve = std::array::from_fn(|tenor| yields[tenor][month]);
                    flows.value[month] +=
                        self.notional * swap_value(&curve, self.expiry - month, coupon, floating);
                }
            }
        }
    }
}

/// A bond with this half-yearly coupon, less a floating note whose next coupon is set.
fn swap_value(curve: &Curve, months_left: usize, coupon: f64, floating: f64) -> f64 {
    if months_left == 0 {
        return 0.0;
    }
    let payments = months_left.div_ceil(6);
    let along = (months_left - 6 * (payments - 1)) as f64 / 6.0;
    let mut before = 1.0;
    let between = |price: f64| {
        let earlier = std::mem::replace(&mut before, price.max(1e-12));
        earlier * pow(before / earlier, along)
    };
    let prices: Vec<f64> = half_year_prices(curve).take(payments).map(between).collect();
    coupon * prices.iter().sum::<f64>() + prices[payments - 1] - (1.0 + floating) * prices[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Source: lifelib's CashValue_ME_EX1, whose closed form is 340,559.42.
    #[test]
    fn a_put_has_its_published_value() {
        let put = black_scholes(true, 45e6 * exp(0.2), 50e6, 0.03, 10.0, 0.02);
        assert!((put - 340_559.42).abs() < 0.005);
    }

    /// On a flat 4% curve a 4% swap is worth nothing at any date, and a 5% one an annuity of 0.5%.
    #[test]
    fn a_swap_is_worth_its_excess_coupons() {
        assert!(swap_value(&[0.04; 10], 57, 0.02, 0.02).abs() < 1e-14);
        let annuity = (1.0 - pow(1.02, -10.0)) / 0.02;
        assert!((swap_value(&[0.04; 10], 60, 0.025, 0.02) - 0.005 * annuity).abs() < 1e-14);
    }
}
