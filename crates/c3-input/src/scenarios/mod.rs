//! `[scenarios]`: a model to generate them from, or the files that hold them.

mod academy;
mod airg_keys;
mod binary;
mod cells;
mod columns;
mod curve;
mod history;
mod import;
mod long;
mod models;
mod numbers;
pub(crate) mod opening;

use c3_model::Opening;
use c3_scenarios::{Generator, ScenarioSet, Series};
use jiff::civil::Date;

pub use history::read_long_rate_history;
pub use import::{Import, Layout};
pub(crate) use models::IMPOSSIBLE;
pub use numbers::Numbers;

use crate::findings::{BadInput, Findings, quoted, suggestion};
use crate::keys::{Section, Spec, keys};
use crate::{Input, Read, limits, read_valuation};

pub(crate) const KEYS: Spec = keys! {
    # "A set of scenarios", "[Scenarios](scenarios.md) come from either a `model` or `files`.";
    "model": Words(&models::MODELS), Else("required without `files`"), "The built-in scenario generator. `airg` is the Academy's generator, and `airg-exclusion` gives its 16 scenarios for the stochastic exclusion test";
    "files": List(&Path), Else("required without `model`"), "The scenario files and folders to import. Each may hold only some of the scenarios, or only some of the yields and indices";
    "numbers": List(&Either(&[Whole(0, u32::MAX), Text])), Else("all"), "The numbers of the scenarios to keep, as in `[\"1-100\", 250]`. A single range of random scenarios still counts as a random sample. A list of several items counts as a picked subset, for which the standard errors do not hold";
    ("files" = ""): keys! { ..: opening::KEYS; ..: import::KEYS; };
    ..: models::KEYS;
};

pub(crate) const FILE_KEYS: Spec = keys! {
    # "A scenario file", "A scenario file tells [`c3 scenarios`](scenarios.md#c3-scenarios) which scenarios to generate or read. The command also accepts a whole valuation file.";
    "format": Whole(1, 1), Is(1.0), "The version of the file's layout";
    "name": Text, Else("none"), "A title for the scenarios";
    "valuation_date": Date, Else("none"), "The valuation date, which selects the built-in yield curve and mean reversion point";
    "horizon_years": Whole(1, limits::YEARS), Else("required for a model"), "The length of the scenarios, in years";
    "scenarios": KEYS, Required, "The model that generates the scenarios, or the files that hold them";
};

/// What is wanted of a set.
#[derive(Debug, Clone, Default)]
pub struct Needs {
    /// The series; none for all that it has.
    pub series: Option<Vec<Series>>,
    /// Others to keep if it has them.
    pub optional: Vec<Series>,
    /// The last month; none for all that its files have.
    pub months: Option<usize>,
}

pub(crate) fn read_scenarios(
    section: &Section<'_>,
    date: Option<Date>,
    needs: &Needs,
) -> Option<(ScenarioSet, Opening)> {
    let findings = section.findings();
    let numbers = section.get("numbers");
    let kept = numbers.as_ref().and_then(Numbers::from_item);
    match (section.get("files"), section.get("model")) {
        (Some(files), None) => {
            let expected = opening::Expected::read(section, date);
            let import = Import { numbers: kept, ..Import::from_keys(section, &files)? };
            let set = import.read_with(needs, findings)?;
            let opening =
                expected.check(&files, &set, import.opening_yields(&set, findings.all_supplied()));
            Some((set, opening))
        }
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
            let set = match numbers.zip(kept) {
                Some((item, kept)) => kept.cut(&set).map_err(|cause| item.fault(cause)).ok()?,
                None => set,
            };
            let opening = Opening { yields: opening::yields(&set, 0), ..Opening::default() };
            Some((set, opening))
        }
        _ => {
            section.fault("needs either `files` or `model`");
            section.skip_the_rest();
            None
        }
    }
}

/// Warns of a set that VM-21 section 8 does not prescribe for a valuation in this year.
pub(crate) fn check_prescribed(set: &ScenarioSet, year: i32, findings: &Findings) {
    let origin = &set.origin;
    if origin.prescribed == Some(false) {
        findings.warn("not_prescribed", "The scenarios are not a prescribed set.");
    }
    let message = match origin.generator {
        _ if year < 2026 => return,
        Some(Generator::Academy) if origin.model.is_some() => {
            "From 2026 the prescribed generator is GOES, not the Academy's."
        }
        Some(Generator::Academy) => {
            "From 2026 the prescribed generator is GOES, not the Academy's, whose returns or layout these files have."
        }
        None if origin.model.is_none() => {
            "From 2026 the prescribed generator is GOES, and these files are not in its layout. If they hold its scenarios, say so with `generator = \"goes\"`."
        }
        _ => return,
    };
    findings.warn("not_prescribed", message);
}

/// The set of a TOML file, which needs only `[scenarios]` and, for a model, `horizon_years`.
pub fn read_scenario_file(input: impl Into<Input>) -> Result<Read<ScenarioSet>, BadInput> {
    let input = input.into();
    Read::from_toml(input.clone(), &FILE_KEYS, |top| {
        let date = top.get("valuation_date").and_then(|item| item.date());
        let years = top.get("horizon_years").map(|item| item.whole() as usize);
        let section = top.get("scenarios")?.section();
        let mut months = years.map(|years| 12 * years);
        top.get("name");
        if top.has("rules") {
            // A whole valuation file, whose contracts may set the horizon.
            top.skip_the_rest();
            months = months.or_else(|| Some(12 * read_valuation(input).ok()?.0.horizon_years));
        }
        if months.is_none() && section.get("model").is_some() {
            match top.has("rules") {
                true => section.fault("needs `horizon_years`, since the valuation's contracts cannot be read to find it"),
                false => _ = top.need("horizon_years"),
            }
        }
        Some(read_scenarios(&section, date, &Needs { months, ..Needs::default() })?.0)
    })
}
