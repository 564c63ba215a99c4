//! A valuation as checked data, however it was stated. The readers make one, and the reports describe it.
//!
//! Internal to `c3`, which pins its exact version. It touches no file and prints nothing.

mod groups;
mod opening;
mod reconciliation;
mod totals;
mod valuation;

pub use groups::Grouping;
pub use opening::Opening;
pub use reconciliation::{Gap, Reconciliation};
pub use totals::{ExtractTotals, Totals};
pub use valuation::{AccountHoldings, Annuities, Phase1, Valuation};
