//! One term of one strategy along a scenario: its rates, its options, and its interim value in each month.

use c3_scenarios::{Series, Tenor};

use super::options::{Payoff, Priced, Quote};
use super::terms::{Budget, Design, InterimForm, Protection, Rates, Segment, Strategy, Term};
use crate::functions::Function::{Exp, Log};
use crate::number::Scalar;

/// A budget buys no higher cap, trigger or participation than this. The insurer keeps the rest.
const HIGHEST_RATE: f64 = 5.0;
/// An interim value stays above 0, so that its growth can be told.
const LEAST_VALUE: f64 = 1e-9;

/// A strategy under one scenario. `key` tells its inputs from others' in an audit.
pub(super) struct Setting<'a, R> {
    pub(super) strategy: &'a Strategy,
    pub(super) key: u32,
    /// The columns of the index and of each yield that is read.
    pub(super) columns: &'a (usize, [usize; 10]),
    /// The scenario, by month and column.
    pub(super) read: &'a dyn Fn(usize, usize) -> R,
}

/// A term in progress.
#[derive(Clone, Copy)]
pub(super) struct Running<R> {
    payoff: Payoff<R>,
    pub(super) months_left: usize,
    ratio: R,
    locked: R,
    option_cost: R,
    opening_yield: R,
}

/// For each 1 of base.
#[derive(Clone, Copy)]
pub(super) struct Valued<R> {
    pub(super) interim_value: R,
    pub(super) options: R,
}

pub(super) fn columns(strategy: &Strategy, series: &[Series]) -> (usize, [usize; 10]) {
    let column =
        |wanted: &Series| series.iter().position(|one| one == wanted).unwrap_or(usize::MAX);
    (column(&strategy.index.series), Tenor::ALL.map(|tenor| column(&Series::Yield(tenor))))
}

impl<R: Scalar> Setting<'_, R> {
    fn input(&self, name: &'static str, value: f64) -> R {
        R::entry(name, self.key, value)
    }

    /// 1 plus half of one yield, or of that for so many years, which lies straight between those of the curve.
    fn half_year(&self, month: usize, tenor: Option<Tenor>, years: f64) -> R {
        let read = |at: usize| (self.read)(month, self.columns.1[at]);
        let above = tenor.map_or_else(
            || Tenor::ALL.partition_point(|one| one.years() < years),
            |one| one as usize,
        );
        let long = Tenor::ALL[above].years();
        let rate = match above.checked_sub(1).filter(|_| tenor.is_none() && long > years) {
            None => read(above),
            Some(below) => {
                let short = Tenor::ALL[below].years();
                read(below)
                    + (read(above) - read(below)) * ((years - short) / (long - short)).into()
            }
        };
        R::from(1.0) + rate / 2.0.into()
    }

    /// Annual effective.
    fn term_yield(&self, month: usize, tenor: Option<Tenor>) -> R {
        self.half_year(month, tenor, self.strategy.years.into()).power(2) - 1.0.into()
    }

    fn reference_yield(&self, month: usize) -> R {
        let Strategy { reference_rate, reference_spread, .. } = *self.strategy;
        match self.strategy.follows_rates() {
            true => {
                self.term_yield(month, reference_rate)
                    + self.input("reference_spread", reference_spread)
            }
            false => 0.0.into(),
        }
    }

    fn payoff(&self, rates: Rates<R>) -> Payoff<R> {
        let protection = match self.strategy.protection {
            Protection::Buffer(buffer) => Protection::Buffer(self.input("buffer", buffer)),
            Protection::Floor(floor) => Protection::Floor(self.input("floor", floor)),
        };
        Payoff { design: self.strategy.design, protection, rates }
    }

    fn stated(&self, Rates { cap, participation, trigger }: Rates) -> Rates<R> {
        Rates {
            cap: cap.map(|cap| self.input("cap", cap)),
            participation: self.input("participation", participation),
            trigger: self.input("trigger_rate", trigger),
        }
    }

    /// The months between two readings of the index.
    fn period(&self) -> usize {
        if self.strategy.design == Design::AnnualLock { 12 } else { self.strategy.months() }
    }

    fn months_to_reading(&self, months_left: usize) -> usize {
        (months_left - 1) % self.period() + 1
    }

    fn price(&self, term: &Running<R>, month: usize) -> Priced<R> {
        let (index, months) = (&self.strategy.index, self.months_to_reading(term.months_left));
        let half_year = self.half_year(month, self.strategy.rate, term.months_left as f64 / 12.0);
        // A skew that did not flatten with the term would soon price a spread above the most that it can pay.
        let years = R::from(self.period() as f64 / 12.0);
        let quote = Quote {
            ratio: term.ratio,
            years: R::from(months as f64) / 12.0.into(),
            rate: (half_year.apply(Log) * 2.0.into()).worked("option_rate"),
            dividend_yield: self.input("dividend_yield", index.dividend_yield),
            volatility: self.input("volatility", index.volatility),
            skew: (index.skew != 0.0).then(|| self.input("skew", index.skew) / years.sqrt()),
        };
        match self.strategy.design {
            Design::AnnualLock => term.payoff.price_locked(
                quote,
                term.locked,
                ((term.months_left - months) / 12) as u32,
            ),
            _ => term.payoff.price(quote),
        }
    }

    /// A term on these rates that starts at the end of this month.
    fn start(&self, rates: Rates<R>, month: usize) -> Running<R> {
        let one = R::from(1.0);
        let term = Running {
            payoff: self.payoff(rates),
            months_left: self.strategy.months(),
            ratio: one,
            locked: one,
            option_cost: one,
            opening_yield: self.reference_yield(month),
        };
        Running { option_cost: self.price(&term, month).value.worked("option_cost"), ..term }
    }

    /// The term that is running at the valuation date. What is not known of its start is taken from today's market.
    pub(super) fn open(&self, term: &Term) -> Running<R> {
        let fresh = self.start(self.stated(term.rates), 0);
        Running {
            months_left: term.months_left,
            ratio: self.input("index_ratio", term.ratio),
            locked: self.input("locked_growth", term.locked),
            option_cost: term
                .option_cost
                .map_or(fresh.option_cost, |cost| self.input("start_option_cost", cost)),
            opening_yield: term
                .opening_yield
                .map_or(fresh.opening_yield, |rate| self.input("start_yield", rate)),
            ..fresh
        }
    }

    /// The strategy's rates, with this in place of the one that a budget sets.
    fn declaring(&self, rate: R) -> Rates<R> {
        let rates = self.stated(self.strategy.rates);
        match (self.strategy.design.has_trigger(), rates.cap) {
            (true, _) => Rates { trigger: rate, ..rates },
            (false, Some(_)) => Rates { cap: Some(rate), ..rates },
            (false, None) => Rates { participation: rate, ..rates },
        }
    }

    /// A renewal at the end of this month.
    pub(super) fn renew(&self, month: usize) -> Running<R> {
        let Self { strategy, key, columns, read } = *self;
        if strategy.budget.is_none() {
            return self.start(self.stated(strategy.rates), month);
        }
        if !R::IS_RECORDED {
            return self.start(self.declaring(self.rate_by_budget(month)), month);
        }
        // A spreadsheet has no formula that solves.
        let plain = Setting { strategy, key, columns, read: &|month, at| read(month, at).value() };
        let rate = R::given(&format!("renewal_rate_{key}"), month, plain.rate_by_budget(month));
        self.start(self.declaring(rate), month)
    }

    /// Moves a term on to the end of this month. Gives its credit, if that ends it.
    pub(super) fn advance(&self, term: &mut Running<R>, month: usize) -> Option<R> {
        let (one, dividends) =
            (R::from(1.0), self.input("dividend_yield", self.strategy.index.dividend_yield));
        let gain =
            (one + (self.read)(month, self.columns.0)) / (dividends / 12.0.into()).apply(Exp);
        term.ratio = (term.ratio * gain).named_for("index_ratio", self.key as usize);
        let is_read = self.months_to_reading(term.months_left) == 1;
        term.months_left -= 1;
        if is_read {
            (term.locked, term.ratio) = (term.locked * (one + term.payoff.credit(term.ratio)), one);
        }
        (term.months_left == 0)
            .then(|| (term.locked - one).named_for("index_credit", self.key as usize))
    }

    /// A term on the day that it starts.
    pub(super) fn at_start(term: &Running<R>) -> Valued<R> {
        Valued { interim_value: 1.0.into(), options: term.option_cost }
    }

    /// Part-way through a term, at the end of this month.
    pub(super) fn value(&self, term: &Running<R>, month: usize) -> Valued<R> {
        self.value_at_yield(term, month, self.reference_yield(month))
    }

    fn value_at_yield(&self, term: &Running<R>, month: usize, reference: R) -> Valued<R> {
        let (strategy, one, Priced { value, gross }) =
            (self.strategy, R::from(1.0), self.price(term, month));
        let (options, left) =
            (value.named_for("option_value", self.key as usize), R::from(term.months_left as f64));
        let (years, share) = (left / 12.0.into(), left / (strategy.months() as f64).into());
        let sold = options - self.input("trading_cost", strategy.trading_cost) * gross;
        let straight = one - term.option_cost * share;
        let interim_value = match strategy.interim_form {
            InterimForm::RateAdjusted => {
                straight * power((one + term.opening_yield) / (one + reference), years) + sold
            }
            InterimForm::StraightLine => straight + sold,
            InterimForm::DiscountedBase => one / power(one + reference, years) + sold,
            InterimForm::ConstantYield => power(one - term.option_cost, share) + sold,
            InterimForm::ProRata => {
                let period = self.period();
                let gone = R::from((period - self.months_to_reading(term.months_left)) as f64)
                    / (period as f64).into();
                term.locked * (one + term.payoff.accrued(gone).credit(term.ratio))
            }
        };
        Valued {
            interim_value: floored(interim_value).named_for("interim_value", self.key as usize),
            options,
        }
    }

    /// At the valuation date. A term that has just started at today's index is worth its base.
    pub(super) fn opening_value(&self, stated: &Term, term: &Running<R>) -> Valued<R> {
        match stated.months_left == self.strategy.months() && stated.ratio == 1.0 {
            true => Valued { interim_value: 1.0.into(), options: self.price(term, 0).value },
            false => self.value(term, 0),
        }
    }

    /// What the insurer's options fall short of a credit by (VM-21 section 4.A.4.b.i).
    pub(super) fn margin(&self, credit: R) -> R {
        let zero = R::from(0.0);
        let size = credit.max(if self.strategy.margin_on_losses { zero - credit } else { zero });
        R::input("hedge_margin", self.strategy.hedge_margin) * size
    }
}

pub(super) fn floored<R: Scalar>(value: R) -> R {
    value.max(LEAST_VALUE.into())
}

/// Each lane may have its own base.
fn power<R: Scalar>(base: R, exponent: R) -> R {
    (floored(base).apply(Log) * exponent).apply(Exp)
}

impl<R: Scalar> Setting<'_, R> {
    /// The rate whose options cost the budget, and at least the guaranteed one.
    fn rate_by_budget(&self, month: usize) -> R {
        let Strategy { budget, minimum_rate, years, .. } = *self.strategy;
        let [zero, one, least, most, near] =
            [0.0, 1.0, minimum_rate, HIGHEST_RATE, 1e-14].map(R::from);
        let Some(Budget { earned_rate, earned_spread, target_spread }) = budget else {
            return least;
        };
        let earned = earned_rate
            .map_or_else(|| self.term_yield(month, None) + earned_spread.into(), R::from);
        let budget = one - power(one + earned - target_spread.into(), (-f64::from(years)).into());
        let excess = |rate: R| self.start(self.declaring(rate), month).option_cost - budget;
        let size = |amount: R| amount.max(zero - amount);
        // The cost rises with the rate, and ever more slowly, so secants from below close in on it from below.
        // A lane whose step is 0 stays as it is, however long the others take.
        let (mut rate, mut gap) = (least, excess(least));
        let mut step = R::from(1e-3).only(zero.exceeds(gap));
        for _ in 0..100 {
            let is_moving = size(step).is_positive();
            if !R::any(is_moving) {
                break;
            }
            let next = (rate + step).max(least).min(most);
            let later = excess(next);
            let slope = (later - gap) / (next - rate);
            let to_the_most = most
                .only(zero.exceeds(later))
                .only(most.exceeds(next))
                .only(size(later).exceeds(1e-12.into()));
            step = R::select(slope.is_positive(), zero - later / slope, to_the_most);
            (rate, gap, step) = (next, later, step.only(is_moving).only(size(later).exceeds(near)));
        }
        rate
    }
}

impl Segment {
    /// Sets its value from the opening row of a scenario that has these series. `keeps_adjustment` says whether
    /// the cash value floor has the part of that which is for rates having moved since the term's start.
    pub fn revalue(&mut self, series: &[Series], opening: &[f64], keeps_adjustment: bool) {
        let (strategy, columns) = (&*self.strategy, &columns(&self.strategy, series));
        let setting = Setting { strategy, key: 0, columns, read: &|_, at| opening[at] };
        let term = setting.open(&self.term);
        let unadjusted = setting.value_at_yield(&term, 0, term.opening_yield).interim_value;
        let adjustment = setting.value(&term, 0).interim_value - unadjusted;
        self.value = self.base * setting.opening_value(&self.term, &term).interim_value;
        let has_none = keeps_adjustment || self.term.months_left == strategy.months();
        self.rate_adjustment = if has_none { 0.0 } else { self.base * adjustment };
    }
}
