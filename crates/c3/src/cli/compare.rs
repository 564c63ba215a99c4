//! `c3 compare`.

use std::collections::HashMap;
use std::path::PathBuf;

use c3_input::FlatToml;
use c3_report::movement::{Bridge, Step};
use c3_report::{Cell, Table};
use serde::Serialize;
use serde_json::Value;

use super::Output;
use super::machine::Machine;
use crate::Error;
use crate::attribution::{Cents, Movement, attribute, cents, excesses};
use crate::stored::{Stored, figure};

#[derive(clap::Args)]
pub(super) struct Compare {
    /// The earlier result folder
    a: PathBuf,
    /// The later one
    b: PathBuf,
    /// Split the movement, by running the valuation again with one part changed at a time
    #[arg(long)]
    attribute: bool,
    /// The valuation file, if it has moved; once for both runs, or twice for A and B
    #[arg(long, value_name = "FILE", requires = "attribute")]
    valuation: Vec<PathBuf>,
    /// A folder for attribution.html, with a waterfall chart of each figure, and attribution.xlsx
    #[arg(long, value_name = "DIR", requires = "attribute")]
    out: Option<PathBuf>,
    #[command(flatten)]
    machine: Machine,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Something in each of the two runs; none where a run lacks it.
#[derive(Serialize)]
struct Pair<T> {
    name: String,
    a: Option<T>,
    b: Option<T>,
}

#[derive(Serialize)]
struct Comparison {
    inputs: Vec<Pair<String>>,
    figures: Vec<Pair<f64>>,
    changed_results: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    attribution: Vec<Movement>,
}

fn paired<T: Clone>([a, b]: [Vec<(String, T)>; 2]) -> Vec<Pair<T>> {
    let [in_a, in_b] = [&a, &b]
        .map(|list| list.iter().map(|(name, value)| (name, value)).collect::<HashMap<_, _>>());
    let names = a.iter().chain(b.iter().filter(|(name, _)| !in_a.contains_key(name)));
    let pair = |(name, _): &(String, T)| {
        let [a, b] = [&in_a, &in_b].map(|values| values.get(name).map(|&value| value.clone()));
        Pair { name: name.clone(), a, b }
    };
    names.map(pair).collect()
}

/// Up to 40 characters of a text, around the place where it first differs from the other.
fn excerpt(text: &str, other: &str) -> String {
    const WIDTH: usize = 40;
    let (same, length) =
        (text.chars().zip(other.chars()).take_while(|(a, b)| a == b).count(), text.chars().count());
    let start = if length <= WIDTH || same < WIDTH / 2 { 0 } else { same - WIDTH / 3 };
    let dots = |is_cut: bool| if is_cut { "..." } else { "" };
    let kept: String = text.chars().skip(start).take(WIDTH).collect();
    format!("{}{kept}{}", dots(start > 0), dots(start + WIDTH < length))
}

fn inputs(stored: &Stored) -> Vec<(String, String)> {
    let mut inputs = vec![("c3 version".to_owned(), stored.manifest.engine())];
    inputs.extend(FlatToml::parse(&stored.manifest.valuation_text).unwrap_or_default().keys());
    for (at, file) in stored.manifest.inputs.iter().enumerate() {
        let earlier =
            stored.manifest.inputs[..at].iter().filter(|other| other.key == file.key).count();
        let number = if earlier > 0 { format!(" {}", earlier + 1) } else { String::new() };
        inputs.push((format!("{}{number} (SHA-256)", file.key), file.sha256.clone()));
    }
    inputs
}

/// The numbers at the top of a summary and in each rule set, and the components of RBC.
fn figures(summary: &Value) -> Vec<(String, f64)> {
    let tables = [("", summary)]
        .into_iter()
        .chain(["ag43", "c3p2", "vm21", "c3p1"].map(|rule| (rule, &summary[rule])));
    let mut figures = Vec::new();
    for (rule, table) in tables {
        for (key, value) in table.as_object().into_iter().flatten() {
            let is_shown = !["format", "edition", "share_of_reserves"].contains(&key.as_str())
                && !key.ends_with("_standard_error");
            let path = if rule.is_empty() { key.clone() } else { format!("{rule}.{key}") };
            figures.extend(value.as_f64().filter(|_| is_shown).map(|amount| (path, amount)));
        }
    }
    let excesses = excesses(|path| figure(summary, path).map(cents));
    figures.extend(excesses.map(|(path, excess)| (path, excess as f64 / 100.0)));
    for (name, component) in summary["components"].as_object().into_iter().flatten() {
        let path = format!("components.{name}.after_tax");
        figures.extend(component["after_tax"].as_f64().map(|amount| (path, amount)));
    }
    figures
}

impl Compare {
    pub(super) fn run(self) -> Result<Output, Error> {
        let mut runs = [Stored::open(&self.a)?, Stored::open(&self.b)?];
        if self.valuation.len() > 2 {
            return Err(Error::request("--valuation is given once, or once for each run"));
        }
        for (run, file) in runs.iter_mut().zip(self.valuation.iter().cycle()) {
            run.move_to(file);
        }
        if let Some(change) = runs.iter().flat_map(Stored::changed_results).next() {
            return Err(Error::request(change));
        }
        if self.attribute && runs.iter().any(|run| run.manifest.command.is_some()) {
            return Err(Error::request("--attribute needs two folders of `c3 run`"));
        }
        let summaries = [runs[0].summary()?, runs[1].summary()?];
        let outputs = runs.each_ref().map(|run| {
            run.manifest
                .outputs
                .iter()
                .map(|file| (file.path.clone(), file.sha256.clone()))
                .collect()
        });
        let mut comparison = Comparison {
            inputs: paired(runs.each_ref().map(inputs))
                .into_iter()
                .filter(|pair| pair.a != pair.b)
                .collect(),
            figures: paired(summaries.each_ref().map(figures)),
            changed_results: paired(outputs)
                .into_iter()
                .filter(|pair| pair.a != pair.b)
                .map(|pair| pair.name)
                .collect(),
            attribution: Vec::new(),
        };
        if self.attribute {
            // Only a figure to file has a standard error beside it.
            let is_filed = |path: &String| {
                let error = format!("/{}_standard_error", path.replace('.', "/"));
                summaries.iter().all(|summary| {
                    summary.pointer(&error).is_some() && figure(summary, path).is_some()
                })
            };
            if !comparison.figures.iter().any(|pair| is_filed(&pair.name)) {
                return Err(Error::request("the two runs have no rule set in common"));
            }
            let mut stored = [Cents::new(), Cents::new()];
            for Pair { name, a, b } in &comparison.figures {
                if let Some((a, b)) =
                    a.zip(*b).filter(|_| is_filed(name) || name.ends_with("cash_value"))
                {
                    stored[0].insert(name.clone(), cents(a));
                    stored[1].insert(name.clone(), cents(b));
                }
            }
            let both = [0, 1].map(|at| (&runs[at], &summaries[at]));
            comparison.attribution =
                self.machine.with_engine(|engine| attribute(both, &stored, engine))?;
        }
        if let Some((folder, bridge)) = self.out.zip(comparison.bridge()) {
            let dates = summaries
                .each_ref()
                .map(|summary| summary["valuation_date"].as_str().unwrap_or_default());
            bridge.write(dates, &folder).map_err(Error::other)?;
        }
        Ok(if self.json { c3_report::json(&comparison) } else { comparison.text() }.into())
    }
}

impl Comparison {
    fn bridge(&self) -> Option<Bridge> {
        let first = self.attribution.first()?;
        let shown = Vec::from_iter(
            self.figures.iter().filter(|pair| first.figures.contains_key(&pair.name)),
        );
        fn step(one: &Movement, shown: &[&Pair<f64>]) -> Step {
            Step {
                name: one.step.clone(),
                amounts: shown.iter().map(|pair| one.figures[&pair.name]).collect(),
                parts: one.parts.iter().map(|part| step(part, shown)).collect(),
            }
        }
        let ends =
            |pair: &Pair<f64>| [pair.a, pair.b].map(|end| cents(end.unwrap_or(0.0)) as f64 / 100.0);
        Some(Bridge {
            figures: shown.iter().map(|pair| (pair.name.clone(), ends(pair))).collect(),
            steps: self.attribution.iter().map(|one| step(one, &shown)).collect(),
        })
    }

    fn text(&self) -> String {
        let inputs = self.inputs.iter().map(|pair| {
            let [a, b] = [&pair.a, &pair.b].map(|value| value.as_deref().unwrap_or("(absent)"));
            vec![pair.name.as_str().into(), excerpt(a, b).into(), excerpt(b, a).into()]
        });
        let change = |pair: &Pair<f64>| Some((cents(pair.b?) - cents(pair.a?)) as f64 / 100.0);
        let figure = |pair: &Pair<f64>| {
            let decimals = if ["contracts", "scenarios", "horizon_years"].contains(&&*pair.name) {
                0
            } else {
                2
            };
            [pair.name.as_str().into()]
                .into_iter()
                .chain([pair.a, pair.b, change(pair)].map(|n| Cell::number(n, decimals)))
                .collect()
        };
        let mut parts = vec![
            match self.inputs.is_empty() {
                true => "The inputs are the same.\n".to_owned(),
                false => Table::new("Inputs that differ", ["", "A", "B"], inputs).to_string(),
            },
            Table::new("Figures", ["", "A", "B", "Change"], self.figures.iter().map(figure))
                .to_string(),
            match self.changed_results.is_empty() {
                true => "The result files are the same.\n".to_owned(),
                false => format!(
                    "Result files that differ: {}\n",
                    c3_report::text::printable(&self.changed_results.join(", "))
                ),
            },
        ];
        parts.extend(self.bridge().map(|bridge| bridge.table().to_string()));
        parts.join("\n")
    }
}
