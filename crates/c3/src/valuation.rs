//! A valuation from end to end.

use std::num::NonZeroUsize;
use std::path::Path;

use c3_input::limits;
use c3_projection::{Engine, Simd};
use c3_report::Sensitivity;
use c3_report::manifest::{Manifest, resolved};
use c3_statutory::Warning;

use crate::calculation::{Calculation, Outcome};
use crate::estimate::Estimate;
use crate::passes::Passes;
use crate::{Error, Results};

/// How to carry out a run. No option changes a result.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The number of threads; none for one on each core.
    pub threads: Option<NonZeroUsize>,
    /// The instruction set; none for the widest that the processor has.
    pub simd: Option<Simd>,
}

impl RunOptions {
    /// Does `work` on the threads asked for.
    pub(crate) fn on_threads<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, NonZeroUsize::get));
        pool.build()
            .map_err(|error| Error::other(format!("cannot start threads: {error}")))?
            .install(work)
    }
}

/// A valuation whose inputs have all been read and checked.
#[derive(Debug, Clone)]
pub struct Valuation {
    pub(crate) inputs: c3_input::Valuation,
}

impl Valuation {
    /// Reads a valuation file and every file that it names. The error holds all their faults.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { inputs: c3_input::Valuation::read(file.as_ref()).map_err(Error::files)? })
    }

    /// Doubts about the inputs, which do not stop a run.
    pub fn warnings(&self) -> &[Warning] {
        &self.inputs.warnings
    }

    /// Projects every contract under every scenario, and takes the tails.
    pub fn run(&self, options: &RunOptions) -> Result<Results, Error> {
        options.on_threads(|| {
            let engine =
                Engine::new(options.simd.unwrap_or_else(Simd::widest)).map_err(Error::request)?;
            self.run_passes(self.prepare()?, Passes::in_memory(engine))
        })
    }

    /// Refuses a job that cannot fit on this machine, and hashes the inputs of any other.
    pub(crate) fn prepare(&self) -> Result<Manifest, Error> {
        if let Some(cause) = limits::beyond_memory(Estimate::of(&self.inputs).bytes) {
            return Err(Error::request(format!(
                "this valuation needs {cause}; use fewer threads or a larger machine"
            )));
        }
        Manifest::new(&self.inputs.sources, resolved(&self.inputs), crate::BUILD)
            .map_err(Error::other)
    }

    /// Runs on the current thread pool. A shard does its part of every case, and gives no results.
    pub(crate) fn run_passes(
        &self,
        manifest: Manifest,
        passes: Passes<'_>,
    ) -> Result<Results, Error> {
        let (inputs, base) = (&self.inputs, Calculation::new(&self.inputs));
        passes
            .progress
            .expect(base.work(true) + inputs.sensitivities.len() as u64 * base.work(false));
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
        Ok(Results::new(inputs, manifest, outcome?))
    }
}

/// Hears how far a run has come, in contract-scenarios.
pub(crate) trait Progress: Sync {
    fn expect(&self, _total: u64) {}

    /// This much has been done already, or is for others to do.
    fn skip(&self, _skipped: u64) {}
}

impl Progress for () {}
