//! The flags that say how to use the machine. None of them changes a result.

use std::num::NonZeroUsize;

use c3_projection::{Engine, Simd};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::{Error, RunOptions};

#[derive(clap::Args)]
pub(super) struct Machine {
    /// The number of threads [default: one on each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// The instruction set; all give the same results
    #[arg(long, default_value = "auto", value_parser = simd_parser())]
    simd: Simd,
}

fn simd_parser() -> impl TypedValueParser<Value = Simd> {
    let names = ["auto"].into_iter().chain(Simd::ALL.iter().map(|simd| simd.name()));
    PossibleValuesParser::new(names).map(|name| {
        Simd::ALL.iter().copied().find(|simd| simd.name() == name).unwrap_or_else(Simd::widest)
    })
}

impl Machine {
    /// Does `work` on these threads and this instruction set.
    pub(super) fn with_engine<T: Send>(
        &self,
        work: impl FnOnce(Engine<'_>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let options = RunOptions {
            threads: self.threads.and_then(|count| NonZeroUsize::new(count.into())),
            simd: Some(self.simd),
            progress: None,
        };
        options.with_engine(work)
    }
}
