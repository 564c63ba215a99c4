//! An imported set's month 0, which stands for the market at the valuation date.

use c3_scenarios::{ScenarioSet, Series, Tenor, year_end};
use jiff::civil::Date;

use crate::keys::Item;

/// Yields closer than this are one yield, printed twice.
const SAME: f64 = 1e-9;
/// A generator's fitted curve may be this far from the Treasury's.
const NEAR: f64 = 0.0025;

/// The place in a curve, and the column, of each yield that the set has.
fn yields(set: &ScenarioSet) -> impl Iterator<Item = (usize, usize)> {
    (0..).zip(Tenor::ALL).filter_map(|(at, tenor)| Some((at, set.column(&Series::Yield(tenor))?)))
}

/// Assets, hedges and prescribed rates are valued on the first scenario's opening curve, so all must have it.
pub(crate) fn check_one_opening(files: &Item<'_>, set: &ScenarioSet) {
    let (first, numbers) = (set.path(0), set.numbers());
    for position in 1..set.count() {
        let path = set.path(position);
        let mut openings = yields(set).map(|(_, at)| (at, first[[0, at]], path[[0, at]]));
        if let Some((at, usual, own)) = openings.find(|(_, usual, own)| (usual - own).abs() > SAME)
        {
            return files.fault(format!(
                "`{}` starts at {usual} in scenario {}, but at {own} in scenario {}; month 0 is the valuation date, so put any shock in month 1",
                set.series()[at], numbers[0], numbers[position]
            ));
        }
    }
}

/// Warns of what may be an earlier year's set.
pub(crate) fn check_date(files: &Item<'_>, set: &ScenarioSet, date: Date) {
    let Some(curve) = year_end::curve(date.year()).filter(|_| date == date.last_of_year()) else {
        return;
    };
    let first = set.path(0);
    let mut openings = yields(set).map(|(tenor, at)| (at, curve[tenor], first[[0, at]]));
    if let Some((at, known, own)) = openings.find(|(_, known, own)| (known - own).abs() > NEAR) {
        let series = &set.series()[at];
        files.warn(
            "opening_curve",
            format!("`{series}` starts at {own}, but the Treasury's was {known} at {date}; check that the set is for this date"),
        );
    }
}
