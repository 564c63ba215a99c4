//! `[scenarios]`: a model to generate them from, or the files that hold them.

mod academy;
mod airg_keys;
mod binary;
mod cells;
mod columns;
mod history;
mod import;
mod long;
mod models;
mod numbers;
pub(crate) mod opening;

use std::path::Path;

use c3_scenarios::{ScenarioSet, Series};
use jiff::civil::Date;

pub use history::read_long_rate_history;
pub use import::{Import, Layout};
pub use numbers::Numbers;

use crate::findings::{BadInput, quoted, suggestion};
use crate::keys::Section;
use crate::{Read, Valuation, limits};

/// What is wanted of a set.
#[derive(Debug, Clone, Default)]
pub struct Needs {
    /// The series; none for all that it has.
    pub series: Option<Vec<Series>>,
    /// The last month; none for all that its files have.
    pub months: Option<usize>,
}

pub(crate) fn read_scenarios(
    section: &Section<'_>,
    date: Option<Date>,
    needs: &Needs,
) -> Option<ScenarioSet> {
    let findings = section.findings();
    let numbers = section.get("numbers");
    let kept = numbers.as_ref().and_then(Numbers::from_item);
    match (section.get("files"), section.get("model")) {
        (Some(files), None) => Import { numbers: kept, ..Import::from_keys(section, &files)? }
            .read_with(needs, findings),
        (None, Some(model)) => {
            let set = models::read_model(section, &model, date, needs.months.unwrap_or(0))?;
            let known: Vec<String> = set.series().iter().map(Series::to_string).collect();
            for lacking in
                needs.series.iter().flatten().filter(|series| set.column(series).is_none())
            {
                let name = lacking.to_string();
                let hint = match lacking {
                    Series::Yield(_) => "give it a `curve`".to_owned(),
                    Series::Index(_) => suggestion(&name, known.iter().map(String::as_str)),
                };
                model.fault(format!(
                    "has no series {}, which the valuation uses; {hint}",
                    quoted(&name)
                ));
            }
            match numbers.zip(kept) {
                Some((item, kept)) => kept.cut(&set).map_err(|cause| item.fault(cause)).ok(),
                None => Some(set),
            }
        }
        _ => {
            section.fault("needs either `files` or `model`");
            section.skip_the_rest();
            None
        }
    }
}

/// The set of a TOML file, which needs only `[scenarios]` and, for a model, `horizon_years`.
pub fn read_scenario_file(file: &Path) -> Result<Read<ScenarioSet>, BadInput> {
    Read::from_toml(file, |top| {
        let date = top.get("valuation_date").and_then(|item| item.date());
        let years = top.get("horizon_years").map(|item| item.whole(1..=limits::YEARS) as usize);
        let section = top.need("scenarios")?.section();
        let mut months = years.map(|years| 12 * years);
        top.get("name");
        if top.get("rules").is_some() {
            // A whole valuation file, whose contracts may set the horizon.
            top.skip_the_rest();
            months = months.or_else(|| Some(12 * Valuation::read(file).ok()?.horizon_years));
        }
        if months.is_none() && section.get("model").is_some() {
            top.need("horizon_years");
        }
        read_scenarios(&section, date, &Needs { series: None, months })
    })
}
