//! Contracts, assumptions, and the kernel that projects them through scenarios on all cores.
//!
//! Internal to `c3`, which pins its exact version. It touches no file and prints nothing.

mod abreast;
pub mod assets;
pub mod audit;
mod calendar;
pub mod credit;
pub mod fixed;
mod functions;
pub mod hedging;
pub mod index_linked;
pub mod mortality;
mod number;
mod powers;
mod simd;
mod stress;
pub mod va;
mod work;

pub use calendar::{CalendarMonth, Frequency, Steps};
pub use simd::{Simd, Unavailable};
pub use stress::Stress;
pub use work::{Engine, Work};
