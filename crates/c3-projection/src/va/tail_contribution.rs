//! Each contract's own weighted sum of its flows over scenarios, with no table of contracts by scenarios.

use c3_scenarios::{Path, ScenarioSet};
use rayon::prelude::*;

use super::contract_batch::{self, BATCH_SIZE, Row, runs_of};
use super::flows::{CashFlows, Flow, Observer, Sink};
use super::market::{Columns, Market};
use super::model::{Block, Contract};
use super::plan::Plan;
use crate::simd::{Kernel, Lanes};
use crate::work::Engine;

/// The most memory for the weights that are held at once, unless one vector's are more.
const WEIGHT_BYTES: usize = 48 << 20;

/// The weight of each flow in each month, for each of some classes of contract.
pub trait Weights: Sync {
    /// The class of a contract.
    fn class(&self, contract: &Contract) -> usize;
    /// Each class's weights, under the scenario at this place in the set.
    fn of(&self, position: usize, path: &Path<'_>) -> Vec<CashFlows>;
}

impl Block {
    /// For each of these contracts, the sum of its flows times their weights. Scenarios are added in the set's
    /// order, and may all be held at once, so the set should have at most a few hundred.
    pub fn tail_contributions(
        &self,
        contracts: &[Contract],
        set: &ScenarioSet,
        engine: Engine<'_>,
        weights: &dyn Weights,
    ) -> Vec<f64> {
        engine.run(Contributions { block: self, contracts, set, engine, weights })
    }
}

struct Contributions<'a> {
    block: &'a Block,
    contracts: &'a [Contract],
    set: &'a ScenarioSet,
    engine: Engine<'a>,
    weights: &'a dyn Weights,
}

/// A batch's sums under one vector of scenarios.
struct Sums<'a, L> {
    classes: &'a [usize],
    /// By class, then by month.
    weights: &'a [Vec<Row<L>>],
    sums: &'a mut [L],
}

impl<L: Lanes> Sink<L> for Sums<'_, L> {
    #[inline(always)]
    fn at(&mut self, contract: usize, month: usize) -> impl Observer<L> {
        Weighted(&self.weights[self.classes[contract]][month], &mut self.sums[contract])
    }

    #[inline(always)]
    fn up_to(&mut self, _: usize) -> impl Sink<L> {
        Sums { sums: self.sums, ..*self }
    }
}

struct Weighted<'a, L>(&'a Row<L>, &'a mut L);

impl<L: Lanes> Observer<L> for Weighted<'_, L> {
    #[inline(always)]
    fn record(&mut self, flow: Flow, amount: L) {
        *self.1 = self.1.plus_product(self.0[flow as usize], amount);
    }
}

impl Kernel for Contributions<'_> {
    type Output = Vec<f64>;

    fn run<L: Lanes>(self, zero: L) -> Vec<f64> {
        let (columns, months) =
            (Columns::new(self.block, self.contracts, self.set.series()), self.set.months());
        let positions: Vec<usize> = (0..self.set.count()).collect();
        let vector = |positions: &[usize]| {
            let paths: Vec<Path<'_>> = positions.iter().map(|&at| self.set.path(at)).collect();
            let mut weights: Vec<Vec<Row<L>>> = Vec::new();
            for (lane, (&at, path)) in positions.iter().zip(&paths).enumerate() {
                let classes = self.weights.of(at, path);
                weights.resize_with(classes.len(), || vec![[zero; Flow::COUNT]; months + 1]);
                for (rows, given) in weights.iter_mut().zip(classes) {
                    let pairs = rows.as_flattened_mut().iter_mut().zip(given.0.as_flattened());
                    pairs.for_each(|(weight, &given)| *weight.lane_mut(lane) = given);
                }
            }
            (Market::new(zero, &columns, &paths), weights, positions.len())
        };
        let vector_bytes = self.block.segments.len() * (months + 1) * size_of::<Row<L>>()
            + columns.index_linked_size(months) * size_of::<L>() / 2;
        let mut totals = vec![0.0; self.contracts.len()];
        for positions in positions.chunks(L::COUNT * (WEIGHT_BYTES / vector_bytes.max(1)).max(1)) {
            let vectors: Vec<_> = positions.par_chunks(L::COUNT).map(vector).collect();
            let add = |(contracts, totals): (&[Contract], &mut [f64])| {
                if self.engine.is_stopped() {
                    return;
                }
                let plans: Vec<_> = contracts
                    .iter()
                    .map(|contract| Plan::new(self.block, contract, months))
                    .collect();
                let classes: Vec<usize> =
                    contracts.iter().map(|one| self.weights.class(one)).collect();
                for (market, weights, lanes) in &vectors {
                    let sums = &mut vec![zero; contracts.len()];
                    let mut sink = Sums { classes: &classes, weights, sums };
                    zero.vectorized(
                        #[inline(always)]
                        || contract_batch::project(zero, &plans, market, &mut sink),
                    );
                    for (total, sum) in totals.iter_mut().zip(sink.sums) {
                        (0..*lanes).for_each(|lane| *total += sum.lane(lane));
                    }
                }
                (self.engine.progress)((contracts.len() * positions.len()) as u64);
            };
            let (batches, mut rest) = (runs_of(BATCH_SIZE, self.contracts), &mut totals[..]);
            let sums = batches.iter().filter_map(|batch| rest.split_off_mut(..batch.len()));
            batches.par_iter().copied().zip(sums.collect::<Vec<_>>()).for_each(add);
        }
        totals
    }
}
