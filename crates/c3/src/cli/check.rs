//! `c3 check`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use c3_input::limits;
use c3_model::{Reconciliation, Totals};
use c3_report::valuation::{
    cash_value_table, holdings_table, inforce_table, opening_table, reserves_table,
};
use c3_statutory::{Warning, grouped};

use serde::Serialize;

use super::Output;
use crate::estimate::Estimate;
use crate::{Error, Valuation};

#[derive(clap::Args)]
pub(super) struct Check {
    /// The valuation file
    file: PathBuf,
    #[command(flatten)]
    machine: super::machine::Machine,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Checked<'a> {
    contracts: usize,
    scenarios: usize,
    horizon_years: usize,
    steps: u64,
    totals: Totals,
    by_product: BTreeMap<String, Totals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cash_values: Option<Reconciliation>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    reserves_by_product: &'a [c3_statutory::phase1::ProductReserves],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    holdings: &'a [c3_model::AccountHoldings],
    opening_curve: &'a c3_model::Opening,
    estimated_core_seconds: u64,
    estimated_memory_mb: u64,
    warnings: &'a [Warning],
}

/// The months for which the contracts and bonds are projected under one scenario.
fn months(inputs: &c3_model::Valuation) -> usize {
    let set = &inputs.scenarios;
    let variable =
        inputs.annuities.iter().flat_map(|annuities| annuities.block.last_months(set.months()));
    let books = inputs.phase1.iter().map(|phase1| &phase1.book);
    let fixed = books.flat_map(|book| {
        book.portfolios.iter().map(|portfolio| book.prepare(portfolio, set).steps())
    });
    variable.chain(fixed).sum()
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", seconds.ceil()),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{:.0} hours", seconds / 3600.0),
    }
}

impl Check {
    pub(super) fn run(self) -> Result<Output, Error> {
        self.machine.with_engine(|_| self.check())
    }

    fn check(&self) -> Result<Output, Error> {
        // The process is about to end, and freeing a million contracts takes a while.
        let inputs = std::mem::ManuallyDrop::new(Valuation::read(&self.file)?.inputs);
        let (estimate, (by_product, totals)) =
            rayon::join(|| Estimate::of(&inputs), || inputs.totals());
        let mut warnings = inputs.warnings.clone();
        let too_large = limits::beyond_memory(estimate.bytes);
        warnings.extend(too_large.map(|cause| {
            Warning::new(
                "memory",
                format!("A run on this machine would be refused: it needs {cause}."),
            )
        }));
        let checked = Checked {
            contracts: inputs.contracts(),
            scenarios: inputs.scenarios.count(),
            horizon_years: inputs.horizon_years,
            steps: months(&inputs) as u64 * inputs.scenarios.count() as u64,
            totals,
            by_product: by_product.into_iter().collect(),
            cash_values: inputs
                .annuities
                .as_ref()
                .and_then(|annuities| Reconciliation::of(&annuities.block)),
            reserves_by_product: inputs.phase1.as_ref().map_or(&[], |phase1| &phase1.reserves),
            holdings: &inputs.holdings,
            opening_curve: &inputs.opening,
            estimated_core_seconds: estimate.core_seconds.ceil() as u64,
            estimated_memory_mb: estimate.bytes >> 20,
            warnings: &warnings,
        };
        let threads = rayon::current_num_threads();
        let accounts =
            [reserves_table(checked.reserves_by_product), holdings_table(checked.holdings)];
        let tables = checked.cash_values.iter().map(cash_value_table).chain(accounts);
        let tables: String =
            tables.filter(|table| !table.is_empty()).map(|table| format!("{table}\n")).collect();
        let result = match self.json {
            true => c3_report::json(&checked),
            false => format!(
                "The inputs are sound: {} contracts, {} scenarios, {} years.\n\n{}\n{tables}{}\nA run takes roughly {} on {threads} threads, in {} MB.\n",
                grouped(checked.contracts as f64, 0),
                grouped(checked.scenarios as f64, 0),
                checked.horizon_years,
                inforce_table(&inputs),
                opening_table(&inputs.opening),
                duration(estimate.core_seconds / threads as f64),
                grouped(checked.estimated_memory_mb as f64, 0),
            ),
        };
        Ok(Output { result, warnings })
    }
}
