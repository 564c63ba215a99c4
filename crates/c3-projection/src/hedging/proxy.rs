//! A block's Greeks in any month of any scenario, from the surfaces of a sample of its contracts.

use c3_scenarios::forwards::Forwards;
use c3_scenarios::risk_neutral::RiskNeutral;
use c3_scenarios::{Curve, Path, Series};
use rayon::prelude::*;

use super::fitting::{FittingPaths, MOST_RATES, RATE_SPREAD};
use super::strip::{SWAP_YEARS, Strip, Swaps, band};
use super::surface::{State, Surface};
use crate::va::{Block, Position, Target, Watching};
use crate::work::Engine;

/// A target, and the multiple of it that is hedged after and before reinsurance.
pub type Cover = (Target, [f64; 2]);

/// The Greeks of one model segment's target at the end of a month.
#[derive(Debug, Clone, Copy)]
pub struct Exposure<'a> {
    /// For each column of the scenario, the slope in the log of its index.
    pub deltas: &'a [f64],
    /// The slope in the level of all rates.
    pub rho: f64,
}

/// One scenario's.
pub struct Exposures {
    /// By model segment, month from 0 to the one before the last, and side of reinsurance: the deltas and then rho.
    values: Vec<f64>,
    months: usize,
    sides: usize,
    width: usize,
    /// The sample's accounts and guarantees over all the months, and those in a state that no fitting path had.
    size: f64,
    outside: f64,
}

impl Exposures {
    fn start(&self, segment: usize, month: usize, side: usize) -> usize {
        ((segment * self.months + month) * self.sides + side) * self.width
    }

    /// Those of one model segment at the end of a month.
    pub fn at(&self, segment: usize, month: usize, side: usize) -> Exposure<'_> {
        let own = &self.values[self.start(segment, month, side)..][..self.width];
        Exposure { deltas: &own[..self.width - 1], rho: own[self.width - 1] }
    }

    /// The share of the sample's months, by size, in a state that no fitting path had.
    pub fn share_outside(&self) -> f64 {
        self.outside / self.size.max(f64::MIN_POSITIVE)
    }
}

/// One of the sample's contracts under one of its product's covers.
struct Member {
    contract: usize,
    cover: Cover,
    surfaces: Vec<Surface>,
}

/// A fitted hedge.
pub struct Proxy {
    /// The contracts that it was fitted on.
    pub sample: Block,
    members: Vec<Member>,
    opening: Forwards,
    /// From each month on, how much the sample's opening value depends on the forward rates.
    profile: Vec<f64>,
}

impl Proxy {
    /// Fits the covers of each contract's product. Nothing of the valued scenarios but their opening curve goes in.
    pub fn fit(
        sample: Block,
        covers: &[Vec<Cover>],
        (model, curve): (&RiskNeutral, &Curve),
        [horizon, paths]: [usize; 2],
        engine: Engine<'_>,
    ) -> Self {
        let opening = Forwards::new(curve, 0, horizon);
        let months = sample.last_months(horizon).into_iter().max().unwrap_or(1);
        let paths = FittingPaths::new(model, &opening, months, paths as u32);
        let of_contract =
            |at: usize| covers[sample.contracts[at].product].iter().map(move |cover| (at, *cover));
        let wanted = Vec::from_iter((0..sample.contracts.len()).flat_map(of_contract));
        let fit = |(contract, cover): (usize, Cover)| {
            let fit = paths.fit(&sample, &sample.contracts[contract], &cover.0, engine);
            (Member { contract, cover, surfaces: fit.surfaces }, fit.profile)
        };
        let (members, profiles): (Vec<_>, Vec<_>) = wanted.into_par_iter().map(fit).unzip();
        let mut profile = vec![0.0; horizon + 1];
        for month in (0..horizon).rev() {
            profile[month] =
                profile[month + 1] + profiles.iter().filter_map(|own| own.get(month)).sum::<f64>();
        }
        Self { sample, members, opening, profile }
    }

    /// The month by which this share of the sample's dependence on rates is past.
    pub fn month_at(&self, share: f64) -> usize {
        self.profile
            .partition_point(|&left| left > (1.0 - share) * self.profile[0])
            .saturating_sub(1)
    }

    /// How rho at the end of a month is shared among the bands of forward rates. The last takes all beyond it.
    pub fn bands(&self, month: usize) -> Swaps {
        let left = |months: usize| self.profile.get(month + months).copied().unwrap_or(0.0);
        let total = left(0).max(f64::MIN_POSITIVE);
        let last = SWAP_YEARS.len() - 1;
        std::array::from_fn(|at| {
            (left(band(at)[0]) - if at < last { left(band(at)[1]) } else { 0.0 }) / total
        })
    }

    /// How far a month's curve is above what the opening curve implied for it, where that matters to the sample.
    fn rates(&self, month: usize, strip: &Strip) -> f64 {
        let gap = |(at, share): (usize, f64)| {
            let [start, end] = band(at);
            let excess =
                strip.forwards.growth(start, end) - self.opening.growth(month + start, month + end);
            share * excess * 12.0 / (end - start) as f64
        };
        self.bands(month).into_iter().enumerate().map(gap).sum::<f64>() / RATE_SPREAD
    }

    /// The Greeks along these scenarios, given the curve of each of their months. A month's depend on nothing later.
    pub fn exposures(
        &self,
        (series, paths): (&[Series], &[Path<'_>]),
        strips: &[Vec<Strip>],
        sides: usize,
        engine: Engine<'_>,
    ) -> Vec<Exposures> {
        let (block, months) = (&self.sample, paths[0].nrows() - 1);
        let width = series.len() + 1;
        let values = vec![0.0; block.segments.len() * months * sides * width];
        let blank =
            |_| Exposures { values: values.clone(), months, sides, width, size: 0.0, outside: 0.0 };
        let mut all = Vec::from_iter(paths.iter().map(blank));
        let levels = |strips: &Vec<Strip>| {
            Vec::from_iter((0..months).map(|month| self.rates(month, &strips[month])))
        };
        let levels = Vec::from_iter(strips.iter().map(levels));
        for Member { contract, cover: (target, multiples), surfaces } in &self.members {
            let contract = &block.contracts[*contract];
            let each = &mut |now: &Position<'_>| {
                let size = now.account + now.guarantee;
                let Some(surface) = surfaces.get(now.month).filter(|_| size > 0.0) else { return };
                let (own, level) = (&mut all[now.path], levels[now.path][now.month]);
                let state = State {
                    account: now.account / size,
                    other_guarantee: now.other_guarantee / size,
                    rates: level.clamp(-MOST_RATES, MOST_RATES),
                };
                own.size += size;
                own.outside +=
                    if state.rates == level && surface.covers(state.account) { 0.0 } else { size };
                let fitted = surface.at(&state);
                for (side, multiple) in multiples[..sides].iter().enumerate() {
                    let start = own.start(contract.segment, now.month, side);
                    let (values, size) = (&mut own.values[start..start + width], multiple * size);
                    values[width - 1] += size * fitted.rho / RATE_SPREAD;
                    for &(column, share) in now.shares {
                        values[column] += size * fitted.delta * share;
                    }
                }
            };
            engine.run(Watching { block, contract, target, series, paths, each });
        }
        all
    }
}
