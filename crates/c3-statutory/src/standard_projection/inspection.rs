//! What a company must know of its standard projection besides the amount.

use c3_aggregate::{Ranking, TailError, Worse};
use c3_projection::va::{Block, Contract};
use c3_projection::{Engine, Simd};
use c3_scenarios::ScenarioSet;

use super::{Cohort, Cohorts, StandardProjection};
use crate::reinsurance::share_kept;
use crate::rules::vm21::ScenarioReserves;
use crate::{Basis, Rule, ScenarioResult, Settings, Side, TailWeights};

/// The error of drawn cohorts is measured on about this many contracts, under this many tail scenarios.
const SAMPLED_CONTRACTS: f64 = 50.0;
const SAMPLED_SCENARIOS: usize = 32;

/// One side of reinsurance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Inspection {
    /// The number of the scenario whose reserve is nearest the CTE (VM-31 section 3.F.14.a.ii).
    pub(crate) scenario: u32,
    pub(crate) aggregation_impact: f64,
    /// The standard error that drawing cohorts gives the prescribed projections amount.
    pub(crate) cohort_error: Option<f64>,
}

fn by_contract(block: &Block) -> impl Iterator<Item = &[Contract]> {
    block.contracts.chunk_by(|a, b| a.id == b.id)
}

/// The variance of the mean of these values at `drawn` evenly spaced points of their cumulative weight,
/// over every start. The mean changes only at the starts that put a point on a boundary.
fn variance_of_draws(cohorts: &[(f64, f64)], drawn: f64) -> f64 {
    let mut total = 0.0;
    let bounds: Vec<f64> = cohorts
        .iter()
        .map(|&(weight, _)| {
            total += weight;
            total * drawn
        })
        .collect();
    let mut starts: Vec<f64> = bounds.iter().map(|bound| bound.fract()).chain([0.0, 1.0]).collect();
    starts.sort_by(f64::total_cmp);
    let exact: f64 = cohorts.iter().map(|(weight, value)| weight * value).sum();
    let value_at = |point: f64| {
        cohorts[bounds.partition_point(|&bound| bound < point).min(cohorts.len() - 1)].1
    };
    let squared_error = |pair: &[f64]| {
        let points = (0..drawn as u32).map(|at| f64::from(at) + (pair[0] + pair[1]) / 2.0);
        let error = points.map(value_at).sum::<f64>() / drawn - exact;
        (pair[1] - pair[0]) * error * error
    };
    starts.windows(2).map(squared_error).sum()
}

/// Some of the contracts that are split, each with its chance of being chosen. A contract's variance goes
/// with the square of its size, and so does that chance.
fn sample(company: &Block) -> (Vec<Contract>, Vec<f64>) {
    let split: Vec<&Contract> =
        company.contracts.iter().filter(|one| Cohorts::splits(company, one)).collect();
    let squared = |one: &Contract| {
        let size = one.count * one.account().max(one.living.amount());
        size * size
    };
    let total: f64 = split.iter().map(|one| squared(one)).sum();
    let (takes_all, mut reached) = (split.len() as f64 <= SAMPLED_CONTRACTS, 0.5_f64);
    let choose = |one: &&Contract| {
        let chance =
            if takes_all { 1.0 } else { (SAMPLED_CONTRACTS * squared(one) / total).min(1.0) };
        reached = reached.fract() + chance;
        (reached >= 1.0 && one.count > 0.0).then(|| ((*one).clone(), chance))
    };
    split.iter().filter_map(choose).unzip()
}

impl StandardProjection {
    /// Given the company's block and the prescribed one, and the results of each.
    pub fn inspect(
        &self,
        side: Side,
        [company, prescribed]: [&Block; 2],
        [own, results]: [&[ScenarioResult]; 2],
        set: &ScenarioSet,
        settings: &Settings,
        engine: Engine<'_>,
    ) -> Result<Inspection, TailError> {
        let kept = |contract: &Contract| share_kept(settings.treaties_on(side), contract.product);
        let reserves = ScenarioReserves::new(&settings.vm21, own[0].segments(side));
        let (mut totals, mut cte) = (vec![0.0; own.len()], 0.0);
        for at in 0..company.segments.len() {
            let reserve = |one: &ScenarioResult| {
                reserves.floored(&one.segments(side)[at], Basis::Of(Rule::Vm21))
            };
            totals.iter_mut().zip(own).for_each(|(total, one)| *total += reserve(one));
            let ranking =
                Ranking::new(own.iter().map(|one| (one.scenario, reserve(one))), Worse::Larger)?;
            cte += ranking.cte(settings.vm21.cte_level).value;
        }
        let distance = |at: usize| (totals[at] - cte).abs();
        let nearest =
            (0..own.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);

        // The note to section 6.A.1.a: what the contracts with no deficiency of their own give the others.
        let one_lane = Engine::new(Simd::Scalar).unwrap_or(engine);
        let mut rows = TailWeights::of_one(nearest, side, prescribed, &results[nearest], settings)
            .tail_contributions(0..1, prescribed, &prescribed.contracts, set, one_lane)
            .into_iter();
        let deficiency = |cohorts: &[Contract]| {
            kept(&cohorts[0]) * rows.by_ref().take(cohorts.len()).sum::<f64>()
        };
        let aggregation_impact =
            by_contract(prescribed).map(deficiency).map(|own| (-own).max(0.0)).sum();

        let cohort_error = self.cohorts.drawn.map(|drawn| {
            let (contracts, chances) = sample(company);
            let every_cohort =
                Self { cohorts: Cohorts { drawn: None, ..self.cohorts.clone() }, ..self.clone() };
            let block = every_cohort.block(&company.with_contracts(contracts), set).by_cohort();
            let tail = TailWeights::new(Rule::Vm21, side, company, results, settings)?
                .thinned(SAMPLED_SCENARIOS);
            let quiet = engine.reporting_to(&|_| {});
            let mut rows = tail
                .tail_contributions(0..tail.count(), &block, &block.contracts, set, quiet)
                .into_iter();
            let variance = |(cohorts, chance): (&[Contract], f64)| {
                let whole = |(row, part): (&Contract, f64)| {
                    let weight = Cohort::of(row, cohorts).weight;
                    (weight, kept(row) * part / weight)
                };
                let values: Vec<(f64, f64)> =
                    cohorts.iter().zip(rows.by_ref()).map(whole).collect();
                variance_of_draws(&values, drawn.into()) / chance
            };
            Ok(by_contract(&block)
                .zip(chances)
                .map(variance)
                .fold(0.0, |sum, one| sum + one)
                .sqrt())
        });
        Ok(Inspection {
            scenario: own[nearest].scenario,
            aggregation_impact,
            cohort_error: cohort_error.transpose()?,
        })
    }
}

#[cfg(test)]
mod tests {
    /// One draw is 10 with chance 0.3: a variance of 21. Of two draws, one is 10 with chance 0.6: 25 x 0.24.
    #[test]
    fn the_variance_of_one_draw_and_of_two() {
        let variances = [1.0, 2.0, 10.0]
            .map(|drawn| super::variance_of_draws(&[(0.3, 10.0), (0.7, 0.0)], drawn));
        assert!(
            variances.iter().zip([21.0, 6.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12),
            "{variances:?}"
        );
    }
}
