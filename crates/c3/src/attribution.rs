//! Splitting the movement between two runs, by changing one part of the inputs at a time.

use std::collections::BTreeMap;

use c3_input::{FlatToml, Step};
use c3_model::Valuation;
use c3_projection::Engine;
use c3_report::manifest::Hashed;
use jiff::civil::Date;
use serde::Serialize;
use serde_json::Value;

use crate::Error;
use crate::calculation::Calculation;
use crate::movement::Stayers;
use crate::stored::Stored;

/// Filed figures by their paths, in whole cents so that the steps add up exactly.
pub(crate) type Cents = BTreeMap<String, i128>;

/// What one step does to each filed figure.
#[derive(Debug, Serialize)]
pub(crate) struct Movement {
    pub(crate) step: String,
    pub(crate) figures: BTreeMap<String, f64>,
    /// The steps that it is made of.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) parts: Vec<Movement>,
}

pub(crate) fn cents(amount: f64) -> i128 {
    (100.0 * amount).round() as i128
}

/// Each reserve's excess over the cash value, by its path.
pub(crate) fn excesses(
    amount: impl Fn(&str) -> Option<i128>,
) -> impl Iterator<Item = (String, i128)> {
    ["ag43", "vm21"].into_iter().filter_map(move |rule| {
        let excess = amount(&format!("{rule}.reserve"))? - amount("cash_value")?;
        Some((format!("{rule}.excess_over_cash_value"), excess))
    })
}

fn figures_of(valuation: &Valuation, engine: Engine<'_>) -> Result<Cents, Error> {
    let summary = Calculation::outcome(valuation, engine)?.summary;
    let cash_value =
        summary.figures.as_ref().map(|figures| ("cash_value".to_owned(), figures.cash_value));
    let mut figures: Cents = summary
        .filed_amounts()
        .into_iter()
        .chain(cash_value)
        .map(|(path, amount)| (path, cents(amount)))
        .collect();
    figures.extend(Vec::from_iter(excesses(|path| figures.get(path).copied())));
    Ok(figures)
}

/// A valuation's keys twice: with each path from here, and with its content's hash in its place.
#[derive(Clone)]
struct Inputs {
    runnable: FlatToml,
    content: FlatToml,
    scenario_date: Date,
}

impl Inputs {
    fn of(stored: &Stored, summary: &Value) -> Result<Self, Error> {
        if let Some(change) = stored.changed_inputs().first() {
            return Err(Error::request(format!(
                "--attribute needs both runs' input files as they were, but {change}; if they have moved, give --valuation for each run"
            )));
        }
        let damaged =
            || Error::request(format!("{} is not a whole result folder", stored.folder.display()));
        let stated = FlatToml::parse(&stored.manifest.valuation_text).ok_or_else(damaged)?;
        let hashes = |key: &str, text: &str| {
            let is_under = |whole: &str, start: &str| {
                whole
                    .strip_prefix(start)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            };
            let is_named = |file: &&Hashed| {
                is_under(&file.key, key) && is_under(&file.path, &text.replace('\\', "/"))
            };
            let hashes: String = stored
                .manifest
                .inputs
                .iter()
                .filter(is_named)
                .map(|file| file.sha256.as_str())
                .collect();
            (!hashes.is_empty()).then_some(hashes)
        };
        let from_here = |key: &str, text: &str| {
            hashes(key, text).map(|_| stored.input(text).to_string_lossy().into_owned())
        };
        let scenario_date = summary["valuation_date"]
            .as_str()
            .and_then(|date| date.parse().ok())
            .ok_or_else(damaged)?;
        Ok(Self {
            runnable: stated.clone().with_texts(&from_here),
            content: stated.with_texts(&hashes),
            scenario_date,
        })
    }

    fn after(&self, step: Step, later: &Self) -> Self {
        Self {
            runnable: self.runnable.after(step, &later.runnable),
            content: self.content.after(step, &later.content),
            scenario_date: if step == Step::Scenarios {
                later.scenario_date
            } else {
                self.scenario_date
            },
        }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        self.scenario_date == other.scenario_date && self.content.is_same_as(&other.content)
    }

    fn read(&self) -> Result<Valuation, Error> {
        Ok(c3_input::read_mixed(&self.runnable, self.scenario_date)
            .map_err(Error::files)?
            .for_figures_only())
    }

    fn run(&self, engine: Engine<'_>) -> Result<Cents, Error> {
        figures_of(&self.read()?, engine)
    }

    /// Whether anything differs but the date, the contracts, and new terms that come with them.
    fn differs_besides_contracts(&self, later: &Self) -> bool {
        const OWN: [&str; 9] = [
            "valuation_date",
            "inforce",
            "control_totals",
            "products",
            "plans",
            "death_riders",
            "living_riders",
            "funds",
            "name",
        ];
        let [before, after] = [self, later].map(|inputs| {
            let is_other = |(key, _): &(String, String)| {
                !OWN.contains(&key.split('.').next().unwrap_or_default())
            };
            BTreeMap::from_iter(inputs.content.keys().into_iter().filter(is_other))
        });
        before != after || self.scenario_date != later.scenario_date
    }

    /// The figures after exits, after time, and after the change in accounts. None if no variable annuity stayed.
    fn on_the_way_to(&self, later: &Self, engine: Engine<'_>) -> Result<Option<[Cents; 3]>, Error> {
        let (before, after) = (self.read()?, later.read()?);
        let blocks = before.annuities.as_ref().zip(after.annuities.as_ref());
        let Some(stayers) =
            blocks.and_then(|(before, after)| Stayers::of(&before.block, &after.block))
        else {
            return Ok(None);
        };
        let Some(older) = stayers.only_older() else { return Ok(None) };
        let with = |valuation: &Valuation, contracts: Vec<_>| {
            let mut valuation = valuation.clone();
            if let Some(annuities) = &mut valuation.annuities {
                annuities.block.contracts = contracts;
            }
            figures_of(&valuation, engine)
        };
        Ok(Some([
            with(&before, stayers.as_they_were())?,
            with(&after, older)?,
            with(&after, stayers.as_they_are())?,
        ]))
    }
}

/// The movement of each figure that is `stored` from the first run to the second, step by step.
pub(crate) fn attribute(
    runs: [(&Stored, &Value); 2],
    stored: &[Cents; 2],
    engine: Engine<'_>,
) -> Result<Vec<Movement>, Error> {
    let [first, last] = runs.map(|(stored, summary)| Inputs::of(stored, summary));
    let (mut now, last) = (first?, last?);

    // What another build gave must first be restated by this one.
    let restated = |at: usize, inputs: &Inputs| {
        if runs[at].0.is_of_this_build() { Ok(stored[at].clone()) } else { inputs.run(engine) }
    };
    let (opening, closing) = (restated(0, &now)?, restated(1, &last)?);
    let movement = |step: String, pairs: &[[&Cents; 2]]| {
        let at = |figures: &Cents, path: &String| figures.get(path).copied().unwrap_or(0);
        let moved = |path| {
            pairs.iter().map(|[from, to]| at(to, path) - at(from, path)).sum::<i128>() as f64
                / 100.0
        };
        let figures = stored[0].keys().map(|path| (path.clone(), moved(path))).collect();
        Movement { step, figures, parts: Vec::new() }
    };

    let (mut movements, mut names) = (Vec::new(), Vec::new());
    let (mut before, mut figures) = (now.clone(), opening.clone());
    for (name, step) in Step::NAMED {
        now = now.after(step, &last);
        names.push(name);
        let next = match () {
            () if step == Step::Rules || now.is_same_as(&last) => closing.clone(),
            () if now.is_same_as(&before) => figures.clone(),
            () => match now.run(engine) {
                // A mix that makes no valuation, such as new funds on old scenarios, joins the next step.
                Err(error) if error.is_bad_input() => continue,
                next => next?,
            },
        };
        let mut whole = movement(std::mem::take(&mut names).join("+"), &[[&figures, &next]]);
        if movements.is_empty()
            && !now.is_same_as(&before)
            && let Some([left, older, stayed]) = before.on_the_way_to(&now, engine)?
        {
            let is_mixed = step != Step::Inforce || before.differs_besides_contracts(&now);
            let names =
                ["exits", if is_mixed { "time+other" } else { "time" }, "accounts", "new_business"];
            let way = [&figures, &left, &older, &stayed, &next];
            whole.parts = names
                .into_iter()
                .zip(way.windows(2))
                .map(|(name, ends)| movement(name.into(), &[[ends[0], ends[1]]]))
                .collect();
        }
        movements.push(whole);
        (before, figures) = (now.clone(), next);
    }
    if runs.iter().any(|(stored, _)| !stored.is_of_this_build()) {
        movements
            .push(movement("version".into(), &[[&stored[0], &opening], [&closing, &stored[1]]]));
    }
    Ok(movements)
}
