//! What a run gives.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use c3_report::manifest::Manifest;
use c3_report::valuation::Run;
use c3_report::{Document, Staged, Summary, WriteError, write_by_year};
use c3_statutory::hedging::HedgingResult;
use c3_statutory::{ScenarioResult, Statement, Warning, Year};
use ndarray::Array2;

use crate::calculation::Outcome;
use crate::{Error, Table, TailMeasure};

/// The CSV files that a run may write.
pub(crate) const TABLES: [&str; 6] = [
    "by_scenario.csv",
    "by_year.csv",
    "by_contract.csv",
    "c3p1_by_year.csv",
    "by_group.csv",
    "general_account_by_year.csv",
];

/// A set of rules that a valuation may ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RuleSet {
    /// AG 43, which gives a reserve.
    Ag43,
    /// C-3 Phase II, which gives capital.
    C3p2,
    /// VM-21 with its C-3 charge, which gives both.
    Vm21,
    /// C-3 Phase I, which gives capital.
    C3p1,
}

/// An amount in dollars.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// The amount.
    pub value: f64,
    /// The error that the sampling of scenarios gives it, where that can be told.
    pub standard_error: Option<f64>,
}

/// The results of a run.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) summary: Summary,
    tables: Tables,
    manifest: Manifest,
    report: Document,
}

/// The content of [`TABLES`].
#[derive(Debug, Clone)]
pub(crate) struct Tables {
    by_scenario: Table,
    by_year: Vec<ScenarioResult>,
    hedging: Vec<HedgingResult>,
    by_contract: Option<Table>,
    phase1_by_year: Option<Table>,
    by_group: Option<Table>,
    general_account_by_year: Option<Table>,
}

impl Tables {
    pub(crate) fn new(inputs: &c3_model::Valuation, outcome: Outcome) -> Self {
        let activity =
            outcome.annuities.as_ref().map(|one| &one.activity).filter(|all| !all.is_empty());
        let general_account_by_year = activity
            .map(|all| Table(c3_report::general_account_by_year(inputs.scenarios.numbers(), all)));
        let (by_year, hedging, columns, worst) = outcome
            .annuities
            .map(|one| (one.by_scenario, one.hedging, one.by_contract, one.in_the_worst.1))
            .unwrap_or_default();
        let grouped = inputs.annuities.as_ref().filter(|one| !one.groupings.is_empty());
        let allocated = inputs.annuities.as_ref().filter(|_| !columns.is_empty());
        let phase1_by_year = inputs.phase1.as_ref().map(|phase1| {
            let names: Vec<&str> =
                phase1.book.portfolios.iter().map(|one| one.name.as_str()).collect();
            Table(c3_report::phase1_by_year(&outcome.phase1, &names))
        });
        Self {
            by_scenario: Table(c3_report::by_scenario(
                inputs.scenarios.numbers(),
                &outcome.summary,
                &by_year,
                &hedging,
            )),
            by_contract: allocated
                .map(|annuities| Table(c3_report::by_contract(&annuities.block, &columns))),
            by_group: grouped.map(|one| {
                Table(c3_report::by_group(&one.block, &one.groupings, &columns, &worst))
            }),
            by_year,
            hedging,
            phase1_by_year,
            general_account_by_year,
        }
    }

    /// Those of [`TABLES`] that this run has.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        let present = [
            true,
            !self.by_year.is_empty(),
            self.by_contract.is_some(),
            self.phase1_by_year.is_some(),
            self.by_group.is_some(),
            self.general_account_by_year.is_some(),
        ];
        TABLES.into_iter().zip(present).filter(|&(_, is_there)| is_there).map(|(name, _)| name)
    }

    pub(crate) fn write(&self, name: &str, out: &mut dyn Write) -> io::Result<()> {
        match name {
            "by_year.csv" => write_by_year(&self.by_year, &self.hedging, out),
            _ => {
                self.get(name).iter().try_for_each(|table| out.write_all(table.0.csv().as_bytes()))
            }
        }
    }

    fn get(&self, name: &str) -> Option<Cow<'_, Table>> {
        let kept = match name {
            "by_year.csv" if !self.by_year.is_empty() => {
                let hedging = Some(&self.hedging[..]).filter(|all| !all.is_empty());
                return Some(Cow::Owned(Table(c3_report::by_year(&self.by_year, hedging))));
            }
            "by_scenario.csv" => Some(&self.by_scenario),
            "by_contract.csv" => self.by_contract.as_ref(),
            "c3p1_by_year.csv" => self.phase1_by_year.as_ref(),
            "by_group.csv" => self.by_group.as_ref(),
            "general_account_by_year.csv" => self.general_account_by_year.as_ref(),
            _ => None,
        };
        kept.map(Cow::Borrowed)
    }
}

fn as_parquet(name: &str) -> String {
    name.replace(".csv", ".parquet")
}

/// The figures as `c3 run` prints them.
impl std::fmt::Display for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.summary.table())
    }
}

impl Results {
    pub(crate) fn new(inputs: &c3_model::Valuation, manifest: Manifest, outcome: Outcome) -> Self {
        let annuities = outcome.annuities.as_ref();
        let run = Run {
            inputs,
            manifest: &manifest,
            summary: &outcome.summary,
            annuities: annuities.map_or(&[], |one| &one.by_scenario),
            hedging: annuities.map_or(&[], |one| &one.hedging),
            by_contract: annuities.map_or(&[], |one| &one.by_contract),
            in_the_worst: annuities
                .map_or((0, &[]), |one| (one.in_the_worst.0, &one.in_the_worst.1)),
            phase1: &outcome.phase1,
            general_account: annuities.map_or(&[], |one| &one.activity),
        };
        Self {
            report: run.report(),
            summary: outcome.summary.clone(),
            tables: Tables::new(inputs, outcome),
            manifest,
        }
    }

    fn annuities(&self, rule: RuleSet) -> Option<&c3_statutory::RuleFigures> {
        let figures = self.summary.figures.as_ref()?;
        match rule {
            RuleSet::Ag43 => figures.ag43.as_ref(),
            RuleSet::C3p2 => figures.c3p2.as_ref(),
            RuleSet::Vm21 => figures.vm21.as_ref(),
            RuleSet::C3p1 => None,
        }
    }

    fn statement(&self, rule: RuleSet) -> Option<&Statement> {
        let phase1 = self.summary.c3p1.as_ref().filter(|_| rule == RuleSet::C3p1);
        phase1.map(|one| &one.statement).or(self.annuities(rule).map(|one| &one.statement))
    }

    /// The reserve of AG 43 or VM-21, after reinsurance. None if that was not asked for.
    pub fn reserve(&self, rule: RuleSet) -> Option<Figure> {
        self.step(rule, "reserve").filter(|_| rule != RuleSet::C3p2)
    }

    /// The C-3 capital of VM-21, Phase II or Phase I, after reinsurance and tax.
    pub fn capital(&self, rule: RuleSet) -> Option<Figure> {
        ["c3", "rbc", "charge"].into_iter().find_map(|key| self.step(rule, key))
    }

    /// Any step to those figures, by its name in `summary.json`, such as `total_asset_requirement`.
    pub fn step(&self, rule: RuleSet, name: &str) -> Option<Figure> {
        let line = self.statement(rule)?.line(name)?;
        Some(Figure { value: line.amount, standard_error: line.standard_error })
    }

    /// The CTE that a variable annuity rule set starts from.
    pub fn cte(&self, rule: RuleSet) -> Option<TailMeasure> {
        self.annuities(rule).map(|one| TailMeasure::of(&one.cte))
    }

    /// The columns of `by_scenario.csv`.
    pub fn by_scenario(&self) -> &Table {
        &self.tables.by_scenario
    }

    /// A column of the variable annuities' `by_year.csv`, with a row for each scenario and a column for each year from 0.
    pub fn by_year(&self, column: &str) -> Option<Array2<f64>> {
        let Tables { by_year: results, hedging, .. } = &self.tables;
        let shape = (results.len(), results.first()?.years.len());
        if column == c3_report::HEDGING_GAINS && !hedging.is_empty() {
            return Some(Array2::from_shape_fn(shape, |(scenario, year)| {
                hedging[scenario].by_year[year]
            }));
        }
        let at = Year::COLUMNS.iter().position(|&name| name == column)?;
        Some(Array2::from_shape_fn(shape, |(scenario, year)| results[scenario].years[year].0[at]))
    }

    /// The columns of `by_contract.csv`, if reserves were allocated.
    pub fn by_contract(&self) -> Option<&Table> {
        self.tables.by_contract.as_ref()
    }

    /// The columns of `by_group.csv`, if there are plans or a `group_by`.
    pub fn by_group(&self) -> Option<&Table> {
        self.tables.by_group.as_ref()
    }

    /// The columns of `c3p1_by_year.csv`, if Phase I was asked for.
    pub fn phase1_by_year(&self) -> Option<&Table> {
        self.tables.phase1_by_year.as_ref()
    }

    /// The columns of `general_account_by_year.csv`, if real assets back the variable annuities.
    pub fn general_account_by_year(&self) -> Option<&Table> {
        self.tables.general_account_by_year.as_ref()
    }

    /// The names of its tables, which are those of their files without `.csv`.
    pub fn table_names(&self) -> Vec<&'static str> {
        self.tables.names().map(|name| name.trim_end_matches(".csv")).collect()
    }

    /// One of those tables.
    pub fn table(&self, name: &str) -> Option<Table> {
        self.tables.get(&format!("{name}.csv")).map(Cow::into_owned)
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> String {
        c3_report::json(&self.summary)
    }

    /// The text of `by_scenario.csv`.
    pub fn by_scenario_csv(&self) -> String {
        self.tables.by_scenario.0.csv()
    }

    /// A number of `summary.json` by its path, such as `ag43.cte.value`.
    pub fn figure(&self, path: &str) -> Option<f64> {
        crate::stored::figure(&serde_json::to_value(&self.summary).ok()?, path)
    }

    /// What a reader must know before relying on the figures.
    pub fn warnings(&self) -> &[Warning] {
        &self.summary.warnings
    }

    /// Fails if a file of an earlier run is held open, so that nobody waits hours to hear of it.
    pub(crate) fn check_replaceable(folder: &Path) -> Result<(), Error> {
        let others = ["results.xlsx", "report.html", "summary.json", c3_report::manifest::NAME];
        let check = |name: &&str| c3_report::check_replaceable(&folder.join(name));
        TABLES.iter().chain(&others).try_for_each(check).map_err(Error::other)
    }

    /// Writes the result files into a folder. A failure leaves its earlier results whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.write_into(folder.as_ref(), false)
    }

    /// The same, with a Parquet file beside each CSV file.
    pub fn write_with_parquet(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.write_into(folder.as_ref(), true)
    }

    pub(crate) fn write_into(&self, folder: &Path, with_parquet: bool) -> Result<(), Error> {
        let write = || -> Result<(), WriteError> {
            let mut staged = Staged::new(folder)?;
            for name in self.tables.names() {
                staged.add_with(name, |file| self.tables.write(name, file))?;
                if let Some(table) = with_parquet.then(|| self.tables.get(name)).flatten() {
                    staged
                        .add_with(as_parquet(name), |file| file.write_all(&table.0.parquet()?))?;
                }
            }
            self.report.stage(&mut staged)?;
            staged.add("summary.json", self.summary_json())?;
            self.manifest.stage(&mut staged)?;
            let twins = TABLES.map(as_parquet);
            staged.replace(&[TABLES, twins.each_ref().map(String::as_str)].concat())
        };
        write().map_err(Error::other)
    }
}
