//! Spreading work over threads without letting them change the order of any sum.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::simd::{Kernel, Simd, Unavailable};

/// How a projection is carried out. Nothing here changes a result. Threads are those of the
/// current rayon pool.
#[derive(Clone, Copy)]
pub struct Engine<'a> {
    simd: Simd,
    /// Called from any thread with a number of contract-scenarios that have just been finished.
    pub(crate) progress: &'a (dyn Fn(u64) + Sync),
    stop: Option<&'a AtomicBool>,
}

impl<'a> Engine<'a> {
    /// An engine on this instruction set.
    pub fn new(simd: Simd) -> Result<Self, Unavailable> {
        if simd.is_available() {
            Ok(Self { simd, ..Self::default() })
        } else {
            Err(Unavailable(simd))
        }
    }

    /// The same, telling `progress` of each few contract-scenarios that it finishes.
    pub fn reporting_to(self, progress: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// The same, giving up once `stop` is set. Its results are then incomplete, and must be thrown away.
    pub fn stopped_by(self, stop: &'a AtomicBool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// Whether it has been told to give up.
    pub fn is_stopped(&self) -> bool {
        self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    pub(crate) fn has_vectors(&self) -> bool {
        self.simd != Simd::Scalar
    }

    pub(crate) fn run<K: Kernel>(&self, kernel: K) -> K::Output {
        self.simd.dispatch(kernel).expect("the instruction set was checked in `new`")
    }
}

impl Default for Engine<'_> {
    fn default() -> Self {
        Self { simd: Simd::widest(), progress: &|_| {}, stop: None }
    }
}

/// A pass that can be done in any number of pieces. Given some of its places, it hands over the
/// result of each as soon as that is ready.
pub type Work<'a, T> = &'a (dyn Fn(&[usize], &(dyn Fn(usize, T) + Sync)) + Sync);

/// Several sums, each of `parts` parts that can be worked out on any thread.
pub(crate) trait OrderedSums: Sync {
    type Part: Send;
    type Sum: Send + Default;

    fn work(&self, sum: usize, part: usize) -> Self::Part;
    /// Called for parts 0, 1, 2, ... of each sum, in that order.
    fn add(&self, total: &mut Self::Sum, part: usize, value: Self::Part);
    fn finish(&self, sum: usize, total: Self::Sum);
}

struct Pending<W: OrderedSums> {
    next: usize,
    early: BTreeMap<usize, W::Part>,
    total: W::Sum,
    abandoned: bool,
}

struct Queue<W: OrderedSums> {
    pending: Mutex<Pending<W>>,
    advanced: Condvar,
}

impl<W: OrderedSums> Queue<W> {
    fn lock(&self) -> MutexGuard<'_, Pending<W>> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Wakes the waiting threads however a part ends, so that a panic cannot become a hang.
struct Wake<'a, W: OrderedSums>(&'a Queue<W>);

impl<W: OrderedSums> Drop for Wake<'_, W> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.lock().abandoned = true;
        }
        self.0.advanced.notify_all();
    }
}

/// Works through the sums in order on every thread, so that only a few are unfinished at a time.
pub(crate) fn sum_in_order<W: OrderedSums>(job: &W, sums: usize, parts: usize, engine: Engine<'_>) {
    let empty =
        || Pending { next: 0, early: BTreeMap::new(), total: W::Sum::default(), abandoned: false };
    let queues: Vec<Queue<W>> = (0..sums)
        .map(|_| Queue { pending: Mutex::new(empty()), advanced: Condvar::new() })
        .collect();
    let taken = AtomicUsize::new(0);
    // Bounds the parts that wait in memory for a slow one before them.
    let lead = 2 * rayon::current_num_threads();

    rayon::broadcast(|_| {
        // A unit that has been taken is finished, since others may wait for it.
        while !engine.is_stopped() {
            let unit = taken.fetch_add(1, Ordering::Relaxed);
            if unit >= sums * parts {
                return;
            }
            let (sum, part) = (unit / parts, unit % parts);
            let queue = &queues[sum];
            let _wake = Wake(queue);
            drop(queue.advanced.wait_while(queue.lock(), |p| part > p.next + lead && !p.abandoned));

            let value = job.work(sum, part);
            let mut guard = queue.lock();
            let pending = &mut *guard;
            pending.early.insert(part, value);
            while let Some(value) = pending.early.remove(&pending.next) {
                job.add(&mut pending.total, pending.next, value);
                pending.next += 1;
            }
            if pending.next == parts {
                job.finish(sum, std::mem::take(&mut pending.total));
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Listing {
        finished: Mutex<BTreeMap<usize, Vec<usize>>>,
        fails_at: Option<usize>,
    }

    impl OrderedSums for Listing {
        type Part = usize;
        type Sum = Vec<usize>;

        fn work(&self, _: usize, part: usize) -> usize {
            assert_ne!(Some(part), self.fails_at);
            if part.is_multiple_of(20) {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            part
        }

        fn add(&self, total: &mut Vec<usize>, _: usize, value: usize) {
            total.push(value);
        }

        fn finish(&self, sum: usize, total: Vec<usize>) {
            assert!(self.finished.lock().unwrap().insert(sum, total).is_none());
        }
    }

    fn list(fails_at: Option<usize>) -> Vec<Vec<usize>> {
        let job = Listing { finished: Mutex::default(), fails_at };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        pool.install(|| sum_in_order(&job, 3, 50, Engine::default()));
        job.finished.into_inner().unwrap().into_values().collect()
    }

    #[test]
    fn slow_parts_keep_their_place() {
        assert_eq!(list(None), vec![(0..50).collect::<Vec<_>>(); 3]);
    }

    #[test]
    #[should_panic(expected = "left != right")]
    fn a_panic_is_passed_on_and_does_not_hang() {
        list(Some(3));
    }
}
