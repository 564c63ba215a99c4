//! Rates by age or year, and rates that each contract has its own of.

use std::sync::{Mutex, MutexGuard, PoisonError};

use c3_projection::va::Term;
use c3_projection::{Frequency, Steps};

use crate::keys::Item;
use crate::quantity::Quantity;

pub(crate) const FREQUENCIES: &[(&str, Frequency)] = &[
    ("month", Frequency::Month),
    ("quarter", Frequency::Quarter),
    ("half_year", Frequency::HalfYear),
    ("year", Frequency::Year),
];

/// An in-force column that holds each contract's own value of a term.
#[derive(Debug, Clone)]
pub struct OwnColumn {
    /// The column's name.
    pub name: String,
    pub(super) quantity: Quantity,
    /// The product whose term it is; none for one that every contract has.
    pub(super) product: Option<usize>,
    /// Whether its cells may be blank.
    pub has_default: bool,
}

/// Reads terms, and keeps the list of the columns that they name.
#[derive(Default)]
pub(crate) struct TermReader {
    columns: Mutex<Vec<OwnColumn>>,
    /// The product that is being read.
    pub(super) product: Option<usize>,
}

impl TermReader {
    pub(super) fn columns(&self) -> MutexGuard<'_, Vec<OwnColumn>> {
        self.columns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Steps as for [`read_steps`], or `{ column = "NAME", default = ... }`.
    pub(super) fn read(&self, item: Option<Item<'_>>, quantity: Quantity, by: By) -> Term {
        let Some(item) = item else { return Term::default() };
        if !item.has_key("column") {
            return read_steps(&item, quantity, by).into();
        }
        let section = item.section();
        let (name, default) =
            (section.need("column").and_then(|name| name.text()), section.get("default"));
        let mut columns = self.columns();
        columns.push(OwnColumn {
            name: name.unwrap_or_default().to_owned(),
            quantity,
            product: self.product,
            has_default: default.is_some(),
        });
        Term {
            steps: default.map(|item| read_steps(&item, quantity, by)).unwrap_or_default(),
            own: Some(columns.len() - 1),
        }
    }
}

/// What a rate steps with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum By {
    /// A policy or projection year, so that a list starts at 1.
    Year,
    /// An age or a calendar year.
    Age,
}

/// One number, a table such as `{ 55 = 0.04, 65 = 0.05 }`, or for years a list.
pub(crate) fn read_steps(item: &Item<'_>, quantity: Quantity, by: By) -> Steps {
    let mut steps: Vec<(u32, f64)> = Vec::new();
    if item.is_table() {
        for (from, rate) in item.section().entries() {
            match from.parse() {
                Ok(from) if steps.iter().any(|step| step.0 == from) => {
                    rate.fault("this is given twice")
                }
                Ok(from @ 0..=2200) => steps.push((from, rate.number(quantity))),
                _ => {
                    rate.fault("the key must be a whole age or year");
                    return Steps::default();
                }
            }
        }
    } else if by == By::Year && item.is_list() {
        steps.extend((1..).zip(item.numbers(quantity)));
    } else {
        steps.push((0, item.number(quantity)));
    }
    if steps.is_empty() {
        item.fault("needs at least one rate");
    }
    Steps::new(steps)
}
