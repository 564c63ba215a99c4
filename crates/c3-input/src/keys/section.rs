//! A table of keys, read by their declarations.

use std::cell::{Cell, RefCell};

use c3_projection::Steps;
use toml::Spanned;
use toml::de::DeTable;

use super::declare::{Absent, Declared, Spec};
use super::{Document, Item};
use crate::findings::{Findings, quoted, suggestion};

/// A table of keys.
pub(crate) struct Section<'a> {
    document: &'a Document<'a>,
    name: String,
    offset: usize,
    table: Option<&'a DeTable<'a>>,
    spec: &'static Spec,
    declared: Vec<Declared>,
    asked: RefCell<Vec<&'static str>>,
    /// Set once a fault makes further ones about this section mere noise.
    quiet: Cell<bool>,
}

impl<'a> Section<'a> {
    pub(super) fn new(
        document: &'a Document<'a>,
        name: String,
        offset: usize,
        table: Option<&'a DeTable<'a>>,
        spec: &'static Spec,
    ) -> Self {
        let (asked, quiet) = Default::default();
        Self { document, name, offset, table, spec, declared: spec.declared(), asked, quiet }
    }

    pub(crate) fn findings(&self) -> &'a Findings {
        self.document.findings
    }

    fn name_of(&self, key: &str) -> String {
        if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) }
    }

    fn applies(&self, declared: &Declared) -> bool {
        declared.case.is_none_or(|(key, words)| {
            let given = self.table.and_then(|table| table.get(key));
            let word = given.and_then(|given| given.get_ref().as_str()).unwrap_or_default();
            given.is_some()
                && words.split(' ').any(|one| one.is_empty() || one.eq_ignore_ascii_case(word))
        })
    }

    /// One name may have a declaration for each `kind` or `model`.
    fn declaration(&self, key: &str) -> Option<&Declared> {
        let named = || self.declared.iter().filter(|one| one.is(key));
        named().find(|one| self.applies(one)).or_else(|| named().next())
    }

    pub(crate) fn spec_of(&self, key: &str) -> &'static Spec {
        let spec = self.declaration(key).map(|one| &one.key.spec).or_else(|| self.spec.each());
        spec.unwrap_or_else(|| unreachable!("`{}` is read but not declared", self.name_of(key)))
    }

    fn absent(&self, key: &str) -> Option<Absent> {
        self.declaration(key).map(|one| one.key.absent)
    }

    fn report_missing(&self, key: &str) {
        if !self.quiet.get() {
            let name = self.name_of(key);
            self.document.fault(self.offset, &name, format!("the key `{name}` is missing"));
        }
    }

    /// The key's value, in any spelling. It is a fault if a required key has none.
    pub(crate) fn get(&self, key: &'static str) -> Option<Item<'a>> {
        self.asked.borrow_mut().push(key);
        let (declared, spec) = (self.declaration(key), self.spec_of(key));
        let others = declared.into_iter().flat_map(|one| one.spellings().skip(1));
        let mut given = [key].into_iter().chain(others).filter_map(|name| {
            let value = self.table?.get(name)?;
            Some(Item { document: self.document, name: self.name_of(name), value, spec })
        });
        let item = given.next();
        given.for_each(|twin| twin.fault(format!("is another spelling of `{key}`; give only one")));
        if item.is_none()
            && declared.is_some_and(|one| one.key.absent == Absent::Required && self.applies(one))
        {
            self.report_missing(key);
        }
        item
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.table.is_some_and(|table| table.contains_key(key))
    }

    /// A key that other inputs have made necessary.
    pub(crate) fn need(&self, key: &'static str) -> Option<Item<'a>> {
        self.get(key).or_else(|| {
            self.report_missing(key);
            None
        })
    }

    /// The section under this key, which is empty where the key is absent.
    pub(crate) fn section(&self, key: &'static str) -> Self {
        let (name, spec) = (self.name_of(key), self.spec_of(key));
        let absent = || Self::new(self.document, name, self.offset, None, spec);
        self.get(key).map_or_else(absent, |item| item.section())
    }

    pub(crate) fn list(&self, key: &'static str) -> Vec<Item<'a>> {
        self.get(key).map(|item| item.list()).unwrap_or_default()
    }

    pub(crate) fn optional(&self, key: &'static str) -> Option<f64> {
        self.get(key).map(|item| item.number())
    }

    /// A number that is needed unless it has a default.
    pub(crate) fn number(&self, key: &'static str) -> f64 {
        match self.absent(key) {
            Some(Absent::Is(default)) => self.number_or(key, default),
            _ => self.need(key).map_or(f64::NAN, |item| item.number()),
        }
    }

    pub(crate) fn number_or(&self, key: &'static str, default: f64) -> f64 {
        self.optional(key).unwrap_or(default)
    }

    pub(crate) fn numbers(&self, key: &'static str) -> Vec<f64> {
        self.list(key).iter().map(Item::number).collect()
    }

    pub(crate) fn optional_whole(&self, key: &'static str) -> Option<u32> {
        self.get(key).map(|item| item.whole())
    }

    /// A whole number that is needed unless it has a default.
    pub(crate) fn whole(&self, key: &'static str) -> u32 {
        match self.absent(key) {
            Some(Absent::Is(default)) => self.optional_whole(key).unwrap_or(default as u32),
            _ => self.need(key).map_or(*self.spec_of(key).range().start(), |item| item.whole()),
        }
    }

    pub(crate) fn steps(&self, key: &'static str) -> Steps {
        self.get(key).map(|item| item.steps()).unwrap_or_else(|| match self.absent(key) {
            Some(Absent::Is(rate)) if rate != 0.0 => Steps::level(rate),
            _ => Steps::default(),
        })
    }

    pub(crate) fn flag(&self, key: &'static str) -> bool {
        self.get(key).map_or(self.absent(key) == Some(Absent::Yes), |item| item.flag())
    }

    pub(crate) fn text(&self, key: &'static str) -> Option<&'a str> {
        self.get(key).and_then(|item| item.text()).or(match self.absent(key) {
            Some(Absent::Word(default)) => Some(default),
            _ => None,
        })
    }

    pub(crate) fn optional_choice<T: Copy + 'static>(&self, key: &'static str) -> Option<T> {
        self.get(key)?.choice()
    }

    /// The meaning of the key's word, or else of its first.
    pub(crate) fn choice<T: Copy + 'static>(&self, key: &'static str) -> T {
        self.optional_choice(key).unwrap_or_else(|| self.spec_of(key).choices()[0].1)
    }

    /// Replaces each value whose key is given.
    pub(crate) fn replace<const N: usize>(&self, values: [(&'static str, &mut f64); N]) {
        values.into_iter().for_each(|(key, value)| *value = self.number_or(key, *value));
    }

    /// Replaces a list with one of the same length, if its key is given.
    pub(crate) fn replace_list(&self, key: &'static str, values: &mut [f64]) {
        let Some(item) = self.get(key) else { return };
        match item.numbers() {
            given if given.len() == values.len() => values.copy_from_slice(&given),
            _ => item.fault(format!("needs a list of {} numbers", values.len())),
        }
    }

    pub(crate) fn replace_steps(&self, key: &'static str, steps: &mut Steps) {
        self.get(key).into_iter().for_each(|item| *steps = item.steps());
    }

    /// Every key, for a section whose keys are the user's own names.
    pub(crate) fn entries(&self) -> Vec<(&'a str, Item<'a>)> {
        self.quiet.set(true);
        let entry = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            let key: &str = key.get_ref();
            let spec = self.spec.each().unwrap_or(&Spec::Text);
            (key, Item { document: self.document, name: self.name_of(key), value, spec })
        };
        self.table.into_iter().flatten().map(entry).collect()
    }

    pub(crate) fn fault(&self, cause: impl AsRef<str>) {
        if !self.quiet.get() {
            let separator = if self.name.is_empty() { "" } else { ": " };
            let cause = format!("{}{separator}{}", self.name, cause.as_ref());
            self.document.fault(self.offset, &self.name, cause);
        }
    }

    /// Says nothing of the keys that have not been asked for.
    pub(crate) fn skip_the_rest(&self) {
        self.quiet.set(true);
    }
}

impl Drop for Section<'_> {
    fn drop(&mut self) {
        let mut asked = self.asked.take();
        asked.sort_unstable();
        asked.dedup();
        for key in
            self.table.into_iter().flat_map(|table| table.keys()).filter(|_| !self.quiet.get())
        {
            let name: &str = key.get_ref();
            let declared = self.declaration(name);
            if !asked.iter().any(|&one| one == name || declared.is_some_and(|key| key.is(one))) {
                let hint = suggestion(name, asked.iter().copied());
                let cause = format!("unknown key {}; {hint}", quoted(&self.name_of(name)));
                self.document.fault(key.span().start, &self.name_of(name), cause);
            }
        }
    }
}
