//! Bonds that are bought at a rating and held, while they migrate and default.

use c3_projection::credit::Rating;
use serde::Serialize;

use crate::rbc::Factors;
use crate::tables;

/// The number of letter grades.
pub const GRADES: usize = 7;
/// Their names.
pub const GRADE_NAMES: [&str; GRADES] = ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa-C"];
/// Something for each of them.
pub type ByGrade = [f64; GRADES];

/// What each grade costs in a year.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Credit {
    /// The share that defaults.
    pub defaults: ByGrade,
    /// The share that is lost by it.
    pub losses: ByGrade,
    /// The capital factor.
    pub capital: ByGrade,
    /// From each grade to each, for bonds that do not default. Each row adds up to 1.
    pub migration: [ByGrade; GRADES],
}

impl Credit {
    /// The letter grade of a category; none for exempt bonds.
    pub fn grade(rating: Rating) -> Option<usize> {
        (rating != Rating::EXEMPT).then(|| ((rating.place() + 1) / 3).min(GRADES - 1))
    }

    /// A row's first seven shares, without those that were withdrawn or defaulted.
    pub fn among_survivors(row: &[f64]) -> ByGrade {
        let total: f64 = row[..GRADES].iter().sum();
        std::array::from_fn(|grade| row[grade] / total)
    }

    /// The defaults and losses of Tayal, Yang and Dunn (2013); Moody's migration; and the C-1
    /// factor of each grade's middle notch.
    pub fn new(factors: &Factors) -> Self {
        let row = |line: &str| {
            line.split(',')
                .skip(1)
                .map(|cell| cell.parse().expect("built-in tables are tested"))
                .collect::<Vec<f64>>()
        };
        let rows: Vec<Vec<f64>> = tables::MIGRATION.lines().skip(2).map(row).collect();
        let middle = |grade: usize| Rating::all().nth((3 * grade).max(1)).unwrap_or(Rating::EXEMPT);
        Self {
            defaults: [0.0, 0.001, 0.001, 0.003, 0.014, 0.041, 0.134],
            losses: [0.0, 0.0, 0.001, 0.001, 0.007, 0.029, 0.122],
            capital: std::array::from_fn(|grade| factors.bond(middle(grade))),
            migration: std::array::from_fn(|grade| Self::among_survivors(&rows[grade])),
        }
    }

    /// A year on: what is left of these holdings in each grade, with defaults this many times as likely.
    pub(super) fn a_year_on(&self, held: ByGrade, stress: f64) -> ByGrade {
        let left = |from: usize| held[from] * (1.0 - stress * self.defaults[from]).max(0.0);
        std::array::from_fn(|to| {
            (0..GRADES).map(|from| left(from) * self.migration[from][to]).sum()
        })
    }
}

pub(super) fn dot(amounts: ByGrade, rates: ByGrade) -> f64 {
    amounts.iter().zip(rates).map(|(amount, rate)| amount * rate).sum()
}

/// Bonds of one purchase grade and year.
#[derive(Debug, Clone)]
pub(super) struct Lot {
    pub(super) bought_at: usize,
    pub(super) gross_yield: f64,
    pub(super) years_left: u32,
    /// By current grade.
    pub(super) held: ByGrade,
}

impl Lot {
    pub(super) fn amount(&self) -> f64 {
        self.held.iter().sum()
    }

    /// Its holdings times the rates of their current grades, or else of its purchase grade.
    pub(super) fn at(&self, rates: ByGrade, migrates: bool) -> f64 {
        if migrates { dot(self.held, rates) } else { self.amount() * rates[self.bought_at] }
    }
}
