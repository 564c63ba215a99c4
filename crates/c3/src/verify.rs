//! Projecting a stored run's scenarios again, and holding its files to what comes out.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use c3_projection::Engine;
use csv::StringRecord;
use serde_json::Value;

use crate::Error;
use crate::calculation::Calculation;
use crate::results::Tables;
use crate::stored::{Stored, figure};

/// The columns that say which row of a result table it is.
const KEYS: [&str; 6] = ["grouping", "group", "scenario", "portfolio", "year", "contract_id"];

/// The first scenario, whose curve values the assets; each rule set's worst; and others evenly spaced.
fn sample(numbers: &[u32], summary: &Value, count: usize) -> Vec<usize> {
    let worst = ["ag43.cte", "c3p2.cte", "vm21.cte", "c3p1"].into_iter();
    let worst = worst.filter_map(|tail| figure(summary, &format!("{tail}.scenarios.0.scenario")));
    let worst =
        worst.filter_map(|number| numbers.iter().position(|&known| f64::from(known) == number));
    let count = count.min(numbers.len());
    let spaced = (0..count).map(|step| step * numbers.len() / count);
    let mut places = BTreeSet::new();
    for place in [0].into_iter().chain(worst).chain(spaced) {
        if places.len() < count {
            places.insert(place);
        }
    }
    places.into_iter().collect()
}

/// Leaves out whatever needs every scenario. Gives the columns that then cannot be checked.
fn cut_down(inputs: &mut c3_model::Valuation, places: &[usize]) -> &'static [&'static str] {
    inputs.scenarios = inputs.scenarios.select(places);
    inputs.phase1.iter_mut().for_each(|phase1| phase1.scoring.measure = None);
    inputs.annuities.iter_mut().for_each(|annuities| annuities.groupings.clear());
    let Some(settings) = inputs.annuities.as_mut().map(|annuities| &mut annuities.settings) else {
        return &[];
    };
    settings.standard_scenarios = [None, None];
    settings.for_figures_only();
    // Starting assets are iterated on all the scenarios together.
    settings.backing.take().map_or(&[], |_| {
        &[
            "ag43",
            "c3p2",
            "vm21",
            "ag43_best_efforts",
            "c3p2_best_efforts",
            "vm21_best_efforts",
            "vm21_unfloored",
            "vm21_prescribed",
            "surplus",
        ]
    })
}

/// What projecting again has shown.
pub(crate) struct Again {
    pub(crate) scenarios: usize,
    /// A sentence for each filed figure or file that differs.
    pub(crate) differences: Vec<String>,
    pub(crate) greatest: f64,
}

pub(crate) fn distance(gap: f64) -> String {
    if gap >= 0.005 { format!("{gap:.2}") } else { format!("{gap:.0e}") }
}

/// The greatest difference between the rows that were projected again and those of a file, and its size.
fn difference(again: &[u8], file: &Path, unchecked: &[&str]) -> csv::Result<Option<(String, f64)>> {
    let (mut again, mut stored) = (csv::Reader::from_reader(again), csv::Reader::from_path(file)?);
    let (names, stored_names) = (again.headers()?.clone(), stored.headers()?.clone());
    let key = |names: &StringRecord, row: &StringRecord| {
        let keys = names.iter().zip(row).filter(|(name, _)| KEYS.contains(name));
        keys.map(|(name, cell)| format!("{name} {cell}")).collect::<Vec<_>>().join(", ")
    };
    let rows = again.records().map(|row| row.map(|row| (key(&names, &row), row)));
    let mut rows: HashMap<String, StringRecord> = rows.collect::<csv::Result<_>>()?;
    // A later release may have more columns.
    let places: Vec<_> =
        stored_names.iter().map(|name| names.iter().position(|other| other == name)).collect();
    let (mut greatest, mut count) = (None::<(String, f64)>, 0);
    for row in stored.records() {
        let row = row?;
        let Some((key, found)) = rows.remove_entry(&key(&stored_names, &row)) else { continue };
        for ((name, cell), place) in stored_names.iter().zip(&row).zip(&places) {
            let found = place.map_or("nothing", |at| &found[at]);
            if found != cell && !unchecked.contains(&name.trim_end_matches("_gross")) {
                let numbers = found.parse::<f64>().ok().zip(cell.parse::<f64>().ok());
                let gap = numbers.map_or(0.0, |(found, cell)| (found - cell).abs());
                count += 1;
                if greatest.as_ref().is_none_or(|&(_, most)| gap > most) {
                    greatest = Some((
                        format!("{key}: {name} is {cell}, but the projection gives {found}"),
                        gap,
                    ));
                }
            }
        }
    }
    let greatest = greatest.map(|(words, gap)| match count {
        1 => (words, gap),
        _ => (format!("{words}; {count} cells differ, by at most {}", distance(gap)), gap),
    });
    Ok(greatest.or(rows.keys().min().map(|key| (format!("{key}: the row is missing"), 0.0))))
}

/// Projects this many scenarios again, or else the whole valuation.
pub(crate) fn project_again(
    stored: &Stored,
    count: Option<usize>,
    engine: Engine<'_>,
) -> Result<Again, Error> {
    let mut inputs = stored.read()?.inputs;
    let (summary, mut differences) = (stored.summary()?, Vec::new());
    let places = count.map(|count| sample(inputs.scenarios.numbers(), &summary, count));
    let unchecked = places.map_or(&[][..], |places| cut_down(&mut inputs, &places));
    let outcome = Calculation::outcome(&inputs, engine)?;
    if count.is_none() {
        let mut hold = |name: String, stored: Option<f64>, amount: f64| {
            if stored != Some(amount) {
                let gap = stored.map(|stored| (stored - amount).abs());
                let apart =
                    gap.map_or(String::new(), |gap| format!(", which is {} away", distance(gap)));
                differences.push((
                    format!("summary.json: {name} should be {amount}{apart}"),
                    gap.unwrap_or(0.0),
                ));
            }
        };
        for (path, amount) in outcome.summary.filed_amounts() {
            hold(path.clone(), figure(&summary, &path), amount);
        }
        for (at, stress) in inputs.sensitivities.iter().enumerate() {
            for (path, amount) in
                Calculation::outcome(&inputs.stressed(stress), engine)?.summary.filed_amounts()
            {
                let stored = summary["sensitivities"][at]["figures"][&path].as_f64();
                hold(format!("{path} under `{}`", stress.name), stored, amount);
            }
        }
    }
    let tables = Tables::new(&inputs, outcome);
    // A later release may have more tables.
    let was_written = |name: &&str| stored.manifest.outputs.iter().any(|file| file.path == *name);
    for name in tables.names().filter(was_written) {
        let (mut again, file) = (Vec::new(), stored.folder.join(name));
        tables.write(name, &mut again).map_err(Error::other)?;
        let unchecked = if name.starts_with("c3p1") { &[] } else { unchecked };
        let found = difference(&again, &file, unchecked)
            .unwrap_or_else(|error| Some((error.to_string(), 0.0)));
        differences.extend(found.map(|(found, gap)| (format!("{}, {found}", file.display()), gap)));
    }
    Ok(Again {
        scenarios: inputs.scenarios.count(),
        greatest: differences.iter().fold(0.0, |most, &(_, gap)| gap.max(most)),
        differences: differences.into_iter().map(|(words, _)| words).collect(),
    })
}
