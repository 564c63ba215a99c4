//! Variable annuities.
//!
//! A [`Block`] is plain data. `plan` works out all that does not depend on the scenario, `month`
//! moves one contract on by one month through its `features`, and `project` runs that over vectors
//! of scenarios. Each file below imports only those above it.

mod model;

mod market;
mod policy;
mod shape;
mod state;

mod flows;
mod schedule;
mod target;

mod features;

mod plan;

mod month;

mod walk;

mod contract_batch;
mod explain;
mod trace;

mod project;
mod roll_forward;
mod tail_contribution;
mod valuing;
mod watching;

#[cfg(test)]
mod testing;

pub use flows::{CashFlows, Flow};
pub use model::*;
pub use project::{Pools, Projected, Totaling};
pub use roll_forward::NotClosed;
pub use tail_contribution::Weights;
pub use target::Target;
pub use trace::{TracedMonth, Tracer};
pub(crate) use valuing::Outlook;
pub(crate) use watching::{Position, Watching};
