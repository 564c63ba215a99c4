//! What a design credits, and the options that pay it. All is for each 1 of base.

use super::terms::{Design, Protection, Rates};
use crate::functions::Function::{Exp, Log, Normal};
use crate::number::Scalar;

/// A return this near a boundary is on it, and so takes the better credit.
const ROUNDING: f64 = 1e-12;

/// The market for options that expire together.
#[derive(Clone, Copy)]
pub(super) struct Quote<R> {
    /// The index over its opening level.
    pub(super) ratio: R,
    pub(super) years: R,
    /// These two are continuous.
    pub(super) rate: R,
    pub(super) dividend_yield: R,
    pub(super) volatility: R,
    /// None where there is no skew.
    pub(super) skew: Option<R>,
}

/// Black-Scholes, with what all the strikes share worked out once.
struct Pricer<R> {
    quote: Quote<R>,
    discount: R,
    /// The index, less the dividends before expiry.
    index: R,
    log_forward: R,
    root: R,
}

/// The options of one strike.
struct Strike<'a, R> {
    pricer: &'a Pricer<R>,
    strike: R,
    d1: R,
    d2: R,
    /// Minus the slope of the volatility in the strike.
    skew: Option<R>,
}

impl<R: Scalar> Pricer<R> {
    fn new(quote: Quote<R>) -> Self {
        let Quote { years, rate, dividend_yield, .. } = quote;
        let (ratio, zero) = (quote.ratio.max(ROUNDING.into()), R::from(0.0));
        Self {
            quote,
            discount: (zero - rate * years).apply(Exp),
            index: ratio * (zero - dividend_yield * years).apply(Exp),
            log_forward: ratio.apply(Log) + (rate - dividend_yield) * years,
            root: years.sqrt(),
        }
    }

    fn at(&self, strike: R) -> Strike<'_, R> {
        let (strike, usual) = (strike.max(ROUNDING.into()), self.quote.volatility);
        let least = usual / 2.0.into();
        let sloped = self.quote.skew.map(|skew| (usual + skew * (R::from(1.0) - strike), skew));
        let spread = sloped.map_or(usual, |(volatility, _)| volatility.max(least)) * self.root;
        let d1 =
            ((self.log_forward - strike.apply(Log)) / spread + spread / 2.0.into()).worked("d1");
        let skew = sloped.map(|(volatility, skew)| skew.only(volatility.exceeds(least)));
        Strike { pricer: self, strike, d1, d2: d1 - spread, skew }
    }
}

impl<R: Scalar> Strike<'_, R> {
    fn call(&self) -> R {
        let Pricer { index, discount, .. } = *self.pricer;
        (index * self.d1.apply(Normal) - self.strike * discount * self.d2.apply(Normal))
            .worked("call")
    }

    fn put(&self) -> R {
        let (Pricer { index, discount, .. }, zero) = (self.pricer, R::from(0.0));
        let [first, second] = [self.d1, self.d2].map(|d| (zero - d).apply(Normal));
        (self.strike * *discount * second - *index * first).worked("put")
    }

    /// It is the limit of a call spread, so the skew adds its share of the vega.
    fn digital_call(&self) -> R {
        let Pricer { index, discount, root, .. } = *self.pricer;
        let level = discount * self.d2.apply(Normal);
        let density = || {
            (self.d1 * self.d1 * (-0.5).into()).apply(Exp) / R::from(std::f64::consts::TAU).sqrt()
        };
        let sloped = |skew: R| (level + skew * index * density() * root).min(discount);
        self.skew.map_or(level, sloped).worked("digital_call")
    }
}

/// What one period of a segment pays.
#[derive(Clone, Copy)]
pub(super) struct Payoff<R> {
    pub(super) design: Design,
    pub(super) protection: Protection<R>,
    pub(super) rates: Rates<R>,
}

/// Some options' value, and the sum of their sizes, which trading costs are a share of.
#[derive(Clone, Copy)]
pub(super) struct Priced<R> {
    pub(super) value: R,
    pub(super) gross: R,
}

impl<R: Scalar> Payoff<R> {
    /// The credit for an index that ends at this ratio to its opening level.
    pub(super) fn credit(&self, ratio: R) -> R {
        let (zero, Rates { cap, participation, trigger }) = (R::from(0.0), self.rates);
        let gain = ratio - 1.0.into();
        let shared = cap.map_or(participation * gain, |cap| (participation * gain).min(cap));
        let (loss, buffer) = match self.protection {
            Protection::Buffer(buffer) => ((gain + buffer).min(zero), buffer),
            Protection::Floor(floor) => (gain.max(zero - floor), zero),
        };
        let is_below = |level: R| (level - ROUNDING.into()).exceeds(gain);
        match self.design {
            Design::PointToPoint | Design::AnnualLock => R::select(is_below(zero), loss, shared),
            Design::Step => R::select(is_below(zero), loss, trigger),
            Design::DualTrigger => R::select(is_below(zero - buffer), loss, trigger),
            Design::DualDirection => R::select(
                is_below(zero - buffer),
                loss,
                R::select(is_below(zero), zero - gain, shared),
            ),
        }
    }

    /// The same with its cap, trigger and buffer cut to this share.
    pub(super) fn accrued(&self, share: R) -> Self {
        let Rates { cap, participation, trigger } = self.rates;
        let protection = match self.protection {
            Protection::Buffer(buffer) => Protection::Buffer(buffer * share),
            floor => floor,
        };
        let rates =
            Rates { cap: cap.map(|cap| cap * share), participation, trigger: trigger * share };
        Self { protection, rates, ..*self }
    }

    /// The options that pay its credit.
    pub(super) fn price(&self, quote: Quote<R>) -> Priced<R> {
        let (pricer, one, Rates { cap, participation, trigger }) =
            (Pricer::new(quote), R::from(1.0), self.rates);
        let (mut bought, mut sold) = (R::from(0.0), R::from(0.0));
        if !self.design.has_trigger() {
            bought = participation * pricer.at(one).call();
            if let Some(cap) = cap {
                sold = participation * pricer.at(one + cap / participation).call();
            }
        } else if self.design == Design::Step {
            bought = trigger * pricer.at(one).digital_call();
        }
        match self.protection {
            Protection::Floor(floor) => {
                (bought, sold) =
                    (bought + pricer.at(one - floor).put(), sold + pricer.at(one).put());
            }
            Protection::Buffer(buffer) => {
                let edge = pricer.at(one - buffer);
                let put = edge.put();
                sold = sold + put;
                if self.design == Design::DualTrigger {
                    bought = trigger * edge.digital_call();
                } else if self.design == Design::DualDirection {
                    bought = bought + pricer.at(one).put();
                    sold = sold + put + buffer * (pricer.discount - edge.digital_call());
                }
            }
        }
        Priced { value: bought - sold, gross: bought + sold }
    }

    /// The options of an annual lock, whose past years have made 1 into `locked`, and which has so many `later`
    /// years after that of the quote. Each year's growth is independent of the others'.
    pub(super) fn price_locked(&self, quote: Quote<R>, locked: R, later: u32) -> Priced<R> {
        let discount = |years: R| (R::from(0.0) - quote.rate * years).apply(Exp);
        let (one, now) = (R::from(1.0), self.price(quote));
        let a_year = || discount(one) + self.price(Quote { ratio: one, years: one, ..quote }).value;
        let multiple = if later == 0 { locked } else { locked * a_year().power(later) };
        let value = multiple * (discount(quote.years) + now.value)
            - discount(quote.years + f64::from(later).into());
        Priced { value, gross: multiple * now.gross }
    }
}
