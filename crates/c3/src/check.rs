//! What sound inputs add up to, and what a run of them will take.

use std::collections::BTreeMap;

use c3_input::limits;
use c3_model::{Reconciliation, Totals};
use c3_report::valuation::{
    cash_value_table, holdings_table, inforce_table, opening_table, reserves_table,
};
use c3_statutory::{Warning, counted, grouped};
use serde::Serialize;

use crate::Valuation;
use crate::estimate::Estimate;

/// What `c3 check` finds.
#[derive(Debug, Clone)]
pub struct Check {
    json: String,
    text: String,
    warnings: Vec<Warning>,
}

impl Check {
    /// What `c3 check --json` prints.
    pub fn json(&self) -> String {
        self.json.clone()
    }

    /// Doubts about the inputs, and about this machine's memory.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// As `c3 check` prints it.
impl std::fmt::Display for Check {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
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

impl Valuation {
    /// Its control totals, and the time and memory that a run needs on the current thread pool.
    pub fn check(&self) -> Check {
        let inputs = &self.inputs;
        let (estimate, (by_product, totals)) =
            rayon::join(|| Estimate::of(inputs), || inputs.totals());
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
            steps: months(inputs) as u64 * inputs.scenarios.count() as u64,
            totals,
            by_product: by_product.iter().cloned().collect(),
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
        let text = format!(
            "The inputs are sound: {}, {}, {}.\n\n{}\n{tables}{}\nA run takes roughly {} on {}, in {} MB.\n",
            counted(checked.contracts, "contract"),
            counted(checked.scenarios, "scenario"),
            counted(checked.horizon_years, "year"),
            inforce_table(inputs, (by_product, totals)),
            opening_table(&inputs.opening),
            duration(estimate.core_seconds / threads as f64),
            counted(threads, "thread"),
            grouped(checked.estimated_memory_mb as f64, 0),
        );
        Check { json: c3_report::json(&checked), text, warnings }
    }
}
