//! From projected cash flows to the figures that are filed.
//!
//! Internal to `c3`, which pins its exact version. It touches no file and prints nothing.

mod allocation;
mod backing;
mod explain;
mod figures;
mod gross;
mod hedges;
pub mod hedging;
pub mod phase1;
pub mod profit;
pub mod rbc;
mod reinsurance;
pub mod rules;
mod scenario;
mod settings;
mod standard_projection;
mod standard_scenario;
mod statement;
mod surplus;
mod tables;
mod tail_weights;
mod warning;
mod year_end;

pub use allocation::{Allocator, RiskMeasure};
pub use backing::{Backed, Backing};
pub use figures::{Figures, RuleFigures};
pub use hedges::{Hedge, IndexTerms, Instrument};
pub use reinsurance::{Cession, Side, Treaty};
pub use scenario::{Basis, Reducer, ScenarioResult, SegmentResult, Year};
pub use settings::{RevenueSharing, Rule, Settings};
pub use standard_projection::{
    Cohort, Cohorts, Inspection, Plans403b, StandardProjection, mortality_factors,
};
pub use standard_scenario::{
    Class, ContractStandard, Margins, Returns, StandardRun, StandardScenario, TracedRows,
};
pub use statement::{Detail, Line, Statement, Subject};
pub use tables::built_in_tables;
pub use tail_weights::TailWeights;
pub use warning::{Warning, counted, dollars, grouped, tail_warnings, whole_dollars};
pub use year_end::{YearEnd, YearEndTotals};
