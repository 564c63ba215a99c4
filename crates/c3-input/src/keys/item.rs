//! The value of one key, checked against its declaration.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use c3_aggregate::Level;
use jiff::civil::Date;
use toml::Spanned;
use toml::de::DeValue;

use super::declare::{By, Spec};
use super::{Document, Section};
use crate::findings::{Findings, quoted, short_name, suggestion};
use crate::quantity::Quantity;

/// The value of one key. After a fault, a number's stand-in is NaN, which fails no later check.
#[derive(Clone)]
pub(crate) struct Item<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) name: String,
    pub(super) value: &'a Spanned<DeValue<'a>>,
    pub(super) spec: &'static Spec,
}

impl<'a> Item<'a> {
    pub(crate) fn findings(&self) -> &'a Findings {
        self.document.findings
    }

    pub(crate) fn fault(&self, cause: impl AsRef<str>) {
        let cause = format!("{}: {}", self.name, cause.as_ref());
        self.document.fault(self.value.span().start, &self.name, cause);
    }

    pub(crate) fn warn(&self, code: &'static str, message: impl AsRef<str>) {
        let (file, name) = (short_name(self.document.file), &self.name);
        self.findings().warn(code, format!("{file}, {name}: {}.", message.as_ref()));
    }

    fn expected<T>(&self, what: &str, found: Option<T>) -> Option<T> {
        if found.is_none() {
            let given = self.document.text.get(self.value.span()).unwrap_or_default();
            self.fault(format!("expected {what}, found {}", quoted(given)));
        }
        found
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(crate) fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// The value of one key of a table that has been read already.
    pub(crate) fn peek(&self, key: &str) -> Option<Self> {
        let value = self.value.get_ref().as_table()?.get(key)?;
        let (name, (_, spec)) = (format!("{}.{key}", self.name), self.spec.under(key)?);
        Some(Self { document: self.document, name, value, spec })
    }

    pub(crate) fn has_key(&self, key: &str) -> bool {
        self.value.get_ref().as_table().is_some_and(|table| table.contains_key(key))
    }

    pub(crate) fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    pub(crate) fn is_false(&self) -> bool {
        self.value.get_ref().as_bool() == Some(false)
    }

    fn as_number(&self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Float(number) => number.as_str().parse().ok(),
            DeValue::Integer(n) => {
                i64::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n as f64)
            }
            _ => None,
        }
    }

    pub(crate) fn number(&self) -> f64 {
        self.number_as(self.spec.quantity().0)
    }

    /// For a key whose range depends on other inputs.
    pub(crate) fn number_as(&self, quantity: Quantity) -> f64 {
        let Some(value) = self.expected("a number", self.as_number()) else { return f64::NAN };
        let value = quantity.check(value).map_err(|cause| self.fault(cause)).unwrap_or(f64::NAN);
        if let Some(doubt) = quantity.doubt(value) {
            self.warn("unusual_value", doubt);
        }
        value
    }

    pub(crate) fn numbers(&self) -> Vec<f64> {
        self.list().iter().map(Self::number).collect()
    }

    pub(crate) fn quantity_and_by(&self) -> (Quantity, Option<By>) {
        self.spec.quantity()
    }

    pub(crate) fn whole(&self) -> u32 {
        self.whole_in(self.spec.range())
    }

    pub(crate) fn whole_in(&self, range: RangeInclusive<u32>) -> u32 {
        let (least, most) = range.into_inner();
        let fits = |n: &f64| n.fract() == 0.0 && (f64::from(least)..=f64::from(most)).contains(n);
        let what = format!("a whole number from {least} to {most}");
        self.expected(&what, self.as_number().filter(fits)).map_or(least, |n| n as u32)
    }

    pub(crate) fn level(&self) -> Option<Level> {
        let percent = self.expected("a level in percent", self.as_number())?;
        Level::new(percent).map_err(|error| self.fault(error.to_string())).ok()
    }

    pub(crate) fn flag(&self) -> bool {
        self.expected("true or false", self.value.get_ref().as_bool()).unwrap_or(false)
    }

    pub(crate) fn text(&self) -> Option<&'a str> {
        self.expected("text in quotes", self.value.get_ref().as_str())
    }

    /// The meaning of one of its declared words.
    pub(crate) fn choice<T: Copy + 'static>(&self) -> Option<T> {
        self.one_of(&self.spec.choices())
    }

    /// One of several words. One that is a number needs no quotes.
    pub(crate) fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Option<T> {
        let given = match self.value.get_ref() {
            DeValue::Integer(number) => number.as_str(),
            DeValue::Float(number) => number.as_str(),
            _ => self.text()?,
        };
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(given));
        if chosen.is_none() {
            let hint = suggestion(given, choices.iter().map(|&(name, _)| name));
            self.fault(format!("unknown value {}; {hint}", quoted(given)));
        }
        chosen.map(|&(_, value)| value)
    }

    pub(crate) fn date(&self) -> Option<Date> {
        let text = match self.value.get_ref() {
            DeValue::Datetime(date) => Some(date.to_string()),
            other => other.as_str().map(str::to_owned),
        };
        let date = text.and_then(|text| text.parse::<Date>().ok());
        self.expected(
            "a date such as 2025-12-31",
            date.filter(|d| (1900..=2200).contains(&d.year())),
        )
    }

    /// A path, which is relative to the file that names it.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        let folder = self.document.file.parent().unwrap_or(Path::new(""));
        let path = match self.findings().sources.borrow().is_kept {
            true => folder.join(crate::kept_path(self.text()?)),
            false => folder.join(self.text()?.replace('\\', "/")),
        };
        let named = (self.name.clone(), self.text()?.to_owned(), path.clone());
        self.findings().sources.borrow_mut().named.push(named);
        Some(path)
    }

    /// The items of a list. A single value is a list of one.
    pub(crate) fn list(&self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(values) => values.iter().map(|value| Self { value, ..self.clone() }).collect(),
            None => vec![self.clone()],
        }
    }

    pub(crate) fn section(&self) -> Section<'a> {
        self.section_as(self.spec)
    }

    pub(crate) fn section_as(&self, spec: &'static Spec) -> Section<'a> {
        let table = self.expected("a table of keys", self.value.get_ref().as_table());
        let (name, offset) = (self.name.clone(), self.value.span().start);
        let section = Section::new(self.document, name, offset, table, spec);
        if table.is_none() {
            section.skip_the_rest();
        }
        section
    }
}
