//! A valuation from end to end.

use std::num::NonZeroUsize;
use std::path::Path;

use c3_input::{Sources, limits};
use c3_projection::{Engine, Simd};
use c3_report::Sensitivity;
use c3_report::manifest::{Manifest, resolved};
use c3_statutory::Warning;

use crate::calculation::{Calculation, Outcome};
use crate::estimate::Estimate;
use crate::journal::Journal;
use crate::passes::Passes;
use crate::{Error, Model, Progress, Results};

/// How to carry out a run. No option changes a result.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The number of threads; none for one on each core.
    pub threads: Option<NonZeroUsize>,
    /// The instruction set; none for the widest that the processor has.
    pub simd: Option<Simd>,
    /// A handle through which to follow the run, or to cancel it.
    pub progress: Option<Progress>,
}

impl RunOptions {
    /// Does `work` on the threads and the instruction set asked for.
    pub(crate) fn with_engine<T: Send>(
        &self,
        work: impl FnOnce(Engine<'_>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let engine = Engine::new(self.simd.unwrap_or_else(Simd::widest)).map_err(Error::request)?;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, NonZeroUsize::get));
        pool.build()
            .map_err(|error| Error::other(format!("cannot start threads: {error}")))?
            .install(|| work(engine))
    }
}

/// A valuation whose inputs have all been read and checked.
#[derive(Debug, Clone)]
pub struct Valuation {
    pub(crate) inputs: c3_model::Valuation,
    pub(crate) sources: Sources,
}

impl Valuation {
    /// Reads a valuation file and every file that it names. The error holds all their faults.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of((&file).into())
    }

    pub(crate) fn of(input: c3_input::Input) -> Result<Self, Error> {
        let (inputs, sources) = c3_input::read_valuation(input).map_err(Error::files)?;
        Ok(Self { inputs, sources })
    }

    /// The same for a model.
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.read_with(c3_input::read_valuation).map(|(inputs, sources)| Self { inputs, sources })
    }

    /// Doubts about the inputs, which do not stop a run.
    pub fn warnings(&self) -> &[Warning] {
        &self.inputs.warnings
    }

    /// Projects every contract under every scenario, and takes the tails.
    pub fn run(&self, options: &RunOptions) -> Result<Results, Error> {
        let progress = options.progress.clone().unwrap_or_default();
        options.with_engine(|engine| self.run_passes(self.prepare()?, engine, &progress, None))
    }

    /// Refuses a job that cannot fit on this machine, and hashes the inputs of any other.
    pub(crate) fn prepare(&self) -> Result<Manifest, Error> {
        if let Some(cause) = limits::beyond_memory(Estimate::of(&self.inputs).bytes) {
            return Err(Error::request(format!(
                "this valuation needs {cause}; use fewer threads or a larger machine"
            )));
        }
        crate::manifest::of(None, &self.sources, resolved(&self.inputs))
    }

    /// Runs on the current thread pool. A shard does its part of every case, and gives no results.
    pub(crate) fn run_passes(
        &self,
        manifest: Manifest,
        engine: Engine<'_>,
        progress: &Progress,
        journal: Option<&Journal<'_>>,
    ) -> Result<Results, Error> {
        let (inputs, base) = (&self.inputs, Calculation::new(&self.inputs));
        let (own, count) = (base.work(false), inputs.scenarios.count() as u64);
        let sets = inputs.sensitivities.iter().map(|test| test.scenarios.as_ref());
        let tests = sets.map(|set| set.map_or(own, |set| own / count * set.count() as u64));
        progress.start(base.work(true) + tests.sum::<u64>());
        let advance = |done| progress.advance(done);
        let engine = engine.reporting_to(&advance).stopped_by(progress.canceled());
        let passes = Passes { engine, journal, progress: Some(progress), case: 0 };
        let goes_on = |outcome: Result<Outcome, Error>| match outcome {
            Err(error) if !error.is_left_to_others() => Err(error),
            outcome => Ok(outcome),
        };
        let mut outcome = goes_on(base.run(passes))?;
        drop(base);
        for (case, stress) in (1..).zip(&inputs.sensitivities) {
            let stressed =
                goes_on(Calculation::new(&inputs.stressed(stress)).run(Passes { case, ..passes }))?;
            if let Ok(Outcome { summary, .. }) = &mut outcome {
                summary.sensitivities.push(Sensitivity {
                    name: stress.name.clone(),
                    figures: stressed?.summary.filed_amounts(),
                });
            }
        }
        let results = Results::new(inputs, manifest, outcome?);
        progress.finish();
        Ok(results)
    }
}
