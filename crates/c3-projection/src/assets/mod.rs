//! General account assets.
//!
//! Calls and prepayments depend on the scenario alone, and sales take a slice of everything in one
//! sale order. So the opening holdings are run off once for each scenario, on vectors (`run_off`), and
//! an `account` then holds a multiple of each order's run-off beside whatever it buys.

mod account;
mod asset;
mod bond;
mod derivative;
mod equity;
mod holdings;
mod imported;
mod ladder;
mod lattice;
mod market;
mod planned;
mod run_off;
mod schedule;
mod strategy;
mod yields;

pub use account::{Account, Activity, Earned};
pub use asset::{
    Asset, Bond, BondKind, Call, Derivative, Equity, Growth, Imported, Payoff, Prepayment,
    Repayment, Terms,
};
pub use holdings::{Holdings, KindTotals};
pub use lattice::CallModel;
pub use market::{RunOff, Step};
pub use run_off::RunOffs;
pub use schedule::Schedule;
pub use strategy::{Purchase, Strategy};
pub use yields::Yields;
