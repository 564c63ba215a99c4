//! Finding a table's columns by name, and reporting those that are missing or left over.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use rayon::prelude::*;

use super::{Column, Doubted, Optional, Table, is_total, normalized, squashed};
use crate::findings::{nearest, quoted, short_name, suggestion};

impl Table<'_> {
    pub(crate) fn header_fault(&self, column: &str, cause: impl Into<String>) {
        self.findings.fault(&self.file, Some(self.header_line), Some(column), cause);
    }

    /// The file's own name for a column, if the user gives one.
    fn mapped(&self, name: &str) -> Option<&String> {
        self.layout.columns.iter().find(|(ours, _)| ours == name).map(|(_, theirs)| theirs)
    }

    pub(super) fn places(&self, name: &str) -> impl Iterator<Item = usize> {
        self.places_of(self.mapped(name).map_or(name, String::as_str))
    }

    fn places_of(&self, theirs: &str) -> impl Iterator<Item = usize> + use<'_> {
        let key = squashed(theirs);
        (0..self.keys.len()).filter(move |&at| self.keys[at] == key)
    }

    /// Whether the file has this column, or the user says that it does.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.mapped(name).is_some() || self.places_of(name).next().is_some()
    }

    /// The column of this name, in any case and spacing, or the one that the user maps to it.
    pub(crate) fn column(&mut self, name: &str) -> Option<Column> {
        let columns = self.columns(name);
        if columns.len() > 1 {
            let cure = match name {
                "death_base" | "living_base" => {
                    "; give each rider its own, with `base.column = \"NAME\"`"
                }
                _ => "",
            };
            self.header_fault(
                name,
                format!("several columns are mapped to this one, which only a fund allows{cure}"),
            );
        }
        columns.first().copied()
    }

    /// The same, where the user may map several to it.
    pub(crate) fn columns(&mut self, name: &str) -> Vec<Column> {
        let name = normalized(name);
        let mapped = self.layout.columns.iter().filter(|(ours, _)| *ours == name);
        let mapped = Vec::from_iter(mapped.map(|(_, theirs)| Some(theirs.clone())));
        let sought = if mapped.is_empty() { vec![None] } else { mapped };
        sought.into_iter().filter_map(|theirs| self.find(name.clone(), theirs.as_ref())).collect()
    }

    fn find(&mut self, name: String, mapped: Option<&String>) -> Option<Column> {
        let sought = mapped.map_or(name.clone(), |theirs| normalized(theirs));
        let places: Vec<usize> = self.places_of(&sought).collect();
        match (places.len(), mapped) {
            (0, Some(theirs)) => self.header_fault(
                theirs,
                format!("the column is missing, and `{name}` is mapped to it"),
            ),
            (0, None) => self.absent.push(name.clone()),
            (1, _) => {}
            _ => self.header_fault(&sought, "the header has this column more than once"),
        }
        for &at in &places {
            self.used[at] = true;
            self.codes[at] =
                self.codes[at].or(self.layout.values.iter().position(|(ours, _)| *ours == name));
            let unit = self
                .layout
                .units
                .iter()
                .find(|(ours, _)| *ours == name || squashed(ours) == self.keys[at]);
            self.units[at] = self.units[at].or(unit.map(|&(_, unit)| unit));
        }
        self.asked.insert(name);
        places.first().copied().map(Column)
    }

    /// A column that is only held against the others. It has no default, so a name like it is no fault.
    pub(crate) fn control(&mut self, name: &str) -> Option<Column> {
        let column = self.column(name);
        self.absent.retain(|absent| absent != name);
        column
    }

    /// A column that the first release did not read, so that a name like it is no fault.
    pub(crate) fn added(&mut self, name: &str) -> Optional {
        Optional { name: name.to_owned(), column: self.control(name) }
    }

    pub(crate) fn ignores(&self, name: &str) -> bool {
        self.layout.ignores(&squashed(name))
    }

    pub(crate) fn optional(&mut self, name: &str) -> Optional {
        Optional { name: name.to_owned(), column: self.column(name) }
    }

    /// Reports each identifier that an earlier line has too.
    pub(crate) fn report_duplicates<T: Sync>(
        &self,
        column: &str,
        rows: &[T],
        id: impl Fn(&T) -> &str + Sync,
        line: impl Fn(usize) -> u64,
    ) {
        // Sorted hashes clear a sound file far sooner than a map of a million names does.
        let hasher = RandomState::new();
        let mut hashes: Vec<u64> = rows.par_iter().map(|row| hasher.hash_one(id(row))).collect();
        hashes.par_sort_unstable();
        if hashes.windows(2).all(|pair| pair[0] != pair[1])
            && !rows.par_iter().any(|row| is_total(id(row)))
        {
            return;
        }
        let mut first_lines = HashMap::with_capacity(rows.len());
        for (id, line) in rows
            .iter()
            .enumerate()
            .map(|(at, row)| (id(row), line(at)))
            .filter(|(id, _)| !id.is_empty())
        {
            let first = *first_lines.entry(id).or_insert(line);
            if is_total(id) {
                self.findings.fault(
                    &self.file,
                    Some(line),
                    Some(column),
                    "this looks like a row of totals; remove it",
                );
            } else if first != line {
                self.findings.fault(
                    &self.file,
                    Some(line),
                    Some(column),
                    format!("{} is a duplicate of line {first}", quoted(id)),
                );
            }
        }
    }

    /// Reports what the rows have shown: the absent columns that they need.
    pub(crate) fn finish(&self) {
        if !self.has_rows {
            self.findings.warn("doubtful_rows", format!("{} has no rows.", short_name(&self.file)));
        }
        for (column, why) in self.needed.take() {
            self.missing(&column, &format!(", and {why}"));
        }
    }

    pub(super) fn report_doubts(&self) {
        for ((doubt, _), Doubted { count, line, example }) in self.doubts.take() {
            let file = short_name(&self.file);
            self.findings.warn(
                "doubtful_rows",
                format!("{file}: {count} row(s), from line {line}, {doubt}{example}."),
            );
        }
    }

    pub(crate) fn required(&mut self, name: &str) -> Option<Column> {
        let column = self.column(name);
        if column.is_none() {
            self.missing(name, "");
        }
        column
    }

    /// Reports a column that is not there, and `why` it should be.
    pub(crate) fn missing(&self, name: &str, why: &str) {
        let hint = match nearest(&normalized(name), self.unused()) {
            Some(near) => format!("; the file has {}", quoted(near)),
            None => String::new(),
        };
        self.header_fault(name, format!("the column is missing{why}{hint}"));
    }

    /// The columns that nobody has asked for.
    pub(crate) fn unused(&self) -> impl Iterator<Item = &str> {
        let unused =
            self.names.iter().zip(&self.used).filter(|(name, used)| !**used && !name.is_empty());
        unused.map(|(name, _)| name.as_str())
    }

    /// The same with their places, to look at without using them.
    pub(crate) fn unused_columns(&self) -> Vec<(Column, String)> {
        let unused =
            (0..self.names.len()).filter(|&at| !self.used[at] && !self.names[at].is_empty());
        unused.map(|at| (Column(at), self.names[at].clone())).collect()
    }

    /// The column of row labels to the left of this one, if it has no name. It takes this one.
    pub(crate) fn labels_before(&mut self, Column(next): Column, name: &str) -> Option<Column> {
        let place = self.unnamed.iter().position(|&at| at + 1 == next)?;
        let at = self.unnamed.remove(place);
        for names in [&mut self.header, &mut self.names, &mut self.keys] {
            names[at] = name.to_owned();
        }
        self.column(name)
    }

    /// Lists the columns that nobody has asked for. One that is nearly the name of an absent column
    /// is a fault: ignoring it would silently give that column its default.
    pub(crate) fn report_unused(&self) {
        let mapped = self
            .layout
            .columns
            .iter()
            .map(|(ours, _)| ours)
            .chain(self.layout.values.iter().map(|(ours, _)| ours));
        for name in mapped.filter(|name| !self.asked.contains(*name)) {
            let hint = suggestion(name, self.asked.iter().map(String::as_str));
            self.header_fault(
                name,
                format!("the valuation file maps this column, which is not one of ours; {hint}"),
            );
        }
        let mut ignored = Vec::new();
        for name in self.unused() {
            match nearest(name, self.absent.iter().map(String::as_str)) {
                Some(near) => self.header_fault(
                    name,
                    format!("unknown column; did you mean `{near}`? If not, list it in `ignore`"),
                ),
                None => ignored.push(name),
            }
        }
        self.list(&ignored);
    }

    /// Lists them without any fault, for a table whose columns have no defaults.
    pub(crate) fn list_unused(&self) {
        self.list(&self.unused().collect::<Vec<_>>());
    }

    fn list(&self, ignored: &[&str]) {
        for (name, _) in &self.layout.units {
            let is_read = |at: usize| self.used[at] && self.keys[at] == squashed(name);
            if !self.asked.contains(name) && !(0..self.keys.len()).any(is_read) {
                let hint = suggestion(name, self.asked.iter().map(String::as_str));
                self.header_fault(
                    name,
                    format!("`units` names this column, which is not read; {hint}"),
                );
            }
        }
        if !ignored.is_empty() {
            let (file, names) = (short_name(&self.file), ignored.join(", "));
            self.findings
                .warn("unused_columns", format!("{file}: these columns were not used: {names}."));
        }
    }
}
