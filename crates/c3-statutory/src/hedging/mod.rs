//! Future hedging inside each scenario (VM-21 sections 4.A.4 and 9). `docs/hedging.md` gives the method.
//!
//! Each file imports only those above it.

mod program;

mod greeks;
mod trades;

mod evidence;

pub use evidence::{Evidence, FairValueTest, NestedCheck};
pub use greeks::{BlockGreeks, GreekName, Greeks, Sampled};
pub use program::{Factors, HedgingProgram};
pub use trades::{Gains, Hedger, HedgingResult, Trades};
