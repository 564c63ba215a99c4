//! One set of inputs, from its projections to its figures.

use c3_projection::Engine;
use c3_report::Summary;
use c3_statutory::phase1::Phase1Scenario;

use crate::Error;
use crate::annuities::{Annuities, AnnuityResults};
use crate::passes::Passes;
use crate::phase1::Phase1;

/// A valuation as it stands, or under one sensitivity test.
pub(crate) struct Calculation<'a> {
    inputs: &'a c3_model::Valuation,
    annuities: Option<Annuities<'a>>,
    phase1: Option<Phase1<'a>>,
}

/// What a case gives.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub(crate) summary: Summary,
    pub(crate) annuities: Option<AnnuityResults>,
    pub(crate) phase1: Vec<Phase1Scenario>,
}

impl<'a> Calculation<'a> {
    pub(crate) fn new(inputs: &'a c3_model::Valuation) -> Self {
        let set = &inputs.scenarios;
        Self {
            inputs,
            annuities: inputs
                .annuities
                .as_ref()
                .map(|one| Annuities::new(&one.block, set, &one.settings)),
            phase1: inputs.phase1.as_ref().map(|one| Phase1::new(one, set)),
        }
    }

    /// About how many contract-scenarios it takes.
    pub(crate) fn work(&self, with_allocation: bool) -> u64 {
        let fixed =
            self.phase1.as_ref().map_or(0, Phase1::contracts) * self.inputs.scenarios.count();
        self.annuities.as_ref().map_or(0, |annuities| annuities.work(with_allocation))
            + fixed as u64
    }

    /// Runs these inputs, keeping nothing on the way.
    pub(crate) fn outcome(
        inputs: &c3_model::Valuation,
        engine: Engine<'_>,
    ) -> Result<Outcome, Error> {
        Calculation::new(inputs).run(Passes::in_memory(engine))
    }

    pub(crate) fn run(&self, passes: Passes<'_>) -> Result<Outcome, Error> {
        let (inputs, set) = (self.inputs, &self.inputs.scenarios);
        let projections = self.annuities.as_ref().map(|annuities| annuities.project(passes));
        let fixed = self.phase1.as_ref().map(|phase1| phase1.project(set, passes));

        let annuities = self.annuities.as_ref().zip(projections);
        let annuities =
            annuities.map(|(annuities, done)| annuities.finish(done?, passes)).transpose()?;
        let fixed = fixed.transpose()?.unwrap_or_default();
        passes.unless_a_shard()?;
        let c3p1 = self.phase1.as_ref().map(|phase1| phase1.figures(&fixed, set)).transpose()?;
        let figures = annuities.as_ref().map(|annuities| annuities.figures.clone());
        let raised = figures.iter().flat_map(|figures| &figures.warnings);
        let raised = raised.chain(c3p1.iter().flat_map(|figures| &figures.warnings));
        let summary = Summary {
            format: Summary::FORMAT,
            name: inputs.name.clone(),
            valuation_date: inputs.date,
            contracts: inputs.contracts(),
            scenarios: set.count(),
            horizon_years: inputs.horizon_years,
            scenario_set: set.origin.clone(),
            opening_curve: inputs.opening.clone(),
            warnings: inputs.warnings.iter().chain(raised).cloned().collect(),
            figures,
            hedging: annuities.as_ref().and_then(|annuities| annuities.evidence.clone()),
            c3p1,
            holdings: inputs.holdings.clone(),
            sensitivities: Vec::new(),
        };
        Ok(Outcome { summary, annuities, phase1: fixed })
    }
}
