//! Reserves and C-3 capital for US life insurers, from a valuation file to the filed figures.
//!
//! This is the library behind the `c3` program, and the only crate of the project whose items stay
//! the same between releases.
//!
//! Start from [`Valuation::read`] for a file, or from a [`Model`] for inputs that are in memory.
//! The manual's page on the library, `docs/library.md`, has an example of each.

mod annuities;
mod asset_flows;
mod attribution;
mod calculation;
mod check;
mod cli;
mod error;
mod estimate;
mod explain;
mod explanation;
mod greeks;
mod journal;
mod kept;
mod manifest;
mod model;
mod movement;
mod passes;
mod phase1;
mod progress;
mod rbc;
mod results;
mod sample;
mod scenarios;
mod stored;
mod study;
mod table;
mod tail;
mod valuation;
mod verify;

pub use c3_aggregate::Worse;
pub use c3_input::Fault;
pub use c3_projection::Simd;
pub use c3_statutory::Warning;
pub use check::Check;
pub use cli::{program, program_with};
pub use error::Error;
pub use explanation::{ExplainOptions, Explanation};
pub use greeks::{Greeks, GreeksOptions};
pub use model::Model;
/// The version of `ndarray` whose arrays this crate takes and gives.
pub use ndarray;
pub use progress::Progress;
pub use rbc::Rbc;
pub use results::{Figure, Results, RuleSet};
pub use scenarios::Scenarios;
pub use table::Table;
pub use tail::{Tail, TailMeasure};
pub use valuation::{RunOptions, Valuation};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;

/// A hash of the sources, tables and lock file.
const BUILD: &str = env!("C3_BUILD");
/// The release and the build.
const ENGINE: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("C3_BUILD"));
