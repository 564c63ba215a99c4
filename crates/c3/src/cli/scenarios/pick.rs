//! `c3 scenarios pick`.

use std::path::PathBuf;

use c3_report::Csv;
use c3_scenarios::{Sampling, Series, Tenor, significance};
use c3_statutory::Warning;
use rayon::prelude::*;
use serde::Serialize;

use super::export::Target;
use super::source::{Source, column};
use crate::Error;
use crate::cli::Output;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Measure {
    /// The Academy's measure of the 20-year yield over 30 years
    Rates,
    /// The prepackaged scenarios' measure of an index's wealth over 15 years
    Equity,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Pick {
    /// The number of scenarios to pick
    #[arg(long, value_name = "N")]
    size: usize,
    /// What to rank the scenarios by
    #[arg(long, default_value = "rates")]
    measure: Measure,
    /// The index of the equity measure
    #[arg(long, value_name = "NAME", default_value = "us")]
    index: String,
    /// Write the picked scenarios here
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Print JSON in place of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct Picked {
    scenario: u32,
    rank: u32,
    significance: f64,
}

impl Pick {
    pub(super) fn run(self) -> Result<Output, Error> {
        let (set, mut warnings) = self.source.read(self.out.as_deref())?;
        if !(1..=set.count()).contains(&self.size) {
            return Err(Error::request(format!(
                "--size must be from 1 to the set's {} scenarios",
                set.count()
            )));
        }
        let (series, months, measure): (_, _, fn(Vec<f64>) -> f64) = match self.measure {
            Measure::Rates => (Series::Yield(Tenor::Years20), 360, significance::of_rates),
            Measure::Equity => (Series::named(&self.index), 180, significance::of_returns),
        };
        let at = column(&set, &series)?;
        let from_month_1 =
            |position| set.path(position).column(at).iter().skip(1).copied().collect();
        let measures: Vec<f64> = (0..set.count())
            .into_par_iter()
            .map(|position| measure(from_month_1(position)))
            .collect();
        if let Some(position) = measures.iter().position(|measure| !measure.is_finite()) {
            return Err(Error::request(format!(
                "scenario {} loses everything, so it has no significance",
                set.numbers()[position]
            )));
        }
        if set.months() < months {
            let message = format!(
                "The measure is defined over {months} months, and the set has {}.",
                set.months()
            );
            warnings.push(Warning::new("short_set", message));
        }
        if self.measure == Measure::Equity && self.size < 200 {
            warnings.push(Warning::new(
                "thin_tail",
                "The Academy advises at least 200 scenarios for this measure.",
            ));
        }

        let positions = significance::pick(&measures, self.size);
        if let Some(out) = &self.out {
            let mut subset = set.select(&positions);
            subset.origin.description += &format!(", {} picked on `{series}`", self.size);
            subset.origin.sampling = Sampling::Picked;
            warnings.extend(self.target.write(&subset, out)?);
        }
        let mut sorted = measures.clone();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let picked = positions.iter().map(|&at| Picked {
            scenario: set.numbers()[at],
            rank: 1 + sorted.partition_point(|&larger| larger > measures[at]) as u32,
            significance: measures[at],
        });
        let result = if self.json {
            c3_report::json(
                &serde_json::json!({ "scenarios": picked.collect::<Vec<_>>(), "warnings": warnings }),
            )
        } else {
            let mut csv = Csv::with_header(["scenario", "rank", "significance"]);
            picked.for_each(|p| {
                csv.number(p.scenario).number(p.rank).number(p.significance).end_row()
            });
            csv.finish()
        };
        Ok(Output { result, warnings })
    }
}
