//! Economic scenarios: the generators, their calibration, and the set that a projection reads.
//!
//! Internal to `c3`, which pins its exact version. It touches no file and prints nothing.

pub mod airg;
pub mod calibration;
mod correlation;
pub mod curve;
pub mod deterministic;
pub mod equity;
pub mod forwards;
pub mod goes;
pub mod mean_reversion;
pub mod phase1;
pub mod risk_neutral;
mod seeded;
mod series;
mod set;
pub mod significance;
pub mod year_end;

pub use series::{Curve, Series, Tenor};
pub use set::{Generator, Model, Origin, Path, Sampling, ScenarioSet};
