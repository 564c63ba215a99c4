//! The factors of an edition, with a record of those that a result has used.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::tables;
use c3_projection::credit::Rating;
use serde::Serialize;

/// One factor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Factor {
    pub value: f64,
    pub status: Status,
}

/// Where a factor comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// A source that was read.
    Sourced,
    /// None that could be checked.
    Unconfirmed,
    /// The user.
    Stated,
}

/// The factors of one edition.
#[derive(Debug, Clone)]
pub struct Factors {
    /// Its year.
    pub edition: i32,
    all: BTreeMap<&'static str, Factor>,
    used: RefCell<BTreeMap<String, Factor>>,
}

impl Factors {
    /// Each edition by its name, the latest first.
    pub const EDITIONS: [(&str, i32); 2] = [("2024", 2024), ("2016", 2016)];

    /// The built-in factors.
    pub fn of(edition: i32) -> Self {
        let factor = |line: &'static str| {
            let [name, old, new, doubted] = line.split(',').collect::<Vec<_>>()[..] else {
                return None;
            };
            let is_doubted = doubted == "both" || doubted == edition.to_string();
            let value = if edition == 2016 { old } else { new }.parse().ok()?;
            Some((
                name,
                Factor {
                    value,
                    status: if is_doubted { Status::Unconfirmed } else { Status::Sourced },
                },
            ))
        };
        let lines = tables::RBC_FACTORS.lines().skip(2);
        Self {
            edition,
            all: lines.map(|line| factor(line).expect("built-in tables are tested")).collect(),
            used: RefCell::default(),
        }
    }

    /// Each name, with its built-in value.
    pub fn names(&self) -> Vec<(&'static str, f64)> {
        self.all.iter().map(|(&name, factor)| (name, factor.value)).collect()
    }

    /// Replaces one with the user's.
    pub fn set(&mut self, name: &'static str, value: f64) {
        self.all.insert(name, Factor { value, status: Status::Stated });
    }

    /// The least share of LR027's line 17 that is left in C-3a: testing can halve it, before tax.
    pub fn least_of_line_17(&self) -> f64 {
        0.5 * (1.0 - self.all["tax_c3"].value)
    }

    /// A factor, which is then listed as used.
    pub fn get(&self, name: &str) -> f64 {
        let (factor, mut used) = (self.all[name], self.used.borrow_mut());
        if !used.contains_key(name) {
            used.insert(name.to_owned(), factor);
        }
        factor.value
    }

    /// Of the 20 categories, the one whose name starts so.
    pub(super) fn by_rating(&self, prefix: &str, rating: Rating) -> f64 {
        self.get(&format!("{prefix}_{}", rating.designation().replace('.', "").to_lowercase()))
    }

    /// A bond's factor before tax.
    pub fn bond(&self, rating: Rating) -> f64 {
        if rating == Rating::EXEMPT { 0.0 } else { self.by_rating("bond", rating) }
    }

    /// The part of `amount` in each of four bands, times that band's rate.
    pub(super) fn banded(&self, bands: &str, rates: &str, amount: f64) -> f64 {
        let (mut charge, mut below) = (0.0, 0.0);
        for band in 1..=4 {
            if amount > below {
                let top = if band < 4 {
                    self.get(&format!("{bands}_band_{band}")).min(amount)
                } else {
                    amount
                };
                charge += (top - below).max(0.0) * self.get(&format!("{rates}_{band}"));
                below = top.max(below);
            }
        }
        charge
    }

    /// Those that have been used.
    pub fn used(&self) -> BTreeMap<String, Factor> {
        self.used.borrow().clone()
    }
}
