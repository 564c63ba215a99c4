//! Reading a large table on several threads.
//!
//! Each opens the file for itself and takes a stretch of its lines. Anything short of
//! a clean result is left to one thread to read again, so that every message is as it would have been.

use rayon::prelude::*;

use super::Table;
use crate::findings::Findings;

/// A smaller file is not worth it, and more threads would mostly pass over others' lines.
const LEAST_BYTES: u64 = 1 << 20;
const MOST_THREADS: usize = 8;

/// Whether no two readers settled a column differently.
fn agree<T: PartialEq>(a: &[Option<T>], b: &[Option<T>]) -> bool {
    a.iter().zip(b).all(|pair| !matches!(pair, (Some(a), Some(b)) if a != b))
}

impl Table<'_> {
    /// What `read` makes of each thread's share of the rows, in order, given the number of shares; none if this
    /// table must be read row by row after all.
    pub(crate) fn in_parallel<T: Send>(
        &mut self,
        expected: &[&str],
        read: impl Fn(&mut Table<'_>, usize) -> T + Sync,
    ) -> Option<Vec<T>> {
        let every = rayon::current_num_threads().min(MOST_THREADS);
        let supplied = self.findings.all_supplied();
        let size = match supplied.get(&self.file) {
            Some(bytes) => bytes.len() as u64,
            None => self.file.metadata().ok().filter(|file| file.is_file())?.len(),
        };
        if every == 1 || size < LEAST_BYTES || self.records.is_workbook() {
            return None;
        }
        let (layout, never_totaled) = (&self.layout, self.never_totaled);
        // The last runs to the end, since a file may be longer once it is decoded.
        let start =
            |at: usize| if at == every { u64::MAX } else { size * at as u64 / every as u64 };
        let share = |at: usize| {
            let findings = Findings::with(supplied.clone());
            let mut table = layout.open(expected, &findings)?;
            table.records = table.records.part(start(at)..start(at + 1), size)?;
            (table.never_totaled, table.is_share) = (never_totaled, true);
            let value = read(&mut table, every);
            let marks: Vec<_> = table.marks.iter().map(std::cell::Cell::get).collect();
            let dates: Vec<_> = table.date_forms.iter().map(std::cell::Cell::get).collect();
            let doubts = table.doubts.take();
            let is_sound =
                table.has_rows && !table.records.seems_cut && table.needed.take().is_empty();
            drop(table);
            findings.finish(is_sound.then_some((value, marks, dates, doubts))).ok()
        };
        let shares: Vec<_> = (0..every).into_par_iter().map(share).collect::<Option<_>>()?;
        let forms = || shares.iter().map(|((_, marks, dates, _), _)| (marks, dates));
        if !forms().all(|a| forms().all(|b| agree(a.0, b.0) && agree(a.1, b.1))) {
            return None;
        }
        self.has_rows = true;
        let keep = |((value, _, _, doubts), warnings): (
            (T, _, _, super::Doubts),
            Vec<c3_statutory::Warning>,
        )| {
            warnings
                .into_iter()
                .for_each(|warning| self.findings.warn(warning.code, warning.message));
            for (doubt, rows) in doubts {
                let count = rows.count;
                let known = self.doubts.get_mut().entry(doubt);
                known.and_modify(|known| known.count += count).or_insert(rows);
            }
            value
        };
        let values = shares.into_iter().map(keep).collect();
        self.report_doubts();
        Some(values)
    }
}
