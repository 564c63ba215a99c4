//! The value of guarantees and its Greeks: by full valuation, and by a proxy that is quick to read in every month.
//!
//! `docs/hedging.md` gives the method. Each file imports only those above it.

mod sample;
mod strip;
mod surface;
mod valuation;

mod fitting;

mod proxy;

pub use proxy::{Cover, Exposure, Exposures, Proxy};
pub use sample::sample;
pub use strip::{SWAP_YEARS, Strip, Swaps};
pub use valuation::{Bump, Mean, Measured, PATHS_AT_ONCE, Valuer};
