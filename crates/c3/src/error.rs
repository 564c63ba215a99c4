//! Why a valuation failed.

use c3_aggregate::TailError;
use c3_input::{BadInput, Fault};

/// A failure. Its text is meant for the user, with a line for each fault.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Files(BadInput),
    #[error("{0}")]
    Request(String),
    #[error("{0}")]
    Other(String),
    #[error("the rest is left to the other shards and the merge")]
    LeftToOthers,
    #[error("the run was canceled")]
    Canceled,
}

impl From<TailError> for Error {
    fn from(error: TailError) -> Self {
        Self::request(format!("{error}; look for extreme returns or rates in that scenario"))
    }
}

impl Error {
    /// The user asked for something that cannot be done.
    pub(crate) fn request(cause: impl ToString) -> Self {
        Self(Cause::Request(cause.to_string()))
    }

    /// The inputs are not to blame.
    pub(crate) fn other(cause: impl ToString) -> Self {
        Self(Cause::Other(cause.to_string()))
    }

    /// No failure: a shard can go no further.
    pub(crate) fn left_to_others() -> Self {
        Self(Cause::LeftToOthers)
    }

    pub(crate) fn is_left_to_others(&self) -> bool {
        matches!(self.0, Cause::LeftToOthers)
    }

    pub(crate) fn canceled() -> Self {
        Self(Cause::Canceled)
    }

    /// Whether the run stopped because [`Progress::cancel`](crate::Progress::cancel) was called.
    pub fn is_canceled(&self) -> bool {
        matches!(self.0, Cause::Canceled)
    }

    pub(crate) fn not_closed(error: &c3_projection::va::NotClosed, scenario: u32) -> Self {
        Self::other(format!(
            "{error}, in scenario {scenario}. This is a fault in c3, so no result is given"
        ))
    }

    pub(crate) fn files(faults: BadInput) -> Self {
        Self(Cause::Files(faults))
    }

    /// Whether the cause lies in the files or options given, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, Cause::Files(_) | Cause::Request(_))
    }

    /// What is wrong with the input files or the model, if that is the cause.
    pub fn faults(&self) -> &[Fault] {
        match &self.0 {
            Cause::Files(bad_input) => bad_input.faults(),
            _ => &[],
        }
    }
}
