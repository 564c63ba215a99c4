//! Scenarios from files, in any of their layouts.

use std::path::{Path, PathBuf};

use c3_scenarios::{Generator, Origin, Sampling, ScenarioSet, Series, Tenor, airg};
use c3_statutory::Warning;

use super::academy::Folder;
use super::binary::Cache;
use super::cells::Cells;
use super::long::LongFile;
use super::{Needs, Numbers, opening};
use crate::Supplied;
use crate::findings::{BadInput, Findings, short_name};
use crate::keys::{Item, Section, Spec, keys};
use crate::table::{Form, TableFile};

pub(super) const KEYS: Spec = keys! {
    "generator": Words(&[("goes", Generator::Goes), ("academy", Generator::Academy)]), Else("found from the files"), "The generator that produced the imported scenarios, for files whose layout does not show it";
    "sampling": Words(&[("unknown", Sampling::Unknown), ("random", Sampling::Random), ("picked", Sampling::Picked)]), Else("what a binary scenario cache records, or else `unknown`"), "How the imported scenarios were drawn. The standard errors hold for a `random` sample, and not for a subset that was `picked` from a larger set";
    "layout": Words(&Layout::NAMED), Else("found from the files' names, with a warning"), "The layout of a scenario folder: `airg` for the output of the Academy's generator, or `prepackaged` for its 2005 prepackaged scenarios";
    "suffix": Text, Else("none"), "The text that follows the series name in each file name of a scenario folder, such as `_2025` in `US_2025.csv`";
    "columns": Named(&List(&Text)), Else("the standard column names"), "The file's own column name for `scenario`, for `month`, or for any yield or index. A list of several columns is added up, such as a price return and an income return";
    ..: Form::KEYS;
};

/// What a folder of the Academy's files holds for each fund.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// The generator's cumulative wealth.
    Airg,
    /// The 2005 prepackaged files' monthly growth factors.
    Prepackaged,
}

impl Layout {
    /// Each layout by its name.
    pub const NAMED: [(&str, Self); 2] = [("airg", Self::Airg), ("prepackaged", Self::Prepackaged)];
}

/// Files and folders that each hold some of a set's scenarios, or some of its series.
#[derive(Debug, Clone, Default)]
pub struct Import {
    /// The files and folders.
    pub paths: Vec<PathBuf>,
    /// The layout of the folders, where their files' names do not tell.
    pub layout: Option<Layout>,
    /// What follows the name of each file in a folder.
    pub suffix: String,
    /// For `scenario`, `month` or a series, the columns whose sum it is.
    pub columns: Vec<(String, Vec<String>)>,
    /// How the files are written.
    pub form: Form,
    /// The scenarios to keep.
    pub numbers: Option<Numbers>,
    /// How they were drawn.
    pub sampling: Option<Sampling>,
    /// The generator that the user says they come from.
    pub generator: Option<Generator>,
}

/// One file or folder, open and not yet read.
pub(super) trait Source {
    /// The series that it has.
    fn series(&mut self) -> Vec<Series>;
    /// Reads those that `cells` wants. None after a fault that stops it.
    fn read(self: Box<Self>, cells: &mut Cells<'_>) -> Option<()>;

    /// Whether it has this series, which may be one that [`Source::series`] does not offer.
    fn has(&mut self, series: &Series) -> bool {
        self.series().contains(series)
    }

    /// Reports that no source has this series.
    fn lacks(&self, series: &Series);

    fn origin(&self) -> Option<Origin> {
        None
    }

    /// The generator whose layout or mark it has.
    fn generator(&self) -> Option<Generator>;
}

impl Import {
    pub(super) fn from_keys(section: &Section<'_>, files: &Item<'_>) -> Option<Self> {
        let column = |(name, item): (&str, Item<'_>)| {
            (
                name.to_lowercase(),
                item.list().iter().filter_map(Item::text).map(String::from).collect(),
            )
        };
        if files.list().is_empty() {
            files.fault("names no file");
        }
        let paths: Option<Vec<_>> = files.list().iter().map(Item::path).collect();
        for (key, is_for_folders) in [("layout", true), ("suffix", true), ("columns", false)] {
            let is_idle = paths.iter().flatten().all(|path| path.is_dir() != is_for_folders);
            if let Some(item) = section.get(key).filter(|_| is_idle) {
                let kind = if is_for_folders { "folders" } else { "files, and not folders" };
                item.warn("unused_key", format!("not used, since it is for {kind}"));
            }
        }
        Some(Self {
            layout: section.optional_choice("layout"),
            suffix: section.text("suffix").unwrap_or_default().to_owned(),
            columns: section.section("columns").entries().into_iter().map(column).collect(),
            sampling: section.optional_choice("sampling"),
            generator: section.optional_choice("generator"),
            numbers: None,
            form: Form::from_keys(section),
            paths: paths?,
        })
    }

    /// Reads the set.
    pub fn read(&self, needs: &Needs) -> Result<(ScenarioSet, Vec<Warning>), BadInput> {
        let findings = Findings::default();
        let set = self.read_with(needs, &findings);
        findings.finish(set)
    }

    fn open<'a>(&'a self, path: &Path, findings: &'a Findings) -> Option<Box<dyn Source + 'a>> {
        Some(if path.is_dir() {
            Box::new(Folder::open(path, self, findings)?)
        } else if Cache::is_one(path, findings) {
            Box::new(Cache::open(path, findings)?)
        } else {
            Box::new(LongFile::open(&TableFile::new(path, &self.form), &self.columns, findings)?)
        })
    }

    /// Every yield that the files give for the set's first scenario at month 0, whether it is used or not.
    pub(super) fn opening_yields(
        &self,
        set: &ScenarioSet,
        supplied: Supplied,
    ) -> Vec<(Tenor, f64)> {
        let (kept, number) = (opening::yields(set, 0), set.numbers()[0]);
        // A fault in a series that is not used is no fault of the valuation.
        let findings = Findings::with(supplied);
        let read = || {
            let mut sources: Vec<_> =
                self.paths.iter().map(|path| self.open(path, &findings)).collect::<Option<_>>()?;
            let mut series = Vec::from(Tenor::ALL.map(Series::Yield));
            series.retain(|one| sources.iter_mut().any(|source| source.has(one)));
            let first = number.to_string().parse().ok().filter(|_| series.len() > kept.len())?;
            let mut cells = Cells::new(series, Some(0), Some(&first), &findings);
            sources.into_iter().try_for_each(|source| source.read(&mut cells))?;
            Some(opening::yields(&cells.into_set(set.origin.clone())?, 0))
        };
        read().unwrap_or(kept)
    }

    pub(super) fn read_with(&self, needs: &Needs, findings: &Findings) -> Option<ScenarioSet> {
        let first = self.paths.first()?;
        let opened: Vec<_> = self.paths.iter().map(|path| self.open(path, findings)).collect();
        let mut sources: Vec<_> = opened.into_iter().collect::<Option<_>>()?;
        let mut series = Vec::new();
        let mut wanted = needs
            .series
            .clone()
            .unwrap_or_else(|| sources.iter_mut().flat_map(|s| s.series()).collect());
        let is_there = |one: &&Series| sources.iter_mut().any(|source| source.has(one));
        wanted.extend(needs.optional.iter().filter(is_there).cloned());
        let mut is_whole = true;
        for one in wanted {
            if !sources.iter_mut().any(|source| source.has(&one)) {
                sources[0].lacks(&one);
                is_whole = false;
            } else if !series.contains(&one) {
                series.push(one);
            }
        }
        if series.is_empty() {
            if is_whole {
                findings.file_fault(first, "holds no series");
            }
            return None;
        }

        let names: Vec<String> = self.paths.iter().map(|path| short_name(path)).collect();
        let stored = sources[0].origin().filter(|_| sources.len() == 1);
        let mut origin = stored.unwrap_or_else(|| {
            Origin::new(format!("read from {}", names.join(", ")), Sampling::Unknown)
        });
        origin.sampling = self.sampling.unwrap_or(origin.sampling);
        let shown: Vec<_> = sources.iter().map(|source| source.generator()).collect();
        let by_layout = if shown.contains(&Some(Generator::Academy)) {
            Some(Generator::Academy)
        } else {
            shown.into_iter().flatten().next()
        };
        origin.generator = self.generator.filter(|_| origin.model.is_none()).or(by_layout);
        let mut cells = Cells::new(series, needs.months, self.numbers.as_ref(), findings);
        sources.into_iter().try_for_each(|source| source.read(&mut cells))?;
        let mut set = cells.into_set(origin).filter(|_| is_whole)?;
        if airg::is_academys(&set) {
            set.origin.generator = Some(Generator::Academy);
        }
        match &self.numbers {
            Some(numbers) => {
                numbers.cut(&set).map_err(|cause| findings.file_fault(first, cause)).ok()
            }
            None => Some(set),
        }
    }
}
