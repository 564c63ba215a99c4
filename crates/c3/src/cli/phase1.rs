//! `c3 phase1`.

use std::path::PathBuf;

use c3_aggregate::Level;
use c3_scenarios::{Origin, Sampling};
use c3_statutory::Warning;
use c3_statutory::phase1::{Adding, Measure, Phase1Figures, Scoring};
use serde::Serialize;

use super::cte::level;
use super::{Output, one_of};
use crate::Error;

#[derive(clap::Args)]
pub(super) struct Phase1 {
    /// A table with the columns scenario, year, surplus and ust_1y, and perhaps portfolio
    file: PathBuf,
    /// The federal income tax rate, as a decimal
    #[arg(long, value_name = "T", default_value_t = 0.21, value_parser = tax_rate)]
    tax_rate: f64,
    /// [default: the rule for 12 scenarios, the weights for 50 or 200, and otherwise CTE 90]
    #[arg(long, value_parser = one_of(&Measure::NAMED))]
    measure: Option<Measure>,
    /// Take the CTE at this level, in percent
    #[arg(long, value_name = "P", conflicts_with = "measure", value_parser = level)]
    cte_level: Option<Level>,
    /// Leave year 0 out of the minimum
    #[arg(long)]
    skip_year_zero: bool,
    /// Discount a year at its closing yield
    #[arg(long)]
    closing_rates: bool,
    /// Convert the yield from bond-equivalent first
    #[arg(long)]
    annual_effective: bool,
    /// How portfolios are added
    #[arg(long, default_value = "surplus", value_parser = one_of(&Adding::NAMED))]
    add_portfolios_by: Adding,
    /// The scenarios are random, and not the NAIC's chosen ones
    #[arg(long)]
    random: bool,
    #[command(flatten)]
    form: super::Form,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn tax_rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.0..1.0).contains(rate))
        .ok_or("expected a decimal from 0 to under 1, such as 0.21")
}

#[derive(Serialize)]
struct Charge<'a> {
    count: usize,
    #[serde(flatten)]
    figures: &'a Phase1Figures,
    warnings: &'a [Warning],
}

impl Phase1 {
    pub(super) fn run(self) -> Result<Output, Error> {
        let (paths, mut warnings) =
            c3_input::read_surplus_paths(&self.file, &self.form.get()).map_err(Error::files)?;
        if let Some(cause) = self.measure.and_then(|measure| measure.refusal(paths.len())) {
            return Err(Error::request(cause));
        }
        let scoring = Scoring {
            tax_rate: self.tax_rate,
            measure: self.cte_level.map(Measure::Cte).or(self.measure),
            adding: self.add_portfolios_by,
            skips_year_zero: self.skip_year_zero,
            closing_rates: self.closing_rates,
            annual_effective: self.annual_effective,
            not_phased_in: None,
        };
        let origin =
            Origin::new("", if self.random { Sampling::Random } else { Sampling::Unknown });
        let figures = Phase1Figures::of_paths(&paths, &scoring, &origin).map_err(Error::request)?;
        warnings.extend(figures.warnings.clone());
        let result = match self.json {
            true => c3_report::json(&Charge {
                count: paths.len(),
                figures: &figures,
                warnings: &warnings,
            }),
            false => c3_report::statement(&figures.statement),
        };
        Ok(Output { result, warnings })
    }
}
