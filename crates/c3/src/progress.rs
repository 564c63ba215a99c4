//! Following a run from another thread, and canceling it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// A handle on a run. Its clones are the same handle, so one can go to another thread.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Counts>);

/// In contract-scenarios.
#[derive(Debug, Default)]
struct Counts {
    expected: AtomicU64,
    done: AtomicU64,
    is_finished: AtomicBool,
    is_canceled: AtomicBool,
}

impl Progress {
    /// A handle to put in [`RunOptions`](crate::RunOptions).
    pub fn new() -> Self {
        Self::default()
    }

    /// About how much of the run is done, from 0 to 1. It is 1 only once the results are ready.
    pub fn fraction(&self) -> f64 {
        let (done, expected) = (self.0.done.load(Relaxed), self.0.expected.load(Relaxed));
        if self.0.is_finished.load(Relaxed) {
            1.0
        } else {
            (done as f64 / expected.max(1) as f64).min(0.99)
        }
    }

    /// Makes the run stop soon, with an error. Any later run with this handle stops too.
    pub fn cancel(&self) {
        self.0.is_canceled.store(true, Relaxed);
    }

    pub(crate) fn canceled(&self) -> &AtomicBool {
        &self.0.is_canceled
    }

    pub(crate) fn start(&self, expected: u64) {
        self.0.is_finished.store(false, Relaxed);
        self.0.done.store(0, Relaxed);
        self.0.expected.store(expected, Relaxed);
    }

    pub(crate) fn advance(&self, done: u64) {
        self.0.done.fetch_add(done, Relaxed);
    }

    /// This much has been done already, or is for other shards to do.
    pub(crate) fn skip(&self, skipped: u64) {
        self.0.expected.store(self.0.expected.load(Relaxed).saturating_sub(skipped), Relaxed);
    }

    pub(crate) fn finish(&self) {
        self.0.is_finished.store(true, Relaxed);
    }
}
