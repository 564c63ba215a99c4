//! `c3 cte`.

use std::path::PathBuf;

use c3_aggregate::{Level, Percentile, Weight, Worse};
use c3_report::text;
use c3_scenarios::Sampling;
use c3_statutory::{Warning, grouped, tail_warnings};
use serde::Serialize;

use super::Output;
use crate::{Error, Tail};

#[derive(clap::Args)]
pub(super) struct Cte {
    /// A table with one row a scenario
    file: PathBuf,
    /// The column of amounts
    #[arg(long, value_name = "NAME")]
    column: String,
    /// The level in percent: 70 takes the mean of the worst 30%
    #[arg(long, value_name = "P", default_value = "70", value_parser = level)]
    level: Level,
    /// Percentiles to give besides the one at --level
    #[arg(long, value_name = "P,...", value_delimiter = ',', value_parser = level)]
    percentiles: Vec<Level>,
    /// Take the smallest amounts as the worst, as for surplus or profit
    #[arg(long)]
    smaller_is_worse: bool,
    /// The scenarios were picked from a larger set, so the error formulas do not hold
    #[arg(long)]
    picked: bool,
    #[command(flatten)]
    form: super::Form,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn level(text: &str) -> Result<Level, String> {
    let percent = text.trim_end_matches('%').parse().map_err(|_| "expected a number".to_owned())?;
    Level::new(percent).map_err(|error| error.to_string())
}

#[derive(Serialize)]
struct Measures {
    count: usize,
    #[serde(flatten)]
    cte: c3_aggregate::Cte,
    percentiles: Vec<Percentile>,
    warnings: Vec<Warning>,
}

impl Cte {
    pub(super) fn run(self) -> Result<Output, Error> {
        let (amounts, mut warnings) =
            c3_input::read_amounts(&self.file, &self.form.get(), &self.column)
                .map_err(Error::files)?;
        let worse = if self.smaller_is_worse { Worse::Smaller } else { Worse::Larger };
        let ranking = Tail::new(amounts, worse)?.0;
        let cte = ranking.cte(self.level);
        let levels = [self.level].into_iter().chain(self.percentiles);
        let sampling = if self.picked { Sampling::Picked } else { Sampling::Unknown };
        warnings.extend(tail_warnings([&cte], sampling));
        let measures = Measures {
            count: ranking.count(),
            warnings,
            percentiles: levels.map(|level| ranking.percentile(level)).collect(),
            cte,
        };
        let result = if self.json { c3_report::json(&measures) } else { measures.table() };
        Ok(Output { result, warnings: measures.warnings })
    }
}

impl Measures {
    fn table(&self) -> String {
        // The amounts may be dollars or ratios.
        let show = |value: f64| grouped(value, if self.cte.value.abs() < 10.0 { 6 } else { 2 });
        let row = |name: String,
                   value,
                   error: Option<f64>,
                   interval: Option<[f64; 2]>,
                   behind: &[Weight]| {
            let interval = interval.map(|[low, high]| format!("{} to {}", show(low), show(high)));
            let numbers: Vec<String> =
                behind.iter().take(5).map(|w| w.scenario.to_string()).collect();
            let more = if behind.len() > 5 {
                format!(" and {} more", behind.len() - 5)
            } else {
                String::new()
            };
            let (error, interval) = (
                error.map(show).unwrap_or_default(),
                interval.unwrap_or("too few scenarios".into()),
            );
            vec![name, show(value), error, interval, numbers.join(", ") + &more]
        };
        let header = ["", "Value", "Standard error", "95% interval", "Scenarios, worst first"];
        let cte = &self.cte;
        let mut rows = vec![
            header.map(String::from).to_vec(),
            row(
                format!("CTE {}", cte.level),
                cte.value,
                cte.standard_error,
                cte.confidence_interval,
                &cte.scenarios,
            ),
        ];
        for p in &self.percentiles {
            rows.push(row(
                format!("Percentile {}", p.level),
                p.value,
                None,
                p.confidence_interval,
                &p.scenarios,
            ));
        }
        format!("{} scenarios\n{}", grouped(self.count as f64, 0), text::columns(&rows))
    }
}
