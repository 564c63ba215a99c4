//! The passes of a Phase I valuation.

use c3_projection::Engine;
use c3_projection::fixed::{BalanceSheet, Prepared};
use c3_scenarios::ScenarioSet;
use c3_statutory::phase1::{Phase1Figures, Phase1Scenario};

use crate::Error;
use crate::passes::{Pass, Passes, Stage};

/// Scenarios that are finished together.
const AT_ONCE: usize = 64;

/// Fixed liabilities and their assets, ready to be projected.
pub(crate) struct Phase1<'a> {
    inputs: &'a c3_model::Phase1,
    pub(crate) portfolios: Vec<Prepared<'a>>,
}

impl<'a> Phase1<'a> {
    pub(crate) fn new(inputs: &'a c3_model::Phase1, set: &ScenarioSet) -> Self {
        Self {
            inputs,
            portfolios: inputs
                .book
                .portfolios
                .iter()
                .map(|portfolio| inputs.book.prepare(portfolio, set))
                .collect(),
        }
    }

    /// The contracts that are projected under each scenario.
    pub(crate) fn contracts(&self) -> usize {
        self.portfolios.iter().map(Prepared::work).sum()
    }

    pub(crate) fn project(
        &self,
        set: &ScenarioSet,
        passes: Passes<'_>,
    ) -> Result<Vec<Phase1Scenario>, Error> {
        let pass = |name| Pass {
            name,
            stage: Stage::First,
            places: set.count(),
            work_each: self.contracts(),
        };
        let each = |positions: &[usize], done: &dyn Fn(usize, Phase1Scenario)| {
            for positions in positions.chunks(AT_ONCE).take_while(|_| !passes.engine.is_stopped()) {
                let scenarios = self.project_all(&set.select(positions), passes.engine);
                positions.iter().zip(scenarios).for_each(|(&at, scenario)| done(at, scenario));
            }
        };
        // The first release's pass, which has no trades.
        if passes.inherits("phase1") {
            return passes.run(pass("phase1"), &|positions, done| each(positions, done));
        }
        let stored = passes.run(pass("phase1-with-trades"), &|positions, done| {
            each(positions, &|at, mut one| done(at, (std::mem::take(&mut one.activity), one)));
        })?;
        Ok(stored.into_iter().map(|(activity, one)| Phase1Scenario { activity, ..one }).collect())
    }

    pub(crate) fn project_all(&self, set: &ScenarioSet, engine: Engine<'_>) -> Vec<Phase1Scenario> {
        let book = &self.inputs.book;
        let mut portfolios: Vec<_> = self
            .portfolios
            .iter()
            .map(|portfolio| portfolio.project(set, engine).into_iter())
            .collect();
        let scenario = |(position, &scenario): (usize, &u32)| {
            let yields = book.yields(set, position);
            let one_year =
                (0..=book.months).step_by(12).map(|month| yields.at(month, 1.0)).collect();
            let (portfolios, activity) = portfolios.iter_mut().filter_map(Iterator::next).unzip();
            Phase1Scenario { scenario, one_year, portfolios, activity }
        };
        set.numbers().iter().enumerate().map(scenario).collect()
    }

    pub(crate) fn names(&self) -> Vec<&'a str> {
        self.inputs.book.portfolios.iter().map(|portfolio| portfolio.name.as_str()).collect()
    }

    /// Fails unless every balance sheet closes.
    pub(crate) fn figures(
        &self,
        by_scenario: &[Phase1Scenario],
        set: &ScenarioSet,
    ) -> Result<Phase1Figures, Error> {
        let c3_model::Phase1 { book, scoring, page, reserves } = self.inputs;
        let paths: Vec<_> = by_scenario.iter().map(Phase1Scenario::paths).collect();
        let mut figures = Phase1Figures::of_paths(&paths, scoring, &set.origin)?;
        figures.reserves_by_product.clone_from(reserves);
        figures.check_horizon(by_scenario, scoring);
        for scenario in by_scenario {
            let mut portfolios = scenario.portfolios.iter().zip(&book.portfolios);
            portfolios
                .try_for_each(|(years, portfolio)| BalanceSheet::check(years, &portfolio.name))
                .map_err(|error| Error::not_closed(&error, scenario.scenario))?;
        }
        Ok(figures.with_page(page, book, &self.portfolios))
    }
}
