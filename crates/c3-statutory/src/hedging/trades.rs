//! The futures and swaps that a strategy holds along a scenario, and what they gain.

use c3_projection::Engine;
use c3_projection::audit::Scalar;
use c3_projection::hedging::{Exposure, Exposures, Proxy, SWAP_YEARS, Strip, Swaps, sample};
use c3_projection::va::{Block, Contract};
use c3_scenarios::{Path, ScenarioSet, Series};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::program::HedgingProgram;
use crate::Settings;
use crate::hedges::{Held, Scenario};

/// Scenarios whose curves and Greeks one thread holds at once.
const AT_ONCE: usize = 32;
/// The contracts that each place in the sample is filled from.
const CHOICES: usize = 4;

/// What one model segment holds through one month.
#[derive(Debug, Clone)]
struct Position {
    /// Dollars of each index at the month's start, negative where they are short.
    futures: Vec<f64>,
    /// The principal on which each swap receives fixed.
    swaps: Swaps,
    /// What it cost to trade into them.
    cost: f64,
}

/// What a dollar of each instrument does in one month.
#[derive(Debug, Clone)]
struct Returns {
    indices: Vec<f64>,
    cash: f64,
    swaps: Swaps,
}

/// One scenario's trading.
#[derive(Debug, Clone)]
pub struct Trades {
    /// For each future and then each swap, the names of its position and of its return.
    names: Vec<[String; 2]>,
    /// Each month's, from 1.
    returns: Vec<Returns>,
    /// By side of reinsurance, model segment, and month from 1.
    positions: Vec<Vec<Vec<Position>>>,
    outside: f64,
}

/// One scenario's gains after costs, by side of reinsurance, model segment, and month from 0.
#[derive(Debug, Clone)]
pub struct Gains {
    pub(crate) by_side: Vec<Vec<Vec<f64>>>,
    /// After reinsurance, by month from 0.
    pub(crate) costs: Vec<f64>,
    pub(crate) outside: f64,
}

/// What is kept of one scenario's hedging, after reinsurance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HedgingResult {
    /// The present value of the trades' gains, after their costs.
    pub pv_gains: f64,
    /// That of those costs.
    pub pv_costs: f64,
    /// That of what is hedged.
    pub pv_target: f64,
    /// That of the hedges that were held at the start.
    pub pv_held: f64,
    /// The gains of each year from 0, after costs.
    pub by_year: Vec<f64>,
    /// The share of the sample's months, by size, in a state that no fitting path had.
    pub outside: f64,
}

impl HedgingResult {
    /// The present value of the target less all the hedges' gains, before costs.
    pub fn pv_hedged(&self) -> f64 {
        self.pv_target - self.pv_gains - self.pv_costs - self.pv_held
    }
}

impl Trades {
    /// One segment's gains after costs, at the end of each month from 0.
    pub(crate) fn gains<R: Scalar>(&self, side: usize, segment: usize) -> Vec<R> {
        let month = |(month, (held, returns)): (usize, (&Position, &Returns))| {
            let given = |name: &str, value: f64| R::given(name, month, value);
            let (futures, swaps) = self.names.split_at(held.futures.len());
            let (mut on_futures, mut on_swaps) = (R::from(0.0), R::from(0.0));
            for (at, [position, gain]) in futures.iter().enumerate() {
                let excess = given(gain, returns.indices[at]) - given("cash_return", returns.cash);
                on_futures = on_futures + given(position, held.futures[at]) * excess;
            }
            for (at, [position, gain]) in swaps.iter().enumerate() {
                on_swaps =
                    on_swaps + given(position, held.swaps[at]) * given(gain, returns.swaps[at]);
            }
            let before_costs = on_futures.named_in("futures_gains", month)
                + on_swaps.named_in("swap_gains", month);
            (before_costs - given("trading_costs", held.cost)).named_in("hedging_gains", month)
        };
        let months = (1..).zip(self.positions[side][segment].iter().zip(&self.returns));
        [0.0.into()].into_iter().chain(months.map(month)).collect()
    }

    /// All that a valuation needs of them.
    pub fn totals(&self) -> Gains {
        let of_side =
            |side: usize| (0..self.positions[side].len()).map(|at| self.gains(side, at)).collect();
        let cost = |month: usize| self.positions[0].iter().map(|months| months[month].cost).sum();
        Gains {
            by_side: (0..self.positions.len()).map(of_side).collect(),
            costs: [0.0].into_iter().chain((0..self.returns.len()).map(cost)).collect(),
            outside: self.outside,
        }
    }
}

/// A strategy with its fitted Greeks.
pub struct Hedger<'a> {
    pub(super) program: &'a HedgingProgram,
    pub(super) settings: &'a Settings,
    pub(super) set: &'a ScenarioSet,
    pub(super) proxy: Proxy,
    pub(super) paths: usize,
    /// For each column of a scenario, the futures that stand for a dollar of it.
    mapping: Vec<Vec<(usize, f64)>>,
}

impl<'a> Hedger<'a> {
    /// Fits it. The set gives only its opening curve and its length.
    pub fn new(
        program: &'a HedgingProgram,
        block: &Block,
        set: &'a ScenarioSet,
        settings: &'a Settings,
        engine: Engine<'_>,
    ) -> Self {
        let covers =
            Vec::from_iter((0..block.products.len()).map(|at| program.covers(settings, at)));
        let is_hedged = |one: &Contract| program.trades() && !covers[one.product].is_empty();
        let sample = sample(block, is_hedged, program.sample, CHOICES);
        let paths = program.paths(sample.contracts.len(), set.months());
        let curve = set.curve(&set.path(0), 0);
        let proxy =
            Proxy::fit(sample, &covers, (&program.model, &curve), [set.months(), paths], engine);
        let future = |index: &Series| program.futures.iter().position(|known| known == index);
        let mapping = set.series().iter().map(|series| {
            let mix = program
                .mapping
                .iter()
                .filter(|(index, _)| index == series)
                .flat_map(|(_, mix)| mix);
            let mapped = mix.filter_map(|(index, weight)| Some((future(index)?, *weight)));
            mapped.chain(future(series).map(|at| (at, 1.0))).collect()
        });
        Self { program, settings, set, proxy, paths, mapping: mapping.collect() }
    }

    /// What `keep` makes of the trades in each of the scenarios at these places.
    pub fn trade<T: Send>(
        &self,
        positions: &[usize],
        engine: Engine<'_>,
        keep: impl Fn(Trades) -> T + Sync,
    ) -> Vec<T> {
        let batch = |positions: &[usize]| {
            let paths = Vec::from_iter(positions.iter().map(|&at| self.set.path(at)));
            let (strips, exposures) = self.exposures(&paths, engine);
            let each = paths.iter().zip(&strips).zip(&exposures);
            Vec::from_iter(
                each.map(|((path, strips), exposures)| keep(self.trades(path, strips, exposures))),
            )
        };
        positions
            .par_chunks(AT_ONCE)
            .filter(|_| !engine.is_stopped())
            .flat_map_iter(batch)
            .collect()
    }

    /// These scenarios' curves, and the fitted Greeks along them.
    pub(super) fn exposures(
        &self,
        paths: &[Path<'_>],
        engine: Engine<'_>,
    ) -> (Vec<Vec<Strip>>, Vec<Exposures>) {
        let curves = |path: &Path<'_>| {
            (0..path.nrows()).map(|month| Strip::new(&self.set.curve(path, month))).collect()
        };
        let (strips, sides) =
            (Vec::from_iter(paths.iter().map(curves)), self.settings.sides().len());
        let exposures = self.proxy.exposures((self.set.series(), paths), &strips, sides, engine);
        (strips, exposures)
    }

    /// The futures that bring the delta of all the hedges to the strategy's share of the target's.
    fn futures(&self, target: Exposure<'_>, held: &Held) -> Vec<f64> {
        let mut futures = vec![0.0; self.program.futures.len()];
        for (column, mix) in self.mapping.iter().enumerate() {
            let wanted = self.program.delta * target.deltas[column] - held.deltas[column];
            mix.iter().for_each(|&(future, weight)| futures[future] += weight * wanted);
        }
        futures
    }

    /// The same for the swaps. A band's forward rates are met by all the swaps that reach through it.
    fn swaps(&self, month: usize, target: Exposure<'_>, held: &Held, durations: &Swaps) -> Swaps {
        let bands = self.proxy.bands(month);
        let through = |at: usize| match bands.get(at) {
            Some(share) => {
                (held.rhos[at] - self.program.rho * target.rho * share) / durations[at]
                    - held.swaps[at]
            }
            None => 0.0,
        };
        std::array::from_fn(|at| through(at) - through(at + 1))
    }

    fn trades(&self, path: &Path<'_>, strips: &[Strip], exposures: &Exposures) -> Trades {
        let (program, scenario) = (self.program, Scenario { series: self.set.series(), path });
        let futures = if program.delta > 0.0 { &program.futures[..] } else { &[] };
        let swaps = if program.rho > 0.0 { &SWAP_YEARS[..] } else { &[] };
        let indices =
            Vec::from_iter(futures.iter().map(|index| Vec::from_iter(scenario.column(index))));
        let (rates, months) = (scenario.yields(program.cash_rate), self.set.months());
        let returns = Vec::from_iter((1..=months).map(|month| Returns {
            indices: indices.iter().map(|returns| returns[month]).collect(),
            cash: libm::pow(1.0 + rates[month - 1] / 2.0, 1.0 / 6.0) - 1.0,
            swaps: if swaps.is_empty() {
                Swaps::default()
            } else {
                strips[month - 1].gains(&strips[month])
            },
        }));
        let mut held = vec![
            vec![Held::none(self.set.series().len()); months];
            self.proxy.sample.segments.len()
        ];
        self.settings
            .hedges
            .iter()
            .for_each(|hedge| hedge.add_greeks(&scenario, &mut held[hedge.segment]));

        let of_segment = |side: usize, segment: usize| {
            let mut now =
                Position { futures: vec![0.0; futures.len()], swaps: Swaps::default(), cost: 0.0 };
            let month = |month: usize| {
                let is_due = month.is_multiple_of(program.rebalance_every.months() as usize);
                let (target, held) = (exposures.at(segment, month, side), &held[segment][month]);
                now.cost = 0.0;
                if is_due && !futures.is_empty() {
                    let wanted = self.futures(target, held);
                    let traded: f64 =
                        wanted.iter().zip(&now.futures).map(|(new, old)| (new - old).abs()).sum();
                    (now.futures, now.cost) = (wanted, program.futures_cost * traded);
                }
                if is_due && !swaps.is_empty() {
                    let (durations, mut annuity) = (strips[month].durations(), 0.0);
                    for (at, new) in
                        self.swaps(month, target, held, &durations).into_iter().enumerate()
                    {
                        annuity += durations[at];
                        now.cost += program.swap_cost * annuity * (new - now.swaps[at]).abs();
                        now.swaps[at] = new;
                    }
                }
                let through_the_month = now.clone();
                now.futures
                    .iter_mut()
                    .zip(&returns[month].indices)
                    .for_each(|(dollars, gain)| *dollars *= 1.0 + gain);
                through_the_month
            };
            (0..months).map(month).collect()
        };
        let of_side = |side| (0..held.len()).map(|segment| of_segment(side, segment)).collect();
        let names =
            futures.iter().map(|index| [format!("futures_{index}"), format!("return_{index}")]);
        let names = names.chain(
            swaps.iter().map(|years| [format!("swap_{years}y"), format!("swap_return_{years}y")]),
        );
        Trades {
            names: names.collect(),
            positions: (0..self.settings.sides().len()).map(of_side).collect(),
            returns,
            outside: exposures.share_outside(),
        }
    }
}
