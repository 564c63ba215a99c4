//! The scenario cache that `c3 scenarios generate --layout binary` writes.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use c3_scenarios::{Generator, Origin, Series};
use c3_store::scenarios::{CACHE, Header};
use c3_store::{MAGIC, ReadError, Reader};

use super::cells::{Cells, quantity_of};
use super::import::Source;
use crate::findings::Findings;

pub(super) struct Cache<'a> {
    path: PathBuf,
    reader: Reader<Box<dyn Read>>,
    header: Header,
    findings: &'a Findings,
}

impl<'a> Cache<'a> {
    pub(super) fn is_one(path: &Path, findings: &Findings) -> bool {
        if let Some(bytes) = findings.supplied(path) {
            return bytes.starts_with(MAGIC);
        }
        let mut start = [0; MAGIC.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *MAGIC
    }

    pub(super) fn open(path: &Path, findings: &'a Findings) -> Option<Self> {
        findings.sources.borrow_mut().open(path);
        let open = || {
            let bytes: Box<dyn Read> = match findings.supplied(path) {
                Some(bytes) => Box::new(Cursor::new(bytes)),
                None => Box::new(BufReader::new(File::open(path)?)),
            };
            let mut reader = Reader::new(bytes, CACHE)?;
            Ok(Self { path: path.into(), header: reader.read()?, reader, findings })
        };
        open().map_err(|error: ReadError| findings.file_fault(path, error.to_string())).ok()
    }

    fn fill(mut self, cells: &mut Cells<'_>) -> Result<(), String> {
        let held = self.series();
        let columns: Vec<_> =
            cells.series.iter().map(|series| held.iter().position(|one| one == series)).collect();
        for &number in &self.header.numbers {
            let values: Vec<f64> = self.reader.read().map_err(|error| error.to_string())?;
            if values.len() != (self.header.months as usize + 1) * held.len() {
                return Err(self.reader.damaged().to_string());
            }
            for (month, stored) in values.chunks(held.len()).enumerate() {
                let Some(row) = cells.row(number, month, None)? else { continue };
                for (value, at) in
                    row.iter_mut().zip(&columns).filter_map(|(value, at)| Some((value, (*at)?)))
                {
                    if !value.is_nan() {
                        return Err(format!("scenario {number} has `{}` twice", held[at]));
                    }
                    let place = |cause| {
                        format!("scenario {number}, month {month}, `{}`: {cause}", held[at])
                    };
                    *value = quantity_of(&held[at]).check(stored[at]).map_err(place)?;
                }
            }
        }
        self.reader.finish().map_err(|error| error.to_string())
    }
}

impl Source for Cache<'_> {
    fn series(&mut self) -> Vec<Series> {
        self.header.series.iter().map(|name| Series::named(name)).collect()
    }

    fn read(self: Box<Self>, cells: &mut Cells<'_>) -> Option<()> {
        let (path, findings) = (self.path.clone(), self.findings);
        if self.header.series.is_empty() {
            return Some(());
        }
        cells.begin_file(&path);
        self.fill(cells).map_err(|cause| findings.file_fault(&path, cause)).ok()
    }

    fn lacks(&self, series: &Series) {
        self.findings.file_fault(&self.path, format!("the series `{series}` is missing"));
    }

    fn generator(&self) -> Option<Generator> {
        self.header
            .origin()
            .model
            .filter(|model| model.starts_with("airg"))
            .map(|_| Generator::Academy)
    }

    fn origin(&self) -> Option<Origin> {
        Some(self.header.origin())
    }
}
