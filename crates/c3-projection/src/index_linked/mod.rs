//! Index-linked annuities (RILAs): `docs/index-linked.md`.
//!
//! Whatever leaves a contract scales its segments' bases pro rata, so a segment is a fund whose unit value is its
//! interim value. Those are worked out here, once for all the segments that have the same terms and dates, and the
//! variable annuity's month does the rest. Each file imports only those above it.

mod terms;

mod options;

mod interim;

mod units;

pub use terms::{Budget, Design, Index, InterimForm, Protection, Rates, Segment, Strategy, Term};
pub(crate) use units::{UnitMonth, Units};

#[cfg(test)]
mod tests;
