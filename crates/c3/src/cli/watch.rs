//! The thread beside a run that logs its progress, saves checkpoints, and hears signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::log::{self, Meter};
use crate::Error;
use crate::journal::Journal;

/// HPC Pack cancels a task with Ctrl-Break.
const STOPS: &[i32] = &[
    SIGINT,
    SIGTERM,
    #[cfg(windows)]
    signal_hook::consts::SIGBREAK,
];
const TICK: Duration = Duration::from_millis(20);

/// Soon at first, so that a short run has some, and then once a minute.
fn next_after(elapsed: Duration) -> Duration {
    elapsed + (elapsed / 2).clamp(Duration::from_secs(1), Duration::from_secs(60))
}

/// Does `work` while watching over it. On SIGINT or SIGTERM, this saves and ends the process.
pub(super) fn watching<T>(
    journal: &Journal<'_>,
    progress: &Meter,
    checkpoint_every: Option<Duration>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    for &signal in STOPS {
        signal_hook::flag::register(signal, Arc::clone(&is_stopped)).map_err(Error::other)?;
    }
    let (working, ended) = channel::<()>();
    let watch = move || {
        let (started, mut is_failing) = (Instant::now(), false);
        let next_save = |now: Duration| {
            checkpoint_every.map_or(next_after(now), |every| now.saturating_add(every))
        };
        let (mut log_at, mut save_at) = (Duration::ZERO, next_save(Duration::ZERO));
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if is_stopped.load(Ordering::Relaxed) {
                progress.clear();
                log::error(&match journal.save() {
                    Ok(()) => "stopped by a signal; the work so far is saved, and --resume goes on from there".to_owned(),
                    Err(error) => format!("stopped by a signal; {error}"),
                });
                let _no_folder_half_replaced = c3_report::Staged::between_commits();
                std::process::exit(1);
            }
            progress.redraw();
            if started.elapsed() >= log_at {
                progress.log(false);
                log_at = next_after(started.elapsed());
            }
            if started.elapsed() >= save_at {
                // The run goes on, since there may be room again by its end.
                let failure = journal.save().err();
                if let Some(error) = failure.as_ref().filter(|_| !is_failing) {
                    log::warning("checkpoint", &error.to_string());
                }
                (is_failing, save_at) = (failure.is_some(), next_save(started.elapsed()));
            }
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(watch);
        let _working = working;
        work()
    })
}

/// Does `work`, which has nothing to save, while showing its progress.
pub(super) fn showing<T>(progress: &Meter, work: impl FnOnce() -> T) -> T {
    let (working, ended) = channel::<()>();
    let show = move || {
        let (started, mut log_at) = (Instant::now(), next_after(Duration::ZERO));
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            progress.redraw();
            if started.elapsed() >= log_at {
                progress.log(false);
                log_at = next_after(started.elapsed());
            }
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(show);
        let _working = working;
        work()
    })
}
