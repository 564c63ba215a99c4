//! A Parquet file's rows, as the cells that the table reader takes.
//!
//! Numbers and dates keep their values. All but floating-point and decimal cells also get the text that a CSV file would have.

mod column;

use std::cell::Cell;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use bytes::Bytes;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::record::{BatchText, Decoded, Record};
use crate::limits;
use column::{Cells, Decoder};

/// The cells that are decoded at once, in all the columns together. They must stay in the cache.
const BATCH_CELLS: usize = 1 << 12;

/// Where the bytes are.
#[derive(Clone)]
pub(super) enum Stored {
    File(PathBuf),
    Supplied(Arc<[u8]>),
}

pub(super) fn is_parquet(start: &[u8]) -> bool {
    // A header may start with `PAR1` too, but no text goes on with a control character.
    matches!(start, [b'P', b'A', b'R', b'1' | b'E', next, ..] if *next < b' ' && !next.is_ascii_whitespace())
}

impl Stored {
    pub(super) fn at(path: &Path) -> Option<Self> {
        let mut start = [0; 5];
        path.is_file().then(|| File::open(path))?.ok()?.read_exact(&mut start).ok()?;
        is_parquet(&start).then(|| Self::File(path.into()))
    }
}

/// Does `work`, in which the library may panic on a damaged file.
fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static QUIETED: Once = Once::new();
    QUIETED.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
    IS_GUARDED.set(true);
    let done = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(false);
    done.unwrap_or_else(|_| Err(damaged("its pages do not agree")))
}

fn damaged(cause: impl ToString) -> String {
    let cause = cause.to_string();
    let cause = cause.trim_start_matches("Parquet error: ");
    format!("it is a Parquet file that is damaged, cut off or encrypted ({cause})")
}

pub(super) struct Rows {
    file: Box<dyn FileReader>,
    /// Each column's name, and its place among the file's if it is not nested.
    columns: Vec<(String, Option<usize>)>,
    has_given_header: bool,
    /// The rows, from 0, that are still to be given.
    wanted: Range<u64>,
    /// The next row group, and the row that it starts with.
    next_group: (usize, u64),
    decoders: Vec<Option<Decoder>>,
    /// A batch of rows, one after another, and the current row's place among its cells.
    cells: Vec<Decoded>,
    text: BatchText,
    current: Range<usize>,
    text_bytes: u64,
}

impl Rows {
    pub(super) fn open(stored: &Stored) -> Result<Self, String> {
        let file: Box<dyn FileReader> = guarded(|| match stored {
            Stored::File(path) => {
                let file = File::open(path).map_err(|error| error.to_string())?;
                Ok(Box::new(SerializedFileReader::new(file).map_err(damaged)?) as _)
            }
            Stored::Supplied(bytes) => {
                let bytes = Bytes::from_owner(Arc::clone(bytes));
                Ok(Box::new(SerializedFileReader::new(bytes).map_err(damaged)?) as _)
            }
        })?;
        let (schema, mut columns) = (file.metadata().file_metadata().schema_descr(), Vec::new());
        for (at, leaf) in schema.columns().iter().enumerate() {
            let root = schema.get_column_root(at);
            let is_first =
                at == 0 || schema.get_column_root_idx(at - 1) != schema.get_column_root_idx(at);
            // pandas stores an index that has no name under such a one.
            if is_first && !root.name().starts_with("__index_level_") {
                let is_flat = root.is_primitive() && leaf.max_rep_level() == 0;
                columns.push((root.name().to_owned(), is_flat.then_some(at)));
            }
        }
        let groups = file.metadata().row_groups();
        let size = |count: i64| u64::try_from(count).map_err(|_| damaged("a size is negative"));
        let (mut rows, mut bytes) = (0_u64, 0_u64);
        for group in groups {
            rows = rows.saturating_add(size(group.num_rows())?);
            bytes = bytes.saturating_add(size(group.total_byte_size())?);
        }
        if rows != size(file.metadata().file_metadata().num_rows())? {
            return Err(damaged("its row groups do not add up to its rows"));
        }
        within_limit(bytes.max(rows.saturating_mul(columns.len() as u64)))?;
        Ok(Self {
            file,
            columns,
            has_given_header: false,
            wanted: 0..rows,
            next_group: (0, 0),
            decoders: Vec::new(),
            cells: Vec::new(),
            text: BatchText::new(Vec::new()),
            current: 0..0,
            text_bytes: 0,
        })
    }

    /// Decodes some more rows, from the first that is wanted.
    fn refill(&mut self) -> Result<(), String> {
        while self.next_group.1 <= self.wanted.start {
            let (at, first) = self.next_group;
            let group = self.file.get_row_group(at).map_err(damaged)?;
            self.next_group = (at + 1, first + group.metadata().num_rows() as u64);
            if self.wanted.start < self.next_group.1 {
                let skipped = (self.wanted.start - first) as usize;
                let open = |(_, place): &(_, Option<usize>)| {
                    place.map(|at| Decoder::open(&*group, at, skipped))
                };
                self.decoders = self
                    .columns
                    .iter()
                    .map(open)
                    .map(Option::transpose)
                    .collect::<Result<_, _>>()?;
            }
        }
        let left = (self.next_group.1.min(self.wanted.end) - self.wanted.start) as usize;
        let width = self.columns.len();
        let rows = left.min(BATCH_CELLS.div_ceil(width.clamp(1, 64)));
        let mut cells = Cells::new(std::mem::take(&mut self.cells), rows, width);
        for decoder in &mut self.decoders {
            match decoder {
                Some(decoder) => decoder.read(&mut cells)?,
                None => (0..rows).for_each(|_| cells.plain(b"a nested value")),
            }
            cells.next_column();
        }
        self.take(cells)
    }

    /// Makes these the rows in hand, and the first of them the current one.
    fn take(&mut self, cells: Cells) -> Result<(), String> {
        let width = self.columns.len();
        (self.cells, self.text) = cells.finish();
        self.current = 0..width;
        self.text_bytes += self.text.bytes().len() as u64;
        within_limit(self.text_bytes)
    }

    /// Moves to the header and then to each row, and gives its line.
    pub(super) fn advance(&mut self) -> Result<Option<u64>, String> {
        let width = self.columns.len();
        if !std::mem::replace(&mut self.has_given_header, true) {
            let mut cells = Cells::new(Vec::new(), 1, width);
            for (name, _) in &self.columns {
                cells.plain(name.as_bytes());
                cells.next_column();
            }
            return self.take(cells).map(|()| Some(1));
        }
        if self.wanted.is_empty() || width == 0 {
            return Ok(None);
        }
        match self.current.end < self.cells.len() {
            true => self.current = self.current.end..self.current.end + width,
            false => guarded(|| self.refill())?,
        }
        let is_long = |bytes: usize| bytes > limits::ROW_BYTES;
        if is_long(self.text.bytes().len()) && is_long(self.record().iter().map(<[u8]>::len).sum())
        {
            return Err(format!(
                "a row is longer than the limit of {} MB",
                limits::ROW_BYTES >> 20
            ));
        }
        self.wanted.start += 1;
        Ok(Some(self.wanted.start + 1))
    }

    #[inline]
    pub(super) fn record(&self) -> Record<'_> {
        Record::Decoded(self.cells.get(self.current.clone()).unwrap_or_default(), &self.text)
    }

    /// Keeps the rows in this part of them, where `whole` is all of them.
    pub(super) fn keep(&mut self, part: Range<u64>, whole: u64) {
        let row = |place: u64| {
            (u128::from(self.wanted.end) * u128::from(place.min(whole)) / u128::from(whole)) as u64
        };
        self.wanted = row(part.start)..row(part.end);
    }
}

fn within_limit(bytes: u64) -> Result<(), String> {
    match bytes > limits::TABLE_BYTES {
        true => Err(format!(
            "unpacked, it is larger than the limit of {} GB",
            limits::TABLE_BYTES >> 30
        )),
        false => Ok(()),
    }
}
