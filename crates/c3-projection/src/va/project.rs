//! Every contract under every scenario, on vectors and threads.
//!
//! A unit of work is a batch of scenarios by a chunk of contracts. A scenario's totals are added
//! contract by contract within a chunk and chunk by chunk after that, and chunks depend on the
//! contracts alone. So threads, vector widths and batch sizes cannot change a bit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use c3_scenarios::{Path, ScenarioSet};

use super::contract_batch::{self, BATCH_SIZE, Row, runs_of};
use super::flows::{CashFlows, Flow};
use super::market::{Columns, Market};
use super::model::{Block, Cell, Contract};
use super::plan::Plan;
use super::target::Target;
use crate::simd::{Kernel, Lanes};
use crate::work::{Engine, OrderedSums, sum_in_order};

/// Contracts in a chunk. Changing it changes the order of the sums, and so the last bits.
const CHUNK: usize = 1024;
/// The most scenarios in a batch. A contract is planned once a batch.
const BATCH: usize = 256;
/// The most memory for one batch's totals.
const BATCH_BYTES: usize = 48 << 20;

/// One scenario, projected.
#[non_exhaustive]
pub struct Projected<'a> {
    /// Its place in the set.
    pub position: usize,
    /// The scenario.
    pub path: &'a Path<'a>,
    /// The flows of each of [`Totaling::pools`].
    pub cells: &'a [CashFlows],
    /// For each product, the present values of its fees, death claims and living claims.
    pub by_product: Vec<[f64; 3]>,
    /// The present value of [`Totaling::targets`].
    pub target: f64,
}

/// What is kept apart as contracts are added up.
pub trait Totaling: Sync {
    /// Where monthly flows are added.
    fn pools(&self) -> &Pools;

    /// The discount factor of each month from 0.
    fn discounts(&self, path: &Path<'_>) -> Vec<f64>;

    /// What is hedged of each product; empty if nothing is.
    fn targets(&self) -> &[Target] {
        &[]
    }
}

/// A block's cells, joined where nothing needs their months apart. Memory then does not grow with the products.
#[derive(Debug, Clone)]
pub struct Pools {
    /// For each product, the first of its kind.
    firsts: Vec<usize>,
    cells: Vec<Cell>,
}

impl Pools {
    /// Products of one kind share a pool in each segment.
    pub fn new<K: Ord>(block: &Block, kind: impl Fn(usize) -> K) -> Self {
        let mut known = BTreeMap::new();
        let first = |product| *known.entry(kind(product)).or_insert(product);
        let firsts: Vec<usize> = (0..block.products.len()).map(first).collect();
        let pool = |one: &Contract| Cell { product: firsts[one.product], ..one.cell() };
        let cells: BTreeSet<Cell> = block.contracts.iter().map(pool).collect();
        Self { cells: cells.into_iter().collect(), firsts }
    }

    /// Each pool, as the cell of the first product of its kind.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The place of a cell's pool.
    pub fn place(&self, cell: Cell) -> usize {
        let pool = Cell { product: self.firsts[cell.product], ..cell };
        self.cells.partition_point(|&known| known < pool)
    }
}

impl Block {
    /// Projects every contract to the end of the set's scenarios, which must hold
    /// [`Block::series`]. Each scenario's flows are reduced as soon as they are complete.
    pub fn project<T: Send + Sync>(
        &self,
        set: &ScenarioSet,
        engine: Engine<'_>,
        totaling: &dyn Totaling,
        reduce: impl Fn(Projected<'_>) -> T + Sync,
    ) -> Vec<T> {
        let slots: Vec<OnceLock<T>> = (0..set.count()).map(|_| OnceLock::new()).collect();
        self.project_each(set, engine, totaling, &|projected| {
            slots[projected.position].get_or_init(|| reduce(projected));
        });
        let filled = slots.into_iter().map(OnceLock::into_inner).collect::<Option<_>>();
        filled.expect("every scenario is in a batch")
    }

    /// The same, handing each scenario to `done`. An engine that is stopped leaves some out.
    // Not generic, so that the kernel is compiled in this crate and with its settings.
    pub fn project_each(
        &self,
        set: &ScenarioSet,
        engine: Engine<'_>,
        totaling: &dyn Totaling,
        done: Done<'_>,
    ) {
        engine.run(Request { block: self, set, engine, totaling, done });
    }
}

type Done<'a> = &'a (dyn Fn(Projected<'_>) + Sync);

struct Request<'a> {
    block: &'a Block,
    set: &'a ScenarioSet,
    engine: Engine<'a>,
    totaling: &'a dyn Totaling,
    done: Done<'a>,
}

impl Kernel for Request<'_> {
    type Output = ();

    fn run<L: Lanes>(self, zero: L) {
        let mut contracts: Vec<&Contract> = self.block.contracts.iter().collect();
        // Neighbors with the same anniversary and funds find the same growth in the cache.
        contracts.sort_by_cached_key(|contract| {
            let to_withdrawals = contract.withdrawal_start_age.saturating_sub(contract.age(1));
            let funds = contract.holdings.iter().fold(0_u64, |all, one| all | 1 << (one.fund % 64));
            (contract.cell(), contract.months_in_force % 12, funds, to_withdrawals)
        });
        let of_one_cell = contracts.chunk_by(|a, b| a.cell() == b.cell());
        let mut chunks: Vec<_> = of_one_cell.flat_map(|run| runs_of(CHUNK, run)).collect();
        if chunks.is_empty() {
            chunks.push(&[]);
        }

        let cells = self.totaling.pools().cells();
        let vectors = self.set.count().div_ceil(L::COUNT);
        let columns = Columns::new(self.block, &self.block.contracts, self.set.series());
        let vector_bytes = cells.len() * (self.set.months() + 1) * size_of::<Row<L>>()
            + columns.index_linked_size(self.set.months()) * size_of::<L>() / 2;
        // Smaller batches where that is what it takes to keep every thread busy to the end.
        let batches_wanted = (16 * rayon::current_num_threads()).div_ceil(chunks.len());
        let per_batch = (BATCH / L::COUNT).min(BATCH_BYTES / vector_bytes.max(1));
        let per_batch = per_batch.min(vectors / batches_wanted).max(1);
        let batches = vectors.div_ceil(per_batch);

        let job = Job {
            columns,
            batches: (0..batches).map(|_| Mutex::default()).collect(),
            request: self,
            zero,
            chunks,
            vectors,
            per_batch,
        };
        sum_in_order(&job, batches, job.chunks.len(), job.request.engine);
    }
}

/// A batch's totals: for each vector of scenarios, a row for each month from 0.
type Totals<L> = Vec<Row<L>>;

/// One vector of scenarios.
struct Scenarios<'a, L> {
    paths: Vec<Path<'a>>,
    market: Market<L>,
    discounts: Vec<L>,
}

/// A batch's chunks so far.
struct Sum<L> {
    pools: BTreeMap<usize, Totals<L>>,
    /// The cell whose chunks are coming in. It joins its pool once it is whole.
    open: Option<Totals<L>>,
    /// By product, then by vector.
    by_product: Vec<Vec<[L; 4]>>,
}

impl<L> Default for Sum<L> {
    fn default() -> Self {
        Self { pools: BTreeMap::new(), open: None, by_product: Vec::new() }
    }
}

/// Those of fees, death claims, living claims and any target. Withdrawals are paid at the start of their month.
#[inline(always)]
fn present_values<L: Lanes>(
    zero: L,
    totals: &[Row<L>],
    discounts: &[L],
    target: Option<&Target>,
) -> [L; 4] {
    let [mut fees, mut deaths, mut withdrawals, mut others, mut hedged] = [zero; 5];
    for (row, factors) in totals[1..].iter().zip(discounts.windows(2)) {
        fees = fees + row[Flow::Fees as usize] * factors[1];
        deaths = deaths + row[Flow::DeathClaims as usize] * factors[1];
        withdrawals = withdrawals + row[Flow::WithdrawalClaims as usize] * factors[0];
        others = others + row[Flow::OtherClaims as usize] * factors[1];
        if let Some(target) = target {
            hedged = hedged + target.value(row, factors);
        }
    }
    [fees, deaths, withdrawals + others, hedged]
}

/// A batch's vectors, each made by the first thread to need it.
type Batch<'a, L> = Arc<Vec<OnceLock<Scenarios<'a, L>>>>;

struct Job<'a, L> {
    request: Request<'a>,
    zero: L,
    columns: Columns,
    chunks: Vec<&'a [&'a Contract]>,
    vectors: usize,
    per_batch: usize,
    batches: Vec<Mutex<Option<Batch<'a, L>>>>,
}

impl<'a, L: Lanes> Job<'a, L> {
    fn vectors_of(&self, batch: usize) -> Range<usize> {
        batch * self.per_batch..self.vectors.min((batch + 1) * self.per_batch)
    }

    fn positions_of(&self, vectors: Range<usize>) -> Range<usize> {
        vectors.start * L::COUNT..self.request.set.count().min(vectors.end * L::COUNT)
    }

    fn batch(&self, batch: usize) -> Batch<'a, L> {
        let mut slot = self.batches[batch].lock().unwrap_or_else(PoisonError::into_inner);
        let unmade = || Arc::new(self.vectors_of(batch).map(|_| OnceLock::new()).collect());
        Arc::clone(slot.get_or_insert_with(unmade))
    }

    fn scenarios(&self, vector: usize) -> Scenarios<'a, L> {
        let set = self.request.set;
        let paths: Vec<_> = self.positions_of(vector..vector + 1).map(|at| set.path(at)).collect();
        let mut discounts = vec![self.zero; set.months() + 1];
        for (lane, path) in paths.iter().enumerate() {
            let factors = discounts.iter_mut().zip(self.request.totaling.discounts(path));
            factors.for_each(|(lanes, factor)| *lanes.lane_mut(lane) = factor);
        }
        Scenarios { market: Market::new(self.zero, &self.columns, &paths), paths, discounts }
    }

    fn added(&self, totals: Option<Totals<L>>, part: Totals<L>) -> Totals<L> {
        let Some(mut totals) = totals else { return part };
        self.zero.vectorized(
            #[inline(always)]
            || {
                for (total, amount) in totals.as_flattened_mut().iter_mut().zip(part.as_flattened())
                {
                    *total = *total + *amount;
                }
            },
        );
        totals
    }
}

impl<L: Lanes> OrderedSums for Job<'_, L> {
    /// With each vector's present values.
    type Part = (Totals<L>, Vec<[L; 4]>);
    type Sum = Sum<L>;

    fn work(&self, batch: usize, chunk: usize) -> Self::Part {
        let (slots, vectors) = (self.batch(batch), self.vectors_of(batch));
        let months = self.request.set.months();
        let first = self.chunks[chunk].first();
        let target = first.and_then(|one| self.request.totaling.targets().get(one.product));
        let mut totals = vec![[self.zero; Flow::COUNT]; vectors.len() * (months + 1)];
        let scenarios = |at: usize| slots[at].get_or_init(|| self.scenarios(vectors.start + at));
        // Threads start at different vectors, so that they share the making of the scenarios.
        for at in 0..vectors.len() {
            scenarios((at + chunk * (vectors.len() / 2 + 1)) % vectors.len());
        }

        for batch in runs_of(BATCH_SIZE, self.chunks[chunk]) {
            let plans: Vec<_> =
                batch.iter().map(|c| Plan::new(self.request.block, c, months)).collect();
            for (at, totals) in totals.chunks_mut(months + 1).enumerate() {
                let market = &scenarios(at).market;
                self.zero.vectorized(
                    #[inline(always)]
                    || {
                        contract_batch::project(
                            self.zero,
                            &plans,
                            market,
                            &mut contract_batch::Totals(totals, target.is_some()),
                        )
                    },
                );
            }
            (self.request.engine.progress)(
                (plans.len() * self.positions_of(vectors.clone()).len()) as u64,
            );
        }
        let values = totals.chunks(months + 1).enumerate().map(|(at, totals)| {
            let discounts = &scenarios(at).discounts;
            self.zero.vectorized(
                #[inline(always)]
                || present_values(self.zero, totals, discounts, target),
            )
        });
        let values = values.collect();
        (totals, values)
    }

    fn add(&self, sum: &mut Sum<L>, chunk: usize, (part, values): Self::Part) {
        let cell_of = |chunk: usize| Some(self.chunks.get(chunk)?.first()?.cell());
        let Some(cell) = cell_of(chunk) else { return };
        sum.by_product.resize(self.request.block.products.len(), Vec::new());
        let known = &mut sum.by_product[cell.product];
        known.resize(values.len(), [self.zero; 4]);
        for (total, value) in known.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
            *total = *total + *value;
        }
        let totals = self.added(sum.open.take(), part);
        if cell_of(chunk + 1) == Some(cell) {
            sum.open = Some(totals);
        } else {
            let place = self.request.totaling.pools().place(cell);
            let totals = self.added(sum.pools.remove(&place), totals);
            sum.pools.insert(place, totals);
        }
    }

    fn finish(&self, batch: usize, sum: Sum<L>) {
        let (slots, months) = (self.batch(batch), self.request.set.months());
        *self.batches[batch].lock().unwrap_or_else(PoisonError::into_inner) = None;
        let paths = slots.iter().filter_map(OnceLock::get).flat_map(|scenarios| &scenarios.paths);
        for (at, (position, path)) in
            self.positions_of(self.vectors_of(batch)).zip(paths).enumerate()
        {
            let flows = |totals: &Totals<L>| {
                let lane = |row: &Row<L>| row.each_ref().map(|total| total.lane(at % L::COUNT));
                CashFlows(
                    totals[at / L::COUNT * (months + 1)..][..=months].iter().map(lane).collect(),
                )
            };
            let cells: Vec<CashFlows> = sum.pools.values().map(flows).collect();
            let values = |product: usize| {
                let vector =
                    sum.by_product.get(product).and_then(|vectors| vectors.get(at / L::COUNT));
                vector.map_or([0.0; 4], |values| values.map(|value| value.lane(at % L::COUNT)))
            };
            let values = (0..self.request.block.products.len()).map(values);
            let by_product =
                values.clone().map(|[fees, deaths, living, _]| [fees, deaths, living]).collect();
            let target = values.map(|[.., target]| target).sum();
            let path = &path.view().into();
            (self.request.done)(Projected { position, path, cells: &cells, by_product, target });
        }
    }
}
