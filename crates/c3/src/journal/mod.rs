//! Keeping the passes' results on the disk, so that a run can be resumed or shared out.

mod folder;
mod shard;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use c3_report::manifest::{Manifest, path_from};
use c3_store::Encoded;
use c3_store::pieces::{Header, Identity};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;
use folder::{Part, Piece, pieces_in};
pub(crate) use shard::Shard;

/// The pass with no places that a shard writes once it has done all that waits for no other.
const DONE: &str = "done";

/// What a process is to do in a result folder.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Role {
    Whole {
        resumes: bool,
    },
    /// It waits so long for the others in each round of iterated assets.
    Shard {
        shard: Shard,
        resumes: bool,
        waits: Duration,
    },
    Merge,
}

pub(crate) struct Journal<'a> {
    results: PathBuf,
    pub(crate) role: Role,
    part: Part,
    identity: Identity,
    /// What the shards' pieces must have. In a merge, that may be another build's.
    shards_identity: Identity,
    valuation: String,
    /// In a merge, how many shards there are.
    shards: usize,
    /// By pass, the results that are not yet on the disk.
    unsaved: Mutex<BTreeMap<String, Vec<(u32, Encoded)>>>,
    saving: Mutex<()>,
    warn: &'a (dyn Fn(String) + Sync),
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn commonest<T: Ord>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

/// What follows a build's name where it has merged another's shards.
pub(crate) fn on_shards_of(build: &str) -> String {
    format!(" on shards of {build}")
}

fn rerun(shard: Shard, because: &str) -> String {
    format!("shard {shard} {because}; rerun it with --shard {shard}")
}

/// The build that made all of a folder's shards, if one did, and it is not of a later release.
fn build_of_shards(pieces: &[Piece], release: &str) -> Option<String> {
    let headers = pieces.iter().filter(|piece| piece.owner.is_some() && piece.pass == DONE);
    let builds: BTreeSet<String> = headers
        .filter_map(|piece| Some(piece.read(|_, _| Some(())).ok()?.identity.version))
        .collect();
    let numbers = |version: &str| -> Option<Vec<u32>> {
        version.split('+').next()?.split('.').map(|number| number.parse().ok()).collect()
    };
    let is_known =
        |build: &&String| numbers(build).is_some_and(|theirs| Some(theirs) <= numbers(release));
    builds.first().filter(|_| builds.len() == 1).filter(is_known).cloned()
}

/// The valuation file that a folder's shards were run from.
pub(crate) fn valuation_of(results: &Path) -> Result<PathBuf, Error> {
    let mut seen = BTreeMap::new();
    for piece in pieces_in(results).iter().filter(|piece| piece.owner.is_some()) {
        if !seen.contains_key(&piece.owner)
            && let Ok(header) = piece.read(|_, _| Some(()))
        {
            seen.insert(piece.owner, header.valuation);
        }
    }
    let none = || {
        Error::request(format!(
            "{} has no shard that can be read; run them with --shard I/N",
            results.display()
        ))
    };
    Ok(results.join(commonest(seen.into_values()).ok_or_else(none)?))
}

impl<'a> Journal<'a> {
    /// Locks this role's part of the folder, and judges the pieces that are there.
    pub(crate) fn open(
        results: &Path,
        role: Role,
        manifest: &Manifest,
        warn: &'a (dyn Fn(String) + Sync),
    ) -> Result<Self, Error> {
        let owner = if let Role::Shard { shard, .. } = role { Some(shard) } else { None };
        let part = Part::lock(results, owner, warn)?;
        let inputs = manifest.inputs.iter().map(|file| (file.path.clone(), file.sha256.clone()));
        let inputs = [("valuation file".to_owned(), manifest.valuation.sha256.clone())]
            .into_iter()
            .chain(inputs);
        let pieces = pieces_in(results);
        let shards = |only_done: bool| {
            commonest(
                pieces
                    .iter()
                    .filter(|piece| !only_done || piece.pass == DONE)
                    .filter_map(|piece| Some(piece.owner?.of)),
            )
        };
        let mut identity = Identity { version: manifest.engine(), inputs: inputs.collect() };
        let mut shards_identity = identity.clone();
        let theirs =
            matches!(role, Role::Merge).then(|| build_of_shards(&pieces, &manifest.version));
        if let Some(theirs) = theirs.flatten().filter(|theirs| *theirs != identity.version) {
            // The merge's own checkpoints rest on those shards, so no other run may take them.
            identity.version += &on_shards_of(&theirs);
            shards_identity.version = theirs;
        }
        let journal = Self {
            results: results.into(),
            role,
            part,
            identity,
            shards_identity,
            valuation: path_from(results, Path::new(&manifest.valuation.path))
                .map_err(Error::other)?,
            shards: shards(true).or(shards(false)).unwrap_or(1),
            unsaved: Mutex::default(),
            saving: Mutex::default(),
            warn,
        };
        if let Role::Merge = role {
            journal.check_shards(&pieces)?;
        }
        journal.sort_out(pieces.iter().filter(|piece| piece.owner == owner))?;
        Ok(journal)
    }

    /// The build that made the shards, if it is not this one.
    pub(crate) fn other_build(&self) -> Option<&str> {
        (self.shards_identity != self.identity).then_some(&self.shards_identity.version)
    }

    /// Whether those shards have a pass of this name.
    pub(crate) fn inherits(&self, pass: &str) -> bool {
        let is_theirs = |piece: &Piece| piece.owner.is_some() && piece.pass == pass;
        self.other_build().is_some() && pieces_in(&self.results).iter().any(is_theirs)
    }

    fn identity_for(&self, piece: &Piece) -> &Identity {
        if piece.owner.is_some() { &self.shards_identity } else { &self.identity }
    }

    /// How a piece differs from this run's, if it does; an error if it is damaged.
    fn difference(&self, piece: &Piece) -> Result<Option<String>, String> {
        match piece.read(|_, _| Some(())) {
            Ok(header) => Ok(self.identity_for(piece).difference(&header.identity)),
            Err(c3_store::ReadError::Newer(format)) => {
                Ok(Some(format!("by a later release of c3, in format {format}")))
            }
            Err(error) => Err(format!("{}: {error}", piece.path.display())),
        }
    }

    /// Removes those of its own pieces that it must not use.
    fn sort_out<'p>(&self, own: impl Iterator<Item = &'p Piece>) -> Result<(), Error> {
        let resumes =
            matches!(self.role, Role::Whole { resumes: true } | Role::Shard { resumes: true, .. });
        let (mut unusable, mut marks) = (Vec::new(), Vec::new());
        for piece in own {
            match self.difference(piece) {
                Ok(Some(how)) if resumes => {
                    return Err(Error::request(format!(
                        "cannot resume: {} was made {how}; leave out --resume to start again",
                        piece.path.display()
                    )));
                }
                Ok(None) if !matches!(self.role, Role::Whole { resumes: false }) => {
                    marks.extend((piece.pass == DONE).then_some(piece))
                }
                Err(cause) if !matches!(self.role, Role::Whole { resumes: false }) => {
                    (self.warn)(format!("{cause}, so its part is computed again."));
                    unusable.push(piece);
                }
                _ => unusable.push(piece),
            }
        }
        // The shard is no longer done.
        let marks = marks.into_iter().filter(|_| !unusable.is_empty());
        let failed = |piece: &Piece, error| {
            Error::other(format!("cannot remove {}: {error}", piece.path.display()))
        };
        marks.chain(unusable.iter().copied()).try_for_each(|piece| {
            fs::remove_file(&piece.path).map_err(|error| failed(piece, error))
        })
    }

    fn check_shards(&self, pieces: &[Piece]) -> Result<(), Error> {
        let mut faults = BTreeMap::new();
        for (piece, shard) in pieces.iter().filter_map(|piece| Some((piece, piece.owner?))) {
            match self.difference(piece) {
                Ok(None) => {}
                Ok(Some(how)) => _ = faults.insert(shard, format!("is foreign: it was made {how}")),
                Err(cause) => _ = faults.insert(shard, format!("is damaged ({cause})")),
            }
        }
        let done: BTreeSet<Shard> = pieces
            .iter()
            .filter(|piece| piece.pass == DONE)
            .filter_map(|piece| piece.owner)
            .collect();
        for shard in Shard::all(self.shards).filter(|shard| !done.contains(shard)) {
            faults.entry(shard).or_insert("is missing or unfinished".into());
        }
        let advice = |(shard, because): (Shard, String)| match shard.of == self.shards {
            true => rerun(shard, &because),
            false => format!(
                "shard {shard} {because}; delete its files, as the others are of {}",
                self.shards
            ),
        };
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Error::request(faults.into_iter().map(advice).collect::<Vec<_>>().join("\n")))
        }
    }

    /// The refusal of a merge that lacks these places of a pass which the shards should have done.
    pub(crate) fn lacks(&self, missing: &[usize], count: usize) -> Error {
        let lacking = Shard::all(self.shards)
            .filter(|shard| missing.iter().any(|place| shard.places(count).contains(place)));
        Error::request(
            lacking.map(|shard| rerun(shard, "has lost a file")).collect::<Vec<_>>().join("\n"),
        )
    }

    /// Hands over the stored results of a pass. `seen` keeps a piece from being read twice.
    pub(crate) fn load<T: DeserializeOwned>(
        &self,
        pass: &str,
        seen: &mut BTreeSet<PathBuf>,
        mut each: impl FnMut(usize, T),
    ) {
        let starts_afresh = matches!(self.role, Role::Whole { resumes: false });
        for piece in
            pieces_in(&self.results).iter().filter(|piece| piece.pass == pass && !starts_afresh)
        {
            let mut results = Vec::new();
            let mut keep = |place, result: Encoded| {
                result.decode().map(|result| results.push((place, result)))
            };
            // Whoever owns a piece that cannot be used says so.
            if !seen.contains(&piece.path)
                && piece
                    .read(&mut keep)
                    .is_ok_and(|header| header.identity == *self.identity_for(piece))
            {
                seen.insert(piece.path.clone());
                results.into_iter().for_each(|(place, result)| each(place, result));
            }
        }
    }

    /// Takes a result, to be written by the next [`Self::save`].
    pub(crate) fn add(&self, pass: &str, place: usize, result: &impl Serialize) {
        match Encoded::new(result) {
            Ok(encoded) => locked(&self.unsaved)
                .entry(pass.to_owned())
                .or_default()
                .push((place as u32, encoded)),
            Err(error) => {
                (self.warn)(format!("a result of the pass `{pass}` cannot be saved: {error}"))
            }
        }
    }

    fn write(&self, pass: &str, results: &[(u32, Encoded)]) -> Result<(), String> {
        let places = results.iter().map(|&(place, _)| place).collect();
        let header = Header {
            identity: self.identity.clone(),
            valuation: self.valuation.clone(),
            pass: pass.to_owned(),
            places,
        };
        self.part.write(&header, results.iter().map(|(_, result)| result))
    }

    /// Writes what has been added. Whatever cannot be written is kept for the next time.
    pub(crate) fn save(&self) -> Result<(), Error> {
        let _one_at_a_time = locked(&self.saving);
        let (mut outcome, unsaved) = (Ok(()), std::mem::take(&mut *locked(&self.unsaved)));
        for (pass, results) in unsaved {
            if let Err(cause) = self.write(&pass, &results) {
                locked(&self.unsaved).entry(pass).or_default().extend(results);
                outcome = Err(Error::other(cause));
            }
        }
        outcome
    }

    /// Marks a shard as ready to be merged; or, once the results are written, removes the checkpoints.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        if self.part.owner.is_some() {
            self.save()?;
            let _one_at_a_time = locked(&self.saving);
            return self.write(DONE, &[]).map_err(Error::other);
        }
        let _one_at_a_time = locked(&self.saving);
        locked(&self.unsaved).clear();
        // One that stays behind is still true.
        pieces_in(&self.results)
            .iter()
            .filter(|piece| piece.owner.is_none())
            .for_each(|piece| _ = fs::remove_file(&piece.path));
        Ok(())
    }
}
