//! Notes under a table, which are left out by name.

use super::Table;
use super::record::{Record, is_blank};
use crate::findings::{quoted, short_name};
use crate::text;

/// First words that no row of data has.
const LABELS: [&str; 8] =
    ["source", "sources", "note", "notes", "copyright", "trailer", "end", "eof"];

/// The row's first cell, if the row is words. What is left of a row that was cut off is not.
fn as_note(record: Record<'_>, width: usize) -> Option<String> {
    let first = record.filled().next()?;
    let first = text::decode(first).trim().to_owned();
    let is_word = |word: &&str| word.len() > 1 && word.chars().all(char::is_alphabetic);
    let mut words = first.split([' ', ':', '.', ',', '(', ')', '*', '#']).filter(is_word);
    let opening = words.next()?;
    let is_labeled = first.starts_with(opening)
        && LABELS.iter().any(|label| label.eq_ignore_ascii_case(opening));
    let cells = record.filled().count();
    let is_prose = (words.next().is_some() || first.contains(':')) && cells < width.min(3);
    (is_labeled && (first.contains(':') || cells <= 2) || is_prose).then_some(first)
}

/// Whether a cell of several lines is paragraphs, and not rows that an unclosed quote has swallowed.
fn is_paragraphs(cell: &[u8], separator: u8) -> bool {
    cell.split(|&byte| byte == b'\n').filter(|line| !is_blank(line)).all(|line| {
        let count = |wanted: u8| line.iter().filter(|&&byte| byte == wanted).count();
        let is_figure =
            |piece: &[u8]| piece.trim_ascii().iter().all(|byte| !byte.is_ascii_alphabetic());
        count(b' ') >= 2 * count(separator)
            && !line
                .split(|&byte| byte == separator)
                .any(|piece| !is_blank(piece) && is_figure(piece))
    })
}

impl Table<'_> {
    /// Whether the current row is a note. It is part of a footer unless a row of data follows.
    pub(super) fn holds_as_footer(&mut self) -> bool {
        let record = self.records.record();
        let is_sparse = || record.iter().filter(|cell| !cell.is_empty()).nth(2).is_none();
        let may_be = self.has_rows
            && (self.records.breaks == 0
                || record.filled().count() == 1
                    && record.filled().all(|cell| is_paragraphs(cell, self.records.separator)))
            && (record.len() != self.names.len() || is_sparse());
        if let Some(note) = may_be.then(|| as_note(record, self.names.len())).flatten() {
            self.footer.get_or_insert((self.records.line, 0, note)).1 += 1;
            // A thread that has only some of the rows cannot tell that none follows.
            self.records.seems_cut = true;
            return true;
        }
        if let Some((line, _, note)) = self.footer.take() {
            let cause =
                format!("{} is not a row of the table, which goes on below it", quoted(&note));
            self.findings.fault(&self.file, Some(line), None, cause);
        }
        false
    }

    pub(super) fn report_footer(&mut self) {
        if let Some((line, count, note)) = self.footer.take() {
            let (file, note) = (short_name(&self.file), quoted(&note));
            let message = format!(
                "{file}: {count} row(s), from line {line}, are left out as a footer: {note}."
            );
            self.findings.warn("footer", message);
        }
    }
}
