//! The long steps of a run. Each is a list of results that do not depend on one another, so it can
//! be resumed or shared out at any place without changing a bit.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use c3_projection::{Engine, Work};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::journal::{Journal, Role};
use crate::{Error, Progress};

/// What a pass waits for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Nothing: every shard does its part the first time that it runs.
    First,
    /// The round before, of iterated assets.
    Round,
    /// All of those; or nothing, but earlier releases' shards lack it. A merge does what is missing.
    Last,
}

/// A pass, before it is run.
pub(crate) struct Pass<'a> {
    pub(crate) name: &'a str,
    pub(crate) stage: Stage,
    pub(crate) places: usize,
    /// About how many contract-scenarios each place takes.
    pub(crate) work_each: usize,
}

/// Carries out the passes of one case.
#[derive(Clone, Copy)]
pub(crate) struct Passes<'a> {
    pub(crate) engine: Engine<'a>,
    pub(crate) journal: Option<&'a Journal<'a>>,
    pub(crate) progress: Option<&'a Progress>,
    /// 0 for the valuation itself, then the number of each sensitivity test.
    pub(crate) case: usize,
}

impl<'a> Passes<'a> {
    /// Passes that keep nothing on the way.
    pub(crate) fn in_memory(engine: Engine<'a>) -> Self {
        Self { engine, journal: None, progress: None, case: 0 }
    }

    /// Stops a shard before the steps that only the merge does.
    pub(crate) fn unless_a_shard(&self) -> Result<(), Error> {
        match self.journal.map(|journal| journal.role) {
            Some(Role::Shard { .. }) => Err(Error::left_to_others()),
            _ => Ok(()),
        }
    }

    /// Whatever a stopped engine has given is incomplete, and must go no further.
    pub(crate) fn unless_canceled(&self) -> Result<(), Error> {
        if self.engine.is_stopped() { Err(Error::canceled()) } else { Ok(()) }
    }

    fn full_name(&self, pass: &str) -> String {
        if self.case > 0 { format!("test-{}-{pass}", self.case) } else { pass.to_owned() }
    }

    /// Whether this merges another build's shards, which have a pass of this name.
    pub(crate) fn inherits(&self, pass: &str) -> bool {
        self.journal.is_some_and(|journal| journal.inherits(&self.full_name(pass)))
    }

    /// The result of each place. A shard does its own, and stops if the others' are not there yet.
    pub(crate) fn run<T>(&self, pass: Pass<'_>, work: Work<'_, T>) -> Result<Vec<T>, Error>
    where
        T: Send + Sync + Serialize + DeserializeOwned,
    {
        let name = self.full_name(pass.name);
        let slots: Vec<OnceLock<T>> = (0..pass.places).map(|_| OnceLock::new()).collect();
        let missing = || (0..pass.places).filter(|&place| slots[place].get().is_none());
        let mut seen = BTreeSet::new();
        let mut load = |journal: &Journal<'_>| {
            journal.load(&name, &mut seen, |place, result| {
                _ = slots.get(place).map(|slot| slot.set(result))
            })
        };
        self.journal.into_iter().for_each(&mut load);

        let mut to_do: Vec<usize> = missing().collect();
        match self.journal.map(|journal| (journal, journal.role)) {
            Some((_, Role::Shard { shard, .. })) => {
                to_do.retain(|place| shard.places(pass.places).contains(place))
            }
            Some((journal, Role::Merge)) if pass.stage == Stage::First && !to_do.is_empty() => {
                return Err(journal.lacks(&to_do, pass.places));
            }
            _ => {}
        }
        self.progress.inspect(|progress| {
            progress.skip(((pass.places - to_do.len()) * pass.work_each) as u64)
        });
        if !to_do.is_empty() && !self.engine.is_stopped() {
            work(&to_do, &|place, result| {
                self.journal.inspect(|journal| journal.add(&name, place, &result));
                _ = slots[place].set(result);
            });
        }
        self.unless_canceled()?;

        if let Some((journal, Role::Shard { waits, .. })) =
            self.journal.map(|journal| (journal, journal.role))
        {
            journal.save()?;
            let started = Instant::now();
            load(journal);
            while pass.stage == Stage::Round
                && missing().next().is_some()
                && started.elapsed() < waits
            {
                std::thread::sleep(Duration::from_millis(20).max(started.elapsed() / 10));
                load(journal);
            }
        }
        slots
            .into_iter()
            .map(OnceLock::into_inner)
            .collect::<Option<_>>()
            .ok_or_else(Error::left_to_others)
    }
}
