//! `c3 run` and `c3 merge`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use c3_report::Staged;
use c3_statutory::Warning;

use super::Output;
use super::log::{self, Meter};
use super::machine::Machine;
use super::watch::watching;
use crate::journal::{Journal, Role, Shard, on_shards_of, valuation_of};
use crate::{Error, Results, Valuation};

#[derive(clap::Args)]
pub(super) struct Run {
    /// The valuation file
    file: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Go on from the checkpoints of a run that was stopped
    #[arg(long)]
    resume: bool,
    /// Do the Ith of N parts of the work, for `c3 merge` to finish; `auto/N` takes I from the scheduler
    #[arg(long, value_name = "I/N", value_parser = Shard::from_flag, conflicts_with = "keep_inputs")]
    shard: Option<Shard>,
    /// How long a shard waits for the others in each round of iterated assets
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds)]
    wait: Duration,
    #[command(flatten)]
    job: Job,
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The folder that the shards were run into
    folder: PathBuf,
    /// The valuation file, if it has moved
    #[arg(long, value_name = "FILE")]
    valuation: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
}

#[derive(clap::Args)]
struct Job {
    #[command(flatten)]
    machine: Machine,
    /// The time between checkpoints [default: from a second at first to a minute]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    checkpoint_every: Option<Duration>,
    /// Copy the valuation file and every file that it names into the result folder
    #[arg(long)]
    keep_inputs: bool,
    /// Write each table as Parquet too
    #[arg(long)]
    parquet: bool,
    /// Print summary.json in place of the table
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

impl Run {
    pub(super) fn run(self) -> Result<Output, Error> {
        let (resumes, waits) = (self.resume, self.wait);
        let role = self.shard.map_or(Role::Whole { resumes }, |shard| Role::Shard {
            shard,
            resumes,
            waits,
        });
        self.job.run(&self.file, &self.out, role)
    }
}

impl Merge {
    pub(super) fn run(self) -> Result<Output, Error> {
        let file = self.valuation.map_or_else(|| valuation_of(&self.folder), Ok)?;
        self.job.run(&file, &self.folder, Role::Merge)
    }
}

impl Job {
    fn run(&self, file: &Path, out: &Path, role: Role) -> Result<Output, Error> {
        let (progress, warn) =
            (Meter::new(), |message: String| log::warning("checkpoint", &message));
        let results = self.machine.with_engine(|engine| {
            let mut valuation = Valuation::read(file)?;
            let mut manifest = valuation.prepare()?;
            let journal = Journal::open(out, role, &manifest, &warn)?;
            if !matches!(role, Role::Shard { .. }) {
                Staged::recover(out);
                Results::check_replaceable(out)?;
            }
            if self.keep_inputs {
                crate::kept::keep_inputs(&valuation.sources, &mut manifest, out)?;
            }
            if let Some(theirs) = journal.other_build() {
                manifest.build.iter_mut().for_each(|build| *build += &on_shards_of(theirs));
                let message = format!(
                    "The shards were made by c3 {theirs}, and this is {}. Their results are used as they \
                     are, without any later correction; run them again for one build's figures.",
                    crate::ENGINE
                );
                valuation.inputs.warnings.push(Warning::new("other_build", message));
            }

            let results = watching(&journal, &progress, self.checkpoint_every, || match valuation
                .run_passes(manifest, engine, &progress.1, Some(&journal))
            {
                Err(error) if error.is_left_to_others() => Ok(None),
                results => {
                    let results = results.map_err(|error| match journal.other_build() {
                        Some(theirs) if !error.is_bad_input() => Error::other(format!(
                            "{error}\nthe shards were made by c3 {theirs}, which may be the cause; run them again"
                        )),
                        _ => error,
                    })?;
                    results.write_into(out, self.parquet).inspect_err(|_| _ = journal.save())?;
                    Ok(Some(results))
                }
            })?;
            journal.finish().map(|()| results)
        });
        progress.clear();
        let results = results?;
        progress.log(true);
        let result = match (&results, role) {
            (Some(results), _) if self.json => results.summary_json(),
            (Some(results), _) => {
                format!("{results}\nResults are in {}; open report.html first.\n", out.display())
            }
            (None, Role::Shard { shard, .. }) if self.json => {
                c3_report::json(&serde_json::json!({ "shard": shard.number, "of": shard.of }))
            }
            (None, _) => format!(
                "The shard is in {}. Once all are there, `c3 merge` finishes the run.\n",
                out.display()
            ),
        };
        Ok(Output {
            result,
            warnings: results.map(|results| results.summary.warnings).unwrap_or_default(),
        })
    }
}
