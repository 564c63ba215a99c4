//! Reserves and C-3 capital for US life insurers, from a valuation file to the filed figures.
//!
//! This is the library behind the `c3` program, and the only crate of the project whose items stay
//! the same between releases.
//!
//! ```no_run
//! let valuation = c3::Valuation::read("valuation.toml")?;
//! let results = valuation.run(&c3::RunOptions::default())?;
//! println!("{:?}", results.figure("vm21.reserve"));
//! results.write("results")?;
//! # Ok::<(), c3::Error>(())
//! ```

mod annuities;
mod attribution;
mod calculation;
mod cli;
mod error;
mod estimate;
mod explain;
mod journal;
mod passes;
mod phase1;
mod results;
mod sample;
mod stored;
mod valuation;
mod verify;

pub use c3_input::Fault;
pub use c3_projection::Simd;
pub use c3_statutory::Warning;
pub use cli::program;
pub use error::Error;
pub use results::Results;
pub use valuation::{RunOptions, Valuation};

/// A hash of the sources, tables and lock file.
const BUILD: &str = env!("C3_BUILD");
/// The release and the build.
const ENGINE: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("C3_BUILD"));
