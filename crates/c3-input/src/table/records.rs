//! A file's rows as cells, whatever it was saved as; and finding its separator and its header.

use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use csv::ByteRecord;

use super::lines::{Lines, line_ends};
use super::parquet::{self, Rows, Stored};
use super::record::Record;
use super::sheet::{self, Sheet};
use super::{Form, squashed};
use crate::{limits, text};

/// In order of preference. Commas are last, as they may be decimal marks.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The bytes that are looked through for the separator and the header.
const HEAD: usize = 1 << 16;

#[derive(Clone)]
enum Source {
    File(PathBuf),
    Sheet(Rc<Sheet>),
    /// Text with commas, from a caller's table.
    Supplied(Arc<[u8]>),
    Parquet(Stored),
}

enum Reader {
    Text(Box<csv::Reader<Lines>>, ByteRecord),
    Parquet(Rows),
}

pub(super) struct Records {
    source: Source,
    pub(super) separator: u8,
    reader: Reader,
    /// The current row's line.
    pub(super) line: u64,
    /// The line ends within its cells.
    pub(super) breaks: u64,
    lines_skipped: u64,
    /// Whether a row may have stopped inside a quoted cell.
    pub(super) seems_cut: bool,
}

impl Records {
    fn new(source: Source, separator: u8, bytes: Box<dyn Read>) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator).buffer_capacity(1 << 16);
        let reader = Box::new(builder.from_reader(Lines::new(bytes)));
        Self::of(source, separator, Reader::Text(reader, ByteRecord::new()))
    }

    fn parquet(stored: Stored) -> Result<Self, String> {
        let reader = Reader::Parquet(Rows::open(&stored)?);
        Ok(Self::of(Source::Parquet(stored), b',', reader))
    }

    fn of(source: Source, separator: u8, reader: Reader) -> Self {
        Self { source, separator, reader, line: 1, breaks: 0, lines_skipped: 0, seems_cut: false }
    }

    pub(super) fn supplied(bytes: Arc<[u8]>) -> Result<Self, String> {
        if parquet::is_parquet(&bytes) {
            return Self::parquet(Stored::Supplied(bytes));
        }
        Ok(Self::new(Source::Supplied(Arc::clone(&bytes)), b',', Box::new(Cursor::new(bytes))))
    }

    /// Opens a file, and gives the number of rows above its header: the first row that has the most
    /// of the `expected` names or, with none of them, the first that is about as full as any.
    pub(super) fn open(
        path: &Path,
        form: &Form,
        expected: &[&str],
    ) -> Result<(Self, usize), String> {
        if let Some(stored) = Stored::at(path).filter(|_| form.sheet.is_none()) {
            return Ok((Self::parquet(stored)?, 0));
        }
        if path.is_dir() {
            return Err("it is a folder; if it holds the parts of a Parquet data set, join them into one file".into());
        }
        let failed = |error: io::Error| error.to_string();
        let (mut head, mut bytes) =
            text::open(path).and_then(|bytes| text::peek(bytes, HEAD)).map_err(failed)?;
        let mut source = Source::File(path.into());
        if sheet::is_workbook(&head) {
            let sheet = sheet::read(bytes, form)?;
            (head, bytes) =
                text::peek(Cursor::new(Rc::clone(&sheet.text)), HEAD).map_err(failed)?;
            source = Source::Sheet(sheet.into());
        } else if form.sheet.is_some() {
            return Err("a sheet is named, but it is not a workbook".into());
        } else if parquet::is_parquet(&head) {
            return Err("Parquet must be a plain file, and not gzipped or piped".into());
        }
        let expected: Vec<String> = expected.iter().map(|name| squashed(name)).collect();
        let trial = |separator: u8| {
            let mut records =
                Self::new(source.clone(), separator, Box::new(Cursor::new(head.clone())));
            // For each row, how many names it has, and how many cells.
            let mut rows = Vec::new();
            while rows.len() <= limits::TITLE_ROWS && records.advance().unwrap_or(false) {
                let is_expected = |cell: &&[u8]| {
                    cell.len() < 200 && expected.contains(&squashed(&text::decode(cell)))
                };
                rows.push((
                    records.record().iter().filter(is_expected).count(),
                    records.record().filled().count(),
                ));
            }
            // A title may be just such a name, as `Male` is above a scale.
            if rows.iter().any(|row| row.1 > 2) {
                rows.iter_mut().filter(|row| row.1 == 1).for_each(|row| row.0 = 0);
            }
            let (names, cells) =
                rows.iter().fold((0, 0), |most, row| (row.0.max(most.0), row.1.max(most.1)));
            let header = rows
                .iter()
                .position(|row| if names > 0 { row.0 == names } else { 2 * row.1 > cells })
                .unwrap_or(0);
            let split = rows[header..].iter().filter(|row| row.1 > 1).count();
            let splits =
                if names > 0 { rows[header].1 > 1 } else { 2 * split > rows.len() - header };
            ((names, splits), separator, header)
        };
        let separators =
            if matches!(source, Source::Sheet(_)) { &SEPARATORS[3..] } else { &SEPARATORS };
        let best = separators
            .iter()
            .rev()
            .map(|&separator| trial(separator))
            .max_by_key(|&(score, ..)| score);
        let (_, separator, header) =
            best.filter(|&((_, splits), ..)| splits).unwrap_or_else(|| trial(b','));
        Ok((Self::new(source, separator, bytes), header))
    }

    /// The same rows from the start; none for a pipe.
    pub(super) fn again(&self) -> Option<Self> {
        let bytes = match &self.source {
            Source::File(path) => path.is_file().then(|| text::open(path))?.ok()?,
            Source::Sheet(sheet) => Box::new(Cursor::new(Rc::clone(&sheet.text))),
            Source::Supplied(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
            Source::Parquet(stored) => return Self::parquet(stored.clone()).ok(),
        };
        Some(Self::new(self.source.clone(), self.separator, bytes))
    }

    /// Only the lines between the first line ends from these two bytes on, in a file of this size.
    /// None if the header is not in the first part.
    pub(super) fn part(mut self, bytes: Range<u64>, size: u64) -> Option<Self> {
        if bytes.start > 0 && !self.is_parquet() {
            self = self.again()?;
        }
        match &mut self.reader {
            Reader::Parquet(rows) => rows.keep(bytes, size),
            Reader::Text(reader, _) => {
                if bytes.start > 0 {
                    self.lines_skipped = reader.get_mut().skip_to(bytes.start).ok()?;
                }
                reader.get_mut().until = bytes.end;
                (reader.get_ref().given <= bytes.end).then_some(())?;
            }
        }
        Some(self)
    }

    pub(super) fn is_parquet(&self) -> bool {
        matches!(self.reader, Reader::Parquet(_))
    }

    /// The current row.
    #[inline]
    pub(super) fn record(&self) -> Record<'_> {
        match &self.reader {
            Reader::Text(_, record) => Record::Parsed(record),
            Reader::Parquet(rows) => rows.record(),
        }
    }

    pub(super) fn sheet(&self) -> Option<&Sheet> {
        match &self.source {
            Source::Sheet(sheet) => Some(sheet),
            _ => None,
        }
    }

    pub(super) fn is_workbook(&self) -> bool {
        self.sheet().is_some()
    }

    pub(super) fn lacked_final_end(&self) -> bool {
        matches!(&self.reader, Reader::Text(reader, _) if reader.get_ref().lacked_final_end)
    }

    /// Moves to the next row that is not blank.
    pub(super) fn advance(&mut self) -> Result<bool, String> {
        loop {
            match &mut self.reader {
                Reader::Parquet(rows) => match rows.advance()? {
                    Some(line) => self.line = line,
                    None => return Ok(false),
                },
                Reader::Text(reader, record) => {
                    reader.get_mut().start_row();
                    self.line = self.lines_skipped + reader.position().line();
                    if !reader.read_byte_record(record).map_err(|error| error.to_string())? {
                        return Ok(false);
                    }
                    let (cells, after) =
                        (record.as_slice(), self.lines_skipped + reader.position().line());
                    // The reader stands after the row's own line end, and has passed any blank lines before it.
                    self.breaks = line_ends(cells);
                    self.seems_cut |= cells.ends_with(b"\n");
                    self.line = after.saturating_sub(1 + self.breaks).max(self.line);
                }
            }
            if !self.record().is_empty() {
                return Ok(true);
            }
        }
    }
}
