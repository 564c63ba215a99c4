//! The guarantees' fair value and Greeks at the valuation date.

use c3_projection::Engine;
use c3_projection::hedging::PATHS_AT_ONCE;
use c3_report::greeks;
use serde_json::{Map, Value, json};

use crate::{Error, Figure, Progress, RunOptions, Table, Valuation, Warning};

/// What is wanted of [`Valuation::greeks`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GreeksOptions {
    /// The number of risk-neutral paths, which is rounded up to a multiple of 64.
    pub paths: u32,
    /// Whether each contract's own figures are kept.
    pub by_contract: bool,
}

impl Default for GreeksOptions {
    fn default() -> Self {
        Self { paths: 2048, by_contract: false }
    }
}

/// The fair value of a block's guarantees before reinsurance, and its slopes.
#[derive(Debug, Clone)]
pub struct Greeks {
    summary: Value,
    by_product: Table,
    by_contract: Option<Table>,
    warnings: Vec<Warning>,
    pub(crate) text: String,
}

impl Valuation {
    /// Projects every contract along risk-neutral paths from the opening curve, on the model under `[hedging]`.
    pub fn greeks(&self, wanted: &GreeksOptions, options: &RunOptions) -> Result<Greeks, Error> {
        let progress = options.progress.clone().unwrap_or_default();
        options.with_engine(|engine| self.greeks_on(wanted, engine, &progress))
    }

    pub(crate) fn greeks_on(
        &self,
        wanted: &GreeksOptions,
        engine: Engine<'_>,
        progress: &Progress,
    ) -> Result<Greeks, Error> {
        let (inputs, set) = (&self.inputs, &self.inputs.scenarios);
        let both = inputs
            .annuities
            .as_ref()
            .and_then(|one| Some((&one.block, one.settings.hedging.as_ref()?)));
        let (block, program) = both.ok_or_else(|| {
            Error::request(
                "Greeks need variable annuities, and a [hedging] section with their `volatility`",
            )
        })?;
        let paths = (wanted.paths as usize).next_multiple_of(PATHS_AT_ONCE);
        if paths == 0 {
            return Err(Error::request("Greeks need at least one path"));
        }
        progress.start((paths * block.contracts.len()) as u64);
        let (advance, curve) = (|done| progress.advance(done), set.curve(&set.path(0), 0));
        let engine = engine.reporting_to(&advance).stopped_by(progress.canceled());
        let all = program.greeks(block, curve, [set.months(), paths], wanted.by_contract, engine);
        if engine.is_stopped() {
            return Err(Error::canceled());
        }
        if let Some(at) = all.total.iter().position(|one| !one.standard_error.is_finite()) {
            return Err(Error::other(format!("`{}` is not a finite number", all.names[at].key())));
        }
        progress.finish();

        let mut warnings = inputs.warnings.clone();
        warnings.retain(|one| !ONLY_FOR_A_RUN.contains(&one.code));
        if block.last_months(set.months() + 1).into_iter().any(|last| last > set.months()) {
            let message = "Some contracts outlast the horizon, and their later claims and fees are left out. Lengthen `horizon_years`.";
            warnings.push(Warning::new("horizon_cuts_guarantees", message));
        }
        let products = greeks::products(block, &all);
        let by_product =
            products.iter().map(|&(name, one)| (name.to_owned(), greeks::json(&all.names, one)));
        let volatilities = program
            .model
            .indices
            .iter()
            .map(|(index, volatility)| (index.to_string(), json!(volatility)));
        let ids = block.contracts.iter().map(|one| one.id.as_str());
        Ok(Greeks {
            summary: json!({
                "format": 1,
                "valuation_date": inputs.date,
                "paths": paths,
                "horizon_years": inputs.horizon_years,
                "curve": curve,
                "volatility": Map::from_iter(volatilities),
                "total": greeks::json(&all.names, &all.total),
                "by_product": Map::from_iter(by_product),
                "warnings": warnings,
            }),
            by_contract: wanted.by_contract.then(|| {
                Table(greeks::table("contract_id", &all.names, ids.zip(&all.by_contract)))
            }),
            by_product: Table(greeks::table("product", &all.names, products.iter().copied())),
            text: greeks::text(block, &all),
            warnings,
        })
    }
}

/// Doubts about what a fair value does not use.
const ONLY_FOR_A_RUN: [&str; 4] =
    ["not_prescribed", "no_trading_costs", "unhedged_index", "spread_above_prescribed"];

/// The figures as `c3 greeks` prints them.
impl std::fmt::Display for Greeks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl Greeks {
    /// One of the whole block's figures by its name, such as `fair_value`, `delta_us`, `rho_10y` or `vega`.
    pub fn figure(&self, name: &str) -> Option<Figure> {
        let number = |name: &str| self.summary["total"][name].as_f64();
        Some(Figure {
            value: number(name)?,
            standard_error: number(&format!("{name}_standard_error")),
        })
    }

    /// The same figures, with a row for each product.
    pub fn by_product(&self) -> &Table {
        &self.by_product
    }

    /// The same for each contract, if that was asked for.
    pub fn by_contract(&self) -> Option<&Table> {
        self.by_contract.as_ref()
    }

    /// What `c3 greeks --json` prints.
    pub fn json(&self) -> String {
        c3_report::json(&self.summary)
    }

    /// What a reader must know before relying on the figures.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
