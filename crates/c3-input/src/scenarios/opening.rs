//! A set's month 0, which stands for the market at the valuation date.

use c3_model::Opening;
use c3_scenarios::{Curve, ScenarioSet, Series, Tenor};
use jiff::civil::Date;

use super::curve;
use crate::keys::{Item, Section, Spec, keys};

pub(super) const KEYS: Spec = keys! {
    "curve": curve::CURVE, Else("none"), "The ten Treasury par yields that the imported scenarios must start from, or the Treasury's file of daily yields. Scenarios that start from other yields are refused";
    "curve_tolerance": Number(Q::rate(0.0, 0.01)), Is(0.0005), "The most by which a scenario's starting yield may differ from `curve`. 0.0005 is 5 basis points";
};

/// Yields closer than this are one yield, printed twice.
const SAME: f64 = 1e-9;
/// A generator's fitted curve may be this far from a built-in one without a warning.
const NEAR: f64 = 0.0025;

/// The yields that the scenario at this place starts from.
pub(super) fn yields(set: &ScenarioSet, position: usize) -> Vec<(Tenor, f64)> {
    let path = set.path(position);
    Tenor::ALL
        .into_iter()
        .filter_map(|tenor| Some((tenor, path[[0, set.column(&Series::Yield(tenor))?]])))
        .collect()
}

/// Assets, hedges and prescribed rates are valued on the first scenario's opening curve, so all must have it.
pub(crate) fn check_one_opening(files: &Item<'_>, set: &ScenarioSet) {
    let (first, numbers) = (yields(set, 0), set.numbers());
    for position in 1..set.count() {
        let mut openings = first.iter().zip(yields(set, position));
        if let Some(((tenor, usual), (_, own))) =
            openings.find(|(usual, own)| (usual.1 - own.1).abs() > SAME)
        {
            return files.fault(format!(
                "`{}` starts at {usual} in scenario {}, but at {own} in scenario {}; month 0 is the valuation date, so put any shock in month 1",
                Series::Yield(*tenor), numbers[0], numbers[position]
            ));
        }
    }
}

/// The keys that say where an imported set must start.
pub(super) struct Expected<'a> {
    stated: Option<(Item<'a>, Option<Curve>)>,
    tolerance: f64,
    date: Option<Date>,
}

fn furthest(yields: &[(Tenor, f64)], curve: &Curve, tolerance: f64) -> Option<(Series, f64, f64)> {
    let gap = |&(tenor, own): &(Tenor, f64)| (own - curve[tenor as usize]).abs();
    let worst = yields
        .iter()
        .filter(|one| gap(one) > tolerance + SAME)
        .max_by(|a, b| gap(a).total_cmp(&gap(b)));
    worst.map(|&(tenor, own)| (Series::Yield(tenor), own, curve[tenor as usize]))
}

impl<'a> Expected<'a> {
    pub(super) fn read(section: &Section<'a>, date: Option<Date>) -> Self {
        let stated = section.get("curve").map(|item| {
            let curve = curve::read(&item, date);
            (item, curve)
        });
        if let Some(item) = section.get("curve_tolerance").filter(|_| stated.is_none()) {
            item.warn("unused_key", "not used without `curve`");
        }
        Self { stated, tolerance: section.number("curve_tolerance"), date }
    }

    /// Refuses a set that does not start from the stated curve, and doubts one that may be another date's.
    /// `first` has all the yields of its first scenario, even those that it has not kept.
    pub(super) fn check(
        &self,
        files: &Item<'_>,
        set: &ScenarioSet,
        first: Vec<(Tenor, f64)>,
    ) -> Opening {
        if let Some((item, Some(curve))) = &self.stated {
            let others = (1..set.count()).map(|position| yields(set, position));
            let mut all = set.numbers().iter().zip([first.clone()].into_iter().chain(others));
            if let Some((number, (series, own, stated))) = all.find_map(|(number, yields)| {
                Some((number, furthest(&yields, curve, self.tolerance)?))
            }) {
                item.fault(format!(
                    "`{series}` is {stated}, but scenario {number} starts at {own}; use the scenarios of this date, or raise `curve_tolerance`"
                ));
            } else if first.is_empty() {
                item.fault("the scenarios have no yields to hold against it");
            }
            return Opening { yields: first, held_against: Some("curve"), curve: Some(*curve) };
        }
        let known = self.date.and_then(|date| Some((date, curve::built_in(date)?)));
        if let Some((date, curve)) = known
            && let Some((series, own, known)) = furthest(&first, &curve, NEAR)
        {
            let message = format!(
                "`{series}` starts at {own}, but the Treasury's was {known} at {date}; check that the set is for this date"
            );
            files.warn("opening_curve", message);
        }
        let held_against = Some(if known.is_some() { "built_in" } else { "nothing" });
        Opening { yields: first, held_against, curve: known.map(|(_, curve)| curve) }
    }
}

/// Says that a valuation's imported scenarios may be those of any date.
pub(crate) fn warn_if_unchecked(opening: &Opening, files: &Item<'_>) {
    if opening.curve.is_none() {
        let yields = opening
            .yields
            .iter()
            .filter(|(tenor, _)| [Tenor::Years1, Tenor::Years10].contains(tenor));
        let yields: Vec<String> =
            yields.map(|(tenor, rate)| format!("`{}` {rate}", Series::Yield(*tenor))).collect();
        let message = format!(
            "there is nothing to hold their opening yields against ({}), so they may be another date's; give `curve`",
            yields.join(", ")
        );
        files.warn("opening_curve_unchecked", message);
    }
}
