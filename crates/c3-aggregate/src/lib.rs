//! Tail measures of one amount a scenario: CTE and percentiles, each with its sampling error and
//! the scenarios behind it.
//!
//! Internal to `c3`, which pins its exact version. It touches no file and prints nothing.

mod cte;
mod estimate;
mod mean;
mod percentile;
mod ranking;

pub use cte::Cte;
pub use estimate::Estimate;
pub use mean::mean_interval;
pub use percentile::Percentile;
pub use ranking::{Floored, Level, Ranking, TailError, Weight, Worse};

/// The two-sided confidence of every interval that this crate reports.
const CONFIDENCE: f64 = 0.95;
