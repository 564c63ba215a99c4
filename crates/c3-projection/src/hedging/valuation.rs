//! Values and Greeks by projecting every contract along risk-neutral paths, once for each bump.

use c3_scenarios::forwards::Forwards;
use c3_scenarios::risk_neutral::{Purpose, RiskNeutral};
use c3_scenarios::{Curve, Tenor};
use libm::expm1;
use ndarray::{Array2, ArrayView2, s};
use rayon::prelude::*;

use crate::va::{Block, Outlook, Target};
use crate::work::Engine;

/// Paths come in pairs with opposite shocks. Half of these are bumped up and half down, which gives a central
/// difference for the cost of one run.
pub const PATHS_AT_ONCE: usize = 64;
const PAIRS: usize = PATHS_AT_ONCE / 4;
/// The contracts whose values along each path are held at once.
const CONTRACTS_AT_ONCE: usize = 4096;

/// What a run changes.
#[derive(Debug, Clone, Copy)]
pub enum Bump<'a> {
    /// Nothing, but it values these targets. It gives a value, where the others give a slope.
    Instead(&'a [Target]),
    /// The logs of the model's indices, by these multiples.
    Indices(&'a [f64]),
    /// The continuous zero rates about one term, fading to nothing at the next terms; or them all.
    Rate(Option<Tenor>),
    /// Every volatility.
    Volatility,
}

impl Bump<'_> {
    fn size(self) -> f64 {
        match self {
            Self::Instead(_) => 0.0,
            Self::Indices(_) => 0.01,
            Self::Rate(_) => 0.001,
            Self::Volatility => 0.002,
        }
    }
}

/// The mean of independent draws.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mean {
    /// The mean.
    pub value: f64,
    squares: f64,
    count: f64,
}

impl Mean {
    /// Adds a draw.
    pub fn add(&mut self, draw: f64) {
        let gap = draw - self.value;
        self.count += 1.0;
        self.value += gap / self.count;
        self.squares += gap * (draw - self.value);
    }

    /// That of one draw.
    pub fn variance(&self) -> f64 {
        self.squares / (self.count - 1.0).max(1.0)
    }

    /// That of the mean.
    pub fn standard_error(&self) -> f64 {
        (self.variance() / self.count.max(1.0)).sqrt()
    }
}

/// Some measures of a block.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Measured {
    pub total: Vec<Mean>,
    pub by_product: Vec<Vec<Mean>>,
    /// Empty unless they are asked for.
    pub by_contract: Vec<Vec<Mean>>,
}

/// Values a block at the end of some month of a scenario.
#[derive(Clone, Copy)]
pub struct Valuer<'a> {
    /// The indices.
    pub model: &'a RiskNeutral,
    /// The scenario from month 0 to that month, in the model's columns; none at the valuation date.
    pub history: Option<ArrayView2<'a, f64>>,
    /// The curve then.
    pub curve: Curve,
    /// The last month.
    pub horizon: usize,
    /// A multiple of [`PATHS_AT_ONCE`].
    pub paths: usize,
    /// Whether each contract's own measures are kept.
    pub by_contract: bool,
}

/// One bump in one direction.
struct Run<'a> {
    bump: Bump<'a>,
    step: f64,
    forwards: Forwards,
    discounts: Vec<[f64; 2]>,
    blank: Array2<f64>,
}

impl Valuer<'_> {
    fn month(&self) -> usize {
        self.history.map_or(0, |history| history.nrows() - 1)
    }

    fn run<'b>(&self, bump: Bump<'b>, sign: f64) -> Run<'b> {
        let (from, step) = (self.month(), sign * bump.size());
        let forwards =
            Forwards::new(&self.curve, from, self.horizon).shifted(from, |years| match bump {
                Bump::Rate(None) => step,
                Bump::Rate(Some(key)) => c3_scenarios::curve::par_yield(
                    &Tenor::ALL.map(|tenor| step * f64::from(tenor == key)),
                    years,
                ),
                _ => 0.0,
            });
        let discounts = |month: usize| match month > from {
            true => [month - 1, month].map(|month| forwards.discount(month)),
            false => [0.0; 2],
        };
        let mut blank = self.model.blank(&forwards, self.horizon);
        self.history.inspect(|history| blank.slice_mut(s![..=from, ..]).assign(history));
        Run { bump, step, discounts: (0..=self.horizon).map(discounts).collect(), forwards, blank }
    }

    fn path(&self, run: &Run<'_>, shocks: &Array2<f64>, sign: f64) -> Array2<f64> {
        let (mut path, from) = (run.blank.clone(), self.month());
        let more = if matches!(run.bump, Bump::Volatility) { run.step } else { 0.0 };
        self.model
            .fill(&mut path, (&run.forwards, from), more, |month, at| sign * shocks[[month, at]]);
        if let Bump::Indices(multiples) = run.bump {
            for (gain, multiple) in path.row_mut(from + 1).iter_mut().zip(multiples) {
                *gain += (1.0 + *gain) * expm1(multiple * run.step);
            }
        }
        path
    }

    /// Values each product's target, and its slope in each bump. `measures` makes what is wanted of the value
    /// and the slopes, and must be linear.
    pub fn measure(
        &self,
        block: &Block,
        targets: &[Target],
        bumps: &[Bump<'_>],
        measures: impl Fn(&[f64]) -> Vec<f64>,
        engine: Engine<'_>,
    ) -> Measured {
        let all = Vec::from_iter([Bump::Instead(targets)].into_iter().chain(bumps.iter().copied()));
        let runs =
            [1.0, -1.0].map(|sign| Vec::from_iter(all.iter().map(|&bump| self.run(bump, sign))));
        let (series, none) = (self.model.series(), vec![0.0; all.len()]);
        let blank = vec![Mean::default(); measures(&none).len()];
        let mut measured = Measured {
            by_product: vec![blank.clone(); block.products.len()],
            by_contract: vec![
                blank.clone();
                if self.by_contract { block.contracts.len() } else { 0 }
            ],
            total: blank,
        };
        let add = |means: &mut [Mean], draw: &[f64]| {
            means.iter_mut().zip(measures(draw)).for_each(|(mean, draw)| mean.add(draw));
        };
        for batch in (0..self.paths / (2 * PAIRS)).take_while(|_| !engine.is_stopped()) {
            let shocks = |pair| {
                self.model.shocks(Purpose::Valuing, (batch * PAIRS + pair) as u32, self.horizon)
            };
            let (runs, shocks) = (&runs[batch % 2], Vec::from_iter((0..PAIRS).map(shocks)));
            let outlooks: Vec<_> = runs
                .par_iter()
                .map(|run| Outlook {
                    paths: shocks
                        .iter()
                        .flat_map(|one| [1.0, -1.0].map(|sign| self.path(run, one, sign).into()))
                        .collect(),
                    discounts: &run.discounts,
                    targets: if let Bump::Instead(others) = run.bump { others } else { targets },
                })
                .collect();
            // By pair, and then by product.
            let mut sums = vec![vec![none.clone(); block.products.len()]; PAIRS];
            let chunks = block.contracts.chunks(CONTRACTS_AT_ONCE);
            let values =
                chunks.flat_map(|some| block.present_values(some, &series, &outlooks, engine));
            for (at, values) in values.enumerate() {
                for (pair, sums) in sums.iter_mut().enumerate() {
                    let value = |run: usize| {
                        values[2 * (run * PAIRS + pair)..][..2].iter().sum::<f64>() / 2.0
                    };
                    let slope = |(at, run): (usize, &Run<'_>)| match run.bump {
                        Bump::Instead(_) => value(at),
                        _ => (value(at) - value(0)) / run.step,
                    };
                    let draw = Vec::from_iter(runs.iter().enumerate().map(slope));
                    sums[block.contracts[at].product]
                        .iter_mut()
                        .zip(&draw)
                        .for_each(|(sum, own)| *sum += own);
                    measured
                        .by_contract
                        .get_mut(at)
                        .into_iter()
                        .for_each(|means| add(means, &draw));
                }
            }
            for by_product in sums {
                measured
                    .by_product
                    .iter_mut()
                    .zip(&by_product)
                    .for_each(|(means, draw)| add(means, draw));
                let total = |at: usize| by_product.iter().map(|draw| draw[at]).sum();
                add(&mut measured.total, &Vec::from_iter((0..all.len()).map(total)));
            }
            (engine.progress)((block.contracts.len() * 2 * PAIRS) as u64);
        }
        measured
    }
}
