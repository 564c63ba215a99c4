//! Roughly what a run will take. The costs are those measured in `docs/scale.md`.

use c3_model::Valuation;
use c3_projection::va::{Block, Contract, Flow};
use c3_scenarios::ScenarioSet;
use c3_statutory::Settings;

use crate::annuities::Annuities;

/// Core-seconds for one step of a basic contract, of one with more monthly terms, of a cohort on prescribed
/// assumptions, of allocation, and of Phase I.
const BASIC: f64 = 3e-9;
const FEATURED: f64 = 7e-9;
const PRESCRIBED: f64 = 5e-9;
const ALLOCATED: f64 = 6e-9;
const FIXED: f64 = 7e-9;
/// What each fund after the first adds to a step.
const FURTHER_FUND: f64 = 2e-9;
/// For each month of a contract, however few the scenarios; and of a scenario, however few the contracts.
const CONTRACT_MONTH: f64 = 150e-9;
const SCENARIO_MONTH: f64 = 1e-6;
/// For each month of a scenario and segment, over all the rounds of iterated assets.
const BACKED_MONTH: f64 = 40e-6;
/// For each month of a scenario: of a product in a segment, and of a segment.
const CELL_MONTH: f64 = 25e-9;
const SEGMENT_MONTH: f64 = 300e-9;
/// For each month of a hedge's sampled contract, on a fitting path or a scenario; and of a scenario's curve.
const HEDGED_MONTH: f64 = 350e-9;
const CURVE_MONTH: f64 = 6e-6;
/// For each month, the nested valuations and the fair value.
const EVIDENCE_MONTH: f64 = 20e-3;
/// For reading a product and writing it out.
const PRODUCT: f64 = 200e-6;
const PRODUCT_BYTES: f64 = 38e3;
/// The cohorts, and the scenarios, on which the error of drawn cohorts is measured.
const COHORTS_INSPECTED: [f64; 2] = [750.0, 32.0];
/// The contracts that stand for the block.
const SAMPLE: usize = 500;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) core_seconds: f64,
    /// On the current thread pool.
    pub(crate) bytes: u64,
}

/// What the threads hold while they project, or while they allocate if that is more.
fn working_bytes(block: &Block, set: &ScenarioSet, settings: &Settings, cells: f64) -> f64 {
    const LANES: f64 = 16.0;
    let (threads, column) =
        (rayon::current_num_threads() as f64, set.months() as f64 * 8.0 * LANES);
    let (totals, market) =
        (Flow::COUNT as f64 * column, column * (2 * set.series().len() + block.funds.len()) as f64);
    let vectors = (set.count() as f64 / LANES).ceil();
    let at_once = |kept: f64, most: f64| (48e6 / (kept * totals)).min(most).floor().max(1.0);

    let pools = settings.pools(block).cells().len() as f64;
    let chunks = cells.max(block.contracts.len() as f64 / 1024.0);
    let batch = at_once(pools, (vectors / (16.0 * threads / chunks).ceil()).min(16.0));
    let batches = (1.0 + (threads - 1.0) / chunks).ceil().min((vectors / batch).ceil());
    let projecting = batch * (batches * (pools * totals + market) + 2.0 * threads * totals);

    let segments = block.segments.len() as f64;
    let tail = at_once(segments, (0.3 * vectors).ceil().min(8.0));
    projecting.max(tail * (segments * totals + market))
}

impl Estimate {
    pub(crate) fn of(inputs: &Valuation) -> Self {
        let set = &inputs.scenarios;
        let [scenarios, months] = [set.count(), set.months()].map(|count| count as f64);
        let years = inputs.horizon_years as f64 + 1.0;
        // The first is what each case holds, and the second what the process holds once.
        let (mut seconds, mut bytes, mut once) =
            (scenarios * months * SCENARIO_MONTH, 0.0, 14e6 + set.bytes() as f64);
        if let Some(c3_model::Annuities { block, settings, .. }) = &inputs.annuities {
            let every = block.contracts.len().div_ceil(SAMPLE);
            let sample =
                block.with_contracts(block.contracts.iter().step_by(every).cloned().collect());
            let (annuities, scale) = (
                Annuities::new(&sample, set, settings),
                block.contracts.len() as f64 / sample.contracts.len() as f64,
            );
            let cost = |block: &Block, each: &dyn Fn(bool) -> f64| -> f64 {
                let of = |one: &Contract| {
                    let funds = FURTHER_FUND * one.holdings.len().saturating_sub(1) as f64;
                    let (is_basic, months, with_cohorts) = block.work(one, set.months());
                    months as f64 * (scenarios * funds + CONTRACT_MONTH)
                        + with_cohorts as f64 * scenarios * each(is_basic)
                };
                scale * block.contracts.iter().map(of).sum::<f64>()
            };
            let contributions = 0.3 * annuities.rules_allocated_by_tail().count() as f64;
            seconds += cost(
                &sample,
                &|is_basic| if is_basic { BASIC } else { FEATURED } + contributions * ALLOCATED,
            );
            seconds +=
                annuities.prescribed.as_ref().map_or(0.0, |block| cost(block, &|_| PRESCRIBED));

            let (projections, segments) =
                (1.0 + f64::from(annuities.prescribed.is_some()), block.segments.len() as f64);
            let contracts = scale
                * (sample.contracts.len()
                    + annuities.prescribed.as_ref().map_or(0, |block| block.contracts.len()))
                    as f64;
            bytes += 400.0 * contracts
                + projections
                    * scenarios
                    * (130.0 * years + 500.0 * segments + 24.0 * block.products.len() as f64);
            bytes += contributions * scenarios / 16.0 * block.contracts.len() as f64;
            if settings.backing.is_some() {
                seconds += projections * scenarios * months * segments * BACKED_MONTH;
                bytes += scenarios * months * (48.0 + 100.0 * segments * projections);
            }
            let [cells, products] =
                [block.cells().len(), block.products.len()].map(|count| count as f64);
            seconds += products * PRODUCT
                + projections * months * scenarios.max(16.0) * cells * CELL_MONTH
                + projections * months * scenarios * segments * SEGMENT_MONTH;
            if settings
                .standard_projection
                .as_ref()
                .is_some_and(|terms| terms.cohorts.drawn.is_some())
            {
                let [cohorts, scenarios] = COHORTS_INSPECTED;
                seconds +=
                    cohorts * months * (scenarios * (PRESCRIBED + ALLOCATED) + CONTRACT_MONTH);
            }
            if let Some((program, _)) = settings.future_hedging() {
                let sampled = program.sample.min(block.contracts.len());
                let paths = program.paths(sampled, set.months()) as f64;
                let (sampled, threads) = (sampled as f64, rayon::current_num_threads() as f64);
                let evidence = EVIDENCE_MONTH * (sampled / 96.0).max(0.1);
                seconds += months
                    * (sampled * (paths + scenarios) * HEDGED_MONTH
                        + scenarios * CURVE_MONTH
                        + evidence);
                let columns = program.model.series().len() as f64;
                once += months
                    * (paths * (8.0 * columns + 28.0 * threads.min(sampled))
                        + 1200.0 * sampled
                        + 130e3 * threads);
                bytes += scenarios * (140.0 * years + segments * (500.0 + 16.0 * months));
            }
            once += products * PRODUCT_BYTES + working_bytes(block, set, settings, cells);
        }
        for portfolio in inputs.phase1.iter().flat_map(|phase1| &phase1.book.portfolios) {
            let (contracts, bonds) =
                (portfolio.contracts.len() as f64, portfolio.assets.len() as f64);
            seconds += (contracts + bonds) * scenarios * 12.0 * years * FIXED;
            bytes += 150.0 * contracts + 400.0 * scenarios * years;
            once += 40.0 * 64.0 * contracts;
        }
        let tests = inputs.sensitivities.len() as f64;
        Self {
            core_seconds: seconds * (1.0 + tests),
            bytes: (once + bytes * (1.0 + tests.min(1.0))) as u64,
        }
    }
}
