//! Each contract's present value along each path, at discount factors that the paths share.

use c3_scenarios::{Path, Series};
use rayon::prelude::*;

use super::contract_batch::{self, BATCH_SIZE};
use super::flows::{Flow, Observer, Sink};
use super::market::{Columns, Market};
use super::model::{Block, Contract};
use super::plan::Plan;
use super::target::Target;
use crate::simd::{Kernel, Lanes};
use crate::work::Engine;

/// Some paths, and what is valued on them.
pub(crate) struct Outlook<'a> {
    pub(crate) paths: Vec<Path<'a>>,
    /// For each month from 0, the discount factors of its start and its end.
    pub(crate) discounts: &'a [[f64; 2]],
    /// By product.
    pub(crate) targets: &'a [Target],
}

impl Block {
    /// For each of these contracts, its values by outlook and then by path.
    pub(crate) fn present_values(
        &self,
        contracts: &[Contract],
        series: &[Series],
        outlooks: &[Outlook<'_>],
        engine: Engine<'_>,
    ) -> Vec<Vec<f64>> {
        let columns = Columns::new(self, contracts, series);
        engine.run(Valuing { block: self, contracts, columns, outlooks })
    }
}

struct Valuing<'a, 'b> {
    block: &'a Block,
    contracts: &'a [Contract],
    columns: Columns,
    outlooks: &'a [Outlook<'b>],
}

/// A batch's sums under one vector of paths.
struct Sums<'a, L> {
    contracts: &'a [Contract],
    discounts: &'a [[f64; 2]],
    targets: &'a [Target],
    sums: &'a mut [L],
}

impl<L: Lanes> Sink<L> for Sums<'_, L> {
    #[inline(always)]
    fn at(&mut self, contract: usize, month: usize) -> impl Observer<L> {
        let target = &self.targets[self.contracts[contract].product];
        Discounted(target, self.discounts[month], &mut self.sums[contract])
    }

    #[inline(always)]
    fn up_to(&mut self, _: usize) -> impl Sink<L> {
        Sums { sums: self.sums, ..*self }
    }
}

struct Discounted<'a, L>(&'a Target, [f64; 2], &'a mut L);

impl<L: Lanes> Observer<L> for Discounted<'_, L> {
    #[inline(always)]
    fn wants_rider_fees(&self) -> bool {
        true
    }

    #[inline(always)]
    fn record(&mut self, flow: Flow, amount: L) {
        let [at_start, at_end] = self.0.of(flow);
        if at_start != 0.0 || at_end != 0.0 {
            *self.2 = *self.2 + amount.times(at_start * self.1[0] + at_end * self.1[1]);
        }
    }
}

impl Kernel for Valuing<'_, '_> {
    type Output = Vec<Vec<f64>>;

    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        let months = self.outlooks[0].discounts.len() - 1;
        let vectors = self
            .outlooks
            .iter()
            .flat_map(|one| one.paths.chunks(L::COUNT).map(move |paths| (one, paths)));
        let vectors: Vec<_> = Vec::from_iter(vectors)
            .into_par_iter()
            .map(|(outlook, paths)| (outlook, Market::new(zero, &self.columns, paths), paths.len()))
            .collect();
        let batch = |contracts: &[Contract]| {
            let plans =
                Vec::from_iter(contracts.iter().map(|one| Plan::new(self.block, one, months)));
            let mut values = vec![Vec::new(); contracts.len()];
            for (Outlook { discounts, targets, .. }, market, lanes) in &vectors {
                let mut sink =
                    Sums { contracts, discounts, targets, sums: &mut vec![zero; contracts.len()] };
                zero.vectorized(
                    #[inline(always)]
                    || contract_batch::project(zero, &plans, market, &mut sink),
                );
                for (values, sum) in values.iter_mut().zip(sink.sums) {
                    values.extend((0..*lanes).map(|lane| sum.lane(lane)));
                }
            }
            values
        };
        self.contracts.par_chunks(BATCH_SIZE / 4).flat_map_iter(batch).collect()
    }
}
