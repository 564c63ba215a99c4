//! Standard error: progress as a bar on a terminal or as lines in a log, and warnings and errors.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use crate::Progress;

/// How standard error is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Log {
    /// A bar on a terminal, and otherwise text
    Auto,
    /// Timestamped lines
    Text,
    /// A JSON object on each line
    Json,
}

static LOG: OnceLock<Log> = OnceLock::new();

impl Log {
    pub(super) fn choose(self) {
        LOG.get_or_init(|| {
            if self == Self::Auto && !io::stderr().is_terminal() { Self::Text } else { self }
        });
    }
}

/// Writes a line in one piece. There is nowhere to report a failure to do so.
fn say(event: &str, message: &str, mut fields: Value) {
    let time = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    let line = match (LOG.get(), event) {
        (Some(Log::Json), _) => {
            (fields["time"], fields["event"], fields["message"]) =
                (time.into(), event.into(), message.into());
            fields.to_string()
        }
        (_, "progress") => format!("{time} {message}"),
        _ => format!("{event}: {message}"),
    };
    let _ = io::stderr().write_all((line + "\n").as_bytes());
}

pub(super) fn warning(code: &str, message: &str) {
    say("warning", message, json!({ "code": code }));
}

pub(super) fn error(message: &str) {
    message.lines().for_each(|line| say("error", line, json!({})));
}

/// Shows how far a run has come.
pub(super) struct Meter(ProgressBar, pub(super) Progress);

impl Meter {
    pub(super) fn new() -> Self {
        let template = "Projecting {wide_bar} {percent:>3}%  {elapsed} gone, {eta} left";
        let style = ProgressStyle::with_template(template).expect("the template is fixed");
        let bar = if LOG.get() == Some(&Log::Auto) {
            ProgressBar::new(10_000)
        } else {
            ProgressBar::hidden()
        };
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear), Progress::new())
    }

    pub(super) fn redraw(&self) {
        self.0.set_position((10_000.0 * self.1.fraction()) as u64);
    }

    /// Writes a line, unless there is a bar.
    pub(super) fn log(&self, is_finished: bool) {
        let done = if is_finished { 1.0 } else { self.1.fraction().min(0.99) };
        let left = (done > 0.0)
            .then(|| (self.0.elapsed().as_secs_f64() * (1.0 - done) / done).ceil() as u64);
        let percent = (100.0 * done) as u32;
        if LOG.get() != Some(&Log::Auto) {
            let message = format!("projecting: {percent}% done")
                + &left.map(|left| format!(", {left} s left")).unwrap_or_default();
            say("progress", &message, json!({ "percent": percent, "seconds_left": left }));
        }
    }

    pub(super) fn clear(&self) {
        self.0.finish_and_clear();
    }
}
