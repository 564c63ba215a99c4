//! One row's cells, where its reader left them.

use std::ops::Range;

use csv::ByteRecord;
use jiff::civil::Date;

/// A cell of a batch of rows: its place in the batch's text, its number or else NaN, and any date.
#[derive(Clone, Copy)]
pub(super) struct Decoded {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) number: f64,
    pub(super) date: Option<Date>,
}

impl Decoded {
    pub(super) const BLANK: Self = Self { start: 0, end: 0, number: f64::NAN, date: None };

    #[inline]
    pub(super) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of a batch of rows, which is looked through once for them all.
pub(super) struct BatchText {
    text: Result<String, Vec<u8>>,
    has_hash_mark: bool,
}

impl BatchText {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        let has_hash_mark = memchr::memchr(b'#', &bytes).is_some();
        Self { text: String::from_utf8(bytes).map_err(|error| error.into_bytes()), has_hash_mark }
    }

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        self.text.as_ref().map_or_else(Vec::as_slice, String::as_bytes)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Record<'a> {
    Parsed(&'a ByteRecord),
    Decoded(&'a [Decoded], &'a BatchText),
}

impl<'a> Record<'a> {
    #[inline]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Parsed(record) => record.len(),
            Self::Decoded(cells, _) => cells.len(),
        }
    }

    /// A cell's text, which for a floating-point or decimal one is only a stand-in.
    #[inline]
    pub(super) fn get(self, at: usize) -> Option<&'a [u8]> {
        match self {
            Self::Parsed(record) => record.get(at),
            Self::Decoded(cells, text) => text.bytes().get(cells.get(at)?.range()),
        }
    }

    pub(super) fn iter(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.len()).filter_map(move |at| self.get(at))
    }

    /// A cell, if it is stored as a number.
    #[inline]
    pub(super) fn number(self, at: usize) -> Option<f64> {
        match self {
            Self::Parsed(_) => None,
            Self::Decoded(cells, _) => Some(cells.get(at)?.number).filter(|one| !one.is_nan()),
        }
    }

    /// A cell, if it is stored as a date.
    #[inline]
    pub(super) fn date(self, at: usize) -> Option<Date> {
        match self {
            Self::Parsed(_) => None,
            Self::Decoded(cells, _) => cells.get(at)?.date,
        }
    }

    /// The text that has all its cells, if that is UTF-8.
    #[inline]
    pub(super) fn text(self) -> Option<&'a str> {
        match self {
            Self::Parsed(record) => str::from_utf8(record.as_slice()).ok(),
            Self::Decoded(_, text) => text.text.as_deref().ok(),
        }
    }

    /// Where a cell is in [`Self::text`], unless it has only the stand-in at the start.
    #[inline]
    pub(super) fn range(self, at: usize) -> Option<Range<usize>> {
        match self {
            Self::Parsed(record) => record.range(at),
            Self::Decoded(cells, _) => {
                cells.get(at).filter(|cell| cell.start > 0 || cell.end == 0).map(Decoded::range)
            }
        }
    }

    /// False if no cell has a `#`, as a spreadsheet's errors do.
    #[inline]
    pub(super) fn may_have_hash_mark(self) -> bool {
        match self {
            Self::Parsed(record) => memchr::memchr(b'#', record.as_slice()).is_some(),
            Self::Decoded(_, text) => text.has_hash_mark,
        }
    }

    /// The cells that are not blank.
    pub(super) fn filled(self) -> impl Iterator<Item = &'a [u8]> {
        self.iter().filter(|cell| !is_blank(cell))
    }

    /// Whether it has nothing in it, or only the no-break space that a web page leaves.
    pub(super) fn is_empty(self) -> bool {
        let mut filled = self.filled();
        let is_space = |cell: &[u8]| [&b"\xc2\xa0"[..], b"\xa0"].contains(&cell.trim_ascii());
        filled.next().is_none_or(|cell| is_space(cell) && filled.next().is_none())
    }
}

pub(super) fn is_blank(cell: &[u8]) -> bool {
    // The last is the end-of-file mark of DOS and of some mainframe transfers.
    cell.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
}
