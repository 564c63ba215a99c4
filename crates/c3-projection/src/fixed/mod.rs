//! The liabilities of C-3 Phase I, projected together with the assets that back them.
//!
//! Deferred annuities and single premium life depend on the scenario, and run on vectors (`month`).
//! Payout annuities, GICs and stated cash flows do not, and are worked out once (`certain`).

mod balance_sheet;
mod carvm;
mod cash_value;
mod certain;
mod explain;
mod lapse;
mod market;
mod month;
mod payout;
mod periods;
mod plan;
mod prepared;
mod product;
mod project;

pub use balance_sheet::BalanceSheet;
pub use lapse::{BaseLapse, ExcessLapse};
pub use month::Outgo;
pub use prepared::Prepared;
pub use product::{
    Adjustment, Annuitant, Book, Competitor, Contract, Deferred, Kind, Limit, Nonforfeiture,
    Payout, Portfolio, Product, StatedFlows, Surrenders,
};
pub use project::Accounts;
