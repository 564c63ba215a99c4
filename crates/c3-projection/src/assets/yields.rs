//! One scenario's Treasury curves and index returns, as assets and fixed liabilities read them.

use std::sync::OnceLock;

use c3_scenarios::curve::{half_year_prices, par_yield};
use c3_scenarios::{Curve, ScenarioSet, Series, Tenor};

use super::Asset;

/// A bond-equivalent yield as a monthly one.
pub(super) fn monthly(bond_equivalent: f64) -> f64 {
    libm::cbrt((1.0 + bond_equivalent / 2.0).sqrt()) - 1.0
}

/// The curve of each month. The last one holds for ever after.
#[derive(Debug, Clone)]
pub struct Yields {
    /// The scenario's number.
    pub(super) number: u32,
    curves: Vec<Curve>,
    /// Each index's returns, by month from 0.
    returns: Vec<(Series, Vec<f64>)>,
    /// For each month, a month's discount within each half year ahead.
    forwards: Vec<OnceLock<Vec<f64>>>,
}

impl Yields {
    /// The series that an account with these assets reads.
    pub fn series_for<'a>(assets: impl IntoIterator<Item = &'a Asset>) -> Vec<Series> {
        Self::series().into_iter().chain(assets.into_iter().filter_map(Asset::index)).collect()
    }

    fn series() -> [Series; 10] {
        Tenor::ALL.map(Series::Yield)
    }

    /// The scenario at this place in the set, up to month `last`.
    pub fn new(set: &ScenarioSet, position: usize, last: usize) -> Self {
        let (path, months) = (set.path(position), last.saturating_add(1));
        let columns = Self::series()
            .map(|series| set.column(&series).expect("series are checked on loading"));
        let curves = path.rows().into_iter().take(months).map(|row| columns.map(|at| row[at]));
        let indices = set.series().iter().zip(path.columns());
        let returns = indices
            .filter(|(series, _)| matches!(series, Series::Index(_)))
            .map(|(index, column)| (index.clone(), column.iter().copied().take(months).collect()));
        Self {
            number: set.numbers()[position],
            returns: returns.collect(),
            ..Self::of_curves(curves.collect())
        }
    }

    /// These curves, from month 0.
    pub fn of_curves(curves: Vec<Curve>) -> Self {
        Self {
            number: 0,
            forwards: vec![OnceLock::new(); curves.len()],
            curves,
            returns: Vec::new(),
        }
    }

    /// An index's return in a month. Past the end of the scenario it is the one-year yield.
    pub(super) fn index_return(&self, index: &Series, month: usize) -> f64 {
        let returns = self.returns.iter().find(|(known, _)| known == index);
        let stated = returns.expect("series are checked on loading").1.get(month);
        stated.copied().unwrap_or_else(|| monthly(self.at(month, 1.0)))
    }

    /// The par yield of this maturity at the end of a month.
    pub fn at(&self, month: usize, years: f64) -> f64 {
        par_yield(&self.curves[month.min(self.curves.len() - 1)], years)
    }

    /// The prices at the end of a month of 1 due 1, 2, ... months later. They are log-linear between
    /// half years, and the last forward rate holds past 30 years.
    pub fn prices(&self, month: usize) -> impl Iterator<Item = f64> + '_ {
        let month = month.min(self.curves.len() - 1);
        let forwards = self.forwards[month].get_or_init(|| {
            let mut before = 1.0;
            let monthly = |price: f64| {
                let earlier = std::mem::replace(&mut before, price.max(1e-12));
                libm::cbrt((before / earlier).sqrt())
            };
            half_year_prices(&self.curves[month]).take(60).map(monthly).collect()
        });
        (0..).scan(1.0, |price, ahead: usize| {
            *price *= forwards[(ahead / 6).min(59)];
            Some(*price)
        })
    }
}
