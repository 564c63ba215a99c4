//! How good the fitted hedge is, and the fair value test.

use c3_aggregate::TailError;
use c3_projection::Engine;
use c3_projection::hedging::{Bump, Exposure, Mean, PATHS_AT_ONCE, Valuer, sample};
use c3_projection::va::Block;
use ndarray::{Axis, s};
use serde::Serialize;

use super::greeks::Sampled;
use super::trades::{Hedger, HedgingResult};
use crate::rules::vm21::unfloored_cte;
use crate::{Figures, Rule, ScenarioResult, Warning, whole_dollars};

/// The contracts that stand for the block in its fair value, and its paths.
const FAIR_VALUE_SAMPLE: usize = 2048;
const FAIR_VALUE_PATHS: usize = 1024;
/// The months that are checked are those by which these shares of the exposure are past.
const CHECKED_AT: [f64; 3] = [0.15, 0.4, 0.7];
/// A hedge is called poor beyond these: an error in its Greeks, a share of months outside the fitted range,
/// and a share of the variance that it could remove but leaves.
const POOR_GREEKS: f64 = 0.2;
const OFTEN_OUTSIDE: f64 = 0.1;
const POOR_REMOVAL: f64 = 0.25;

/// The fitted Greeks beside those of a full valuation, in one month of one scenario.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/hedging.md")]
pub struct NestedCheck {
    pub scenario: u32,
    pub chosen_as: &'static str,
    pub month: usize,
    pub fitted_delta: f64,
    pub nested_delta: Sampled,
    pub fitted_rho: f64,
    pub nested_rho: Sampled,
}

/// VM-21 section 9.D. No amount has the cash value floor.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/hedging.md")]
pub struct FairValueTest {
    pub fair_value: Sampled,
    pub contracts: usize,
    pub best_efforts: f64,
    pub adjusted: f64,
    pub needs_explanation: bool,
}

/// What a validator needs in order to trust the best-efforts results.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/hedging.md")]
pub struct Evidence {
    pub sample_contracts: usize,
    pub fitting_paths: usize,
    pub nested_paths: usize,
    pub unhedged_deviation: f64,
    pub hedged_deviation: f64,
    pub variance_removed: Option<f64>,
    pub share_outside: f64,
    pub scenarios_outside: usize,
    pub delta_error: Option<f64>,
    pub rho_error: Option<f64>,
    pub nested: Vec<NestedCheck>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fair_value_test: Option<FairValueTest>,
}

/// The fitted Greeks' distance from the nested ones, beyond two standard errors of those, over their size.
/// A Greek counts as being of at least this size, so that one of next to nothing cannot be far out.
fn error(pairs: impl Iterator<Item = (f64, Sampled)> + Clone, least: f64) -> Option<f64> {
    let gap = |(fitted, nested): (f64, Sampled)| {
        ((fitted - nested.value).abs() - 2.0 * nested.standard_error).max(0.0)
    };
    let size: f64 =
        pairs.clone().map(|(fitted, nested)| nested.value.abs().max(fitted.abs()).max(least)).sum();
    (size > 0.0).then(|| pairs.map(gap).sum::<f64>() / size)
}

impl Hedger<'_> {
    fn valuer(&self, paths: usize) -> Valuer<'_> {
        let (model, set) = (&self.program.model, self.set);
        let curve = set.curve(&set.path(0), 0);
        Valuer { model, history: None, curve, horizon: set.months(), paths, by_contract: false }
    }

    /// The worst scenario without the trades and with them, and those in which the target costs the middle and the least.
    fn chosen(figures: &Figures, hedging: &[HedgingResult]) -> Vec<(usize, &'static str)> {
        let worst = |amounts: &[f64]| {
            (0..amounts.len()).rev().max_by(|&a, &b| amounts[a].total_cmp(&amounts[b]))
        };
        let mut by_cost = Vec::from_iter(0..hedging.len());
        by_cost.sort_by(|&a, &b| hedging[a].pv_target.total_cmp(&hedging[b].pv_target));
        let last = figures.rules().last().map(|(_, one)| one);
        let all = [
            (last.and_then(|one| worst(&one.amounts)), "worst_adjusted"),
            (last.and_then(|one| worst(one.best_efforts_amounts()?)), "worst_best_efforts"),
            (by_cost.get(by_cost.len() / 2).copied(), "median"),
            (by_cost.first().copied(), "cheapest"),
        ];
        let is_new = |&(at, one): &(usize, &(Option<usize>, _))| {
            all[..at].iter().all(|other| other.0 != one.0)
        };
        all.iter()
            .enumerate()
            .filter(is_new)
            .filter_map(|(_, &(place, why))| Some((place?, why)))
            .collect()
    }

    fn nested(
        &self,
        chosen: &[(usize, &'static str)],
        paths: usize,
        engine: Engine<'_>,
    ) -> Vec<NestedCheck> {
        let (set, sample, valuer) = (self.set, &self.proxy.sample, self.valuer(paths));
        let columns =
            Vec::from_iter(valuer.model.series().iter().filter_map(|series| set.column(series)));
        let (targets, mut checks) = (self.settings.hedge_targets(sample), Vec::new());
        // Delta is checked for the kind of move that the market makes: each index by as much as it is volatile.
        let volatilities = valuer.model.indices.iter().map(|&(_, volatility)| volatility);
        let greatest = volatilities.clone().fold(0.0, f64::max);
        let moves = Vec::from_iter(volatilities.map(|volatility| volatility / greatest));
        for &(position, chosen_as) in chosen.iter().filter(|_| !sample.contracts.is_empty()) {
            let path = [set.path(position)];
            let (exposures, in_the_model) =
                (self.exposures(&path, engine).1, path[0].select(Axis(1), &columns));
            // Month 0 is the same in every scenario.
            let later = CHECKED_AT
                .iter()
                .map(|&share| self.proxy.month_at(share))
                .filter(|&month| month > 0);
            let mut months =
                Vec::from_iter(checks.is_empty().then_some(0).into_iter().chain(later));
            months.dedup();
            for month in months {
                let history = in_the_model.slice(s![..=month, ..]);
                let valuer =
                    Valuer { history: Some(history), curve: set.curve(&path[0], month), ..valuer };
                let bumps = [Bump::Indices(&moves), Bump::Rate(None)];
                let nested =
                    valuer.measure(sample, &targets, &bumps, <[f64]>::to_vec, engine).total;
                let fitted = || (0..sample.segments.len()).map(|at| exposures[0].at(at, month, 0));
                let weighted = |one: Exposure<'_>| {
                    columns
                        .iter()
                        .zip(&moves)
                        .map(|(&at, weight)| weight * one.deltas[at])
                        .sum::<f64>()
                };
                checks.push(NestedCheck {
                    scenario: set.numbers()[position],
                    chosen_as,
                    month,
                    fitted_delta: fitted().map(weighted).sum(),
                    nested_delta: (&nested[1]).into(),
                    fitted_rho: fitted().map(|one| one.rho).sum(),
                    nested_rho: (&nested[2]).into(),
                });
            }
        }
        checks
    }

    /// The accounts, plus the risk-neutral value of all the other flows, against the two results.
    fn fair_value_test(
        &self,
        block: &Block,
        [adjusted, best_efforts]: [&[ScenarioResult]; 2],
        engine: Engine<'_>,
    ) -> Result<FairValueTest, TailError> {
        let (settings, sample) = (self.settings, sample(block, |_| true, FAIR_VALUE_SAMPLE, 1));
        let targets =
            Vec::from_iter((0..block.products.len()).map(|product| settings.all_flows(product)));
        let flows = self
            .valuer(FAIR_VALUE_PATHS)
            .measure(&sample, &targets, &[], <[f64]>::to_vec, engine)
            .total[0];
        // A cash value holds any modco reserve, and the charges that are not yet earned are the rest of the account.
        let unearned = |one: &c3_projection::va::Contract| {
            let kept = crate::reinsurance::share_kept(&settings.treaties, one.product);
            kept * one.count * (one.account() - block.cash_value(one))
        };
        let cash_value: f64 = adjusted[0].net.iter().map(|segment| segment.cash_value).sum();
        let value = cash_value + block.contracts.iter().map(unearned).sum::<f64>() + flows.value;
        let (adjusted, best_efforts) =
            (unfloored_cte(adjusted, settings)?, unfloored_cte(best_efforts, settings)?);
        Ok(FairValueTest {
            fair_value: Sampled { value, standard_error: flows.standard_error() },
            contracts: sample.contracts.len(),
            best_efforts,
            adjusted,
            needs_explanation: best_efforts < value.min(adjusted),
        })
    }

    /// Given the adjusted and the best-efforts results.
    pub fn evidence(
        &self,
        block: &Block,
        (results, hedging): ([&[ScenarioResult]; 2], &[HedgingResult]),
        figures: &Figures,
        engine: Engine<'_>,
    ) -> Result<Evidence, TailError> {
        let contracts = self.proxy.sample.contracts.len();
        let nested_paths =
            ((1 << 15) / contracts.max(1)).clamp(256, 2048).next_multiple_of(PATHS_AT_ONCE);
        let nested = self.nested(&Self::chosen(figures, hedging), nested_paths, engine);
        let (mut unhedged, mut hedged, mut outside) =
            (Mean::default(), Mean::default(), Mean::default());
        for one in hedging {
            unhedged.add(one.pv_target);
            hedged.add(one.pv_hedged());
            outside.add(one.outside);
        }
        let account: f64 =
            self.proxy.sample.contracts.iter().map(|one| one.count * one.account()).sum();
        let is_tested = self.settings.asks(Rule::Vm21);
        Ok(Evidence {
            sample_contracts: contracts,
            fitting_paths: self.paths,
            nested_paths,
            unhedged_deviation: unhedged.variance().sqrt(),
            hedged_deviation: hedged.variance().sqrt(),
            variance_removed: (unhedged.variance() > 0.0)
                .then(|| 1.0 - hedged.variance() / unhedged.variance()),
            share_outside: outside.value,
            scenarios_outside: hedging.iter().filter(|one| one.outside > OFTEN_OUTSIDE).count(),
            delta_error: error(
                nested.iter().map(|one| (one.fitted_delta, one.nested_delta)),
                0.002 * account,
            ),
            rho_error: error(
                nested.iter().map(|one| (one.fitted_rho, one.nested_rho)),
                0.02 * account,
            ),
            nested,
            fair_value_test: is_tested
                .then(|| self.fair_value_test(block, results, engine))
                .transpose()?,
        })
    }

    /// What the evidence calls for.
    pub fn warnings(&self, evidence: &Evidence) -> Vec<Warning> {
        let (program, mut warnings) = (self.program, Vec::new());
        let mut poor = |message: String| warnings.push(Warning::new("poor_hedge", message));
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        for (name, share, error) in [
            ("delta", program.delta, evidence.delta_error),
            ("rho", program.rho, evidence.rho_error),
        ] {
            if let Some(error) = error.filter(|&error| share > 0.0 && error > POOR_GREEKS) {
                poor(format!(
                    "The fitted {name} is {} from that of nested valuations, so the best-efforts results are not those of the strategy. Try more `hedging.paths`, and allow for what is left in `hedging.error`.",
                    percent(error)
                ));
            }
        }
        // Hedging a share of every risk would leave the square of the rest.
        let share = if program.delta > 0.0 { program.delta } else { program.rho };
        let expected =
            if program.delta > 0.0 { (1.0 - POOR_REMOVAL) * share * (2.0 - share) } else { 0.0 };
        if let Some(removed) =
            evidence.variance_removed.filter(|&removed| share > 0.0 && removed < expected)
        {
            poor(format!(
                "The hedge removes {} of the variance of its target. Check for risks that it leaves, such as rates or an index with no futures, and that `hedging.volatility` is near the scenarios'; or raise `hedging.sample`.",
                percent(removed)
            ));
        }
        if evidence.share_outside > OFTEN_OUTSIDE {
            poor(format!(
                "In {} of their months, by size, contracts are outside the range that the hedge was fitted on, where its Greeks are held level.",
                percent(evidence.share_outside)
            ));
        }
        let is_capped = |one: &crate::Treaty| one.annual_claim_cap.is_some();
        if self.settings.treaties.iter().any(is_capped) {
            let message = "A cap on claims belongs to no one contract, so the hedge's target and the fair value leave out a capped treaty on guarantees, and the cap on coinsurance. The scenarios' amounts have both.";
            warnings.push(Warning::new("capped_treaty", message));
        }
        if let Some(test) = evidence.fair_value_test.as_ref().filter(|test| test.needs_explanation)
        {
            let message = format!(
                "Without the cash value floor, the best-efforts result of {} is below both the fair value of {} and the adjusted result of {}. VM-21 section 9.D asks the company to explain why.",
                whole_dollars(test.best_efforts),
                whole_dollars(test.fair_value.value),
                whole_dollars(test.adjusted)
            );
            warnings.push(Warning::new("fair_value_test", message));
        }
        warnings
    }
}
