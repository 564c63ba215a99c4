//! A set's calibration, as tables.

use c3_scenarios::calibration::Calibration;
use c3_scenarios::goes::Criterion;

use crate::{Cell, Table};

/// The calibration points, or the martingale test, whichever applies.
pub fn tests(calibration: &Calibration) -> Vec<Table> {
    let points = calibration.points.iter().map(|p| {
        let [low, high] =
            [0, 1].map(|end| Cell::number(p.confidence_interval.map(|ends| ends[end]), 3));
        vec![
            Cell::Whole(p.years as u32),
            Cell::number(p.percentile, 1),
            if p.percentile < 50.0 { "at most" } else { "at least" }.into(),
            Cell::number(p.limit, 2),
            Cell::number(p.value, 3),
            Cell::number(p.margin, 3),
            low,
            high,
            p.verdict().into(),
        ]
    });
    let martingale = calibration.martingale.iter().map(|m| {
        let verdict = if m.met { "met" } else { "missed" };
        vec![
            m.index.as_str().into(),
            Cell::Whole(m.years as u32),
            Cell::number(m.ratio, 5),
            Cell::number(m.standard_error, 5),
            verdict.into(),
        ]
    });
    let tables = [
        Table::new(
            "Calibration points: gross wealth ratios",
            ["Years", "Percentile", "Must be", "Limit", "Found", "Margin", "95% from", "to", ""],
            points,
        ),
        Table::new(
            "Martingale test: mean discounted wealth, which should be 1",
            ["Index", "Years", "Ratio", "Standard error", ""],
            martingale,
        ),
    ];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

/// The GOES acceptance criteria.
pub fn goes(criteria: &[Criterion]) -> Option<Table> {
    let row = |one: &Criterion| {
        let numbers = [one.lower, one.upper, Some(one.value)]
            .map(|value| value.map_or("".into(), |value| Cell::number(value, 4)));
        let verdict = one.met.map_or("", |met| if met { "met" } else { "missed" });
        let words = [verdict, one.note]
            .into_iter()
            .filter(|words| !words.is_empty())
            .collect::<Vec<_>>()
            .join("; ");
        [one.criterion.into(), one.statistic.as_str().into()]
            .into_iter()
            .chain(numbers)
            .chain([words.into()])
            .collect()
    };
    let title = "GOES acceptance criteria (second-hand, incomplete, and not counted below)";
    Some(Table::new(
        title,
        ["", "Statistic", "At least", "At most", "Found", ""],
        criteria.iter().map(row),
    ))
    .filter(|table| !table.is_empty())
}

/// The indices' moments, correlations and wealth ratios.
pub fn statistics(calibration: &Calibration) -> Vec<Table> {
    let all = &calibration.moments;
    let moments = all.iter().map(|m| {
        vec![
            m.index.as_str().into(),
            Cell::number(m.mean, 4),
            Cell::number(m.standard_deviation, 4),
            Cell::number(m.skewness, 2),
            Cell::number(m.excess_kurtosis, 2),
        ]
    });
    let correlations = all.iter().skip(1).map(|m| {
        [m.index.as_str().into()]
            .into_iter()
            .chain(m.correlations.iter().map(|&c| Cell::number(c, 3)))
            .collect()
    });
    let earlier = all.iter().take(all.len().saturating_sub(1)).map(|m| m.index.as_str());
    let wealth = all.iter().flat_map(|m| {
        let row = |w: &c3_scenarios::calibration::Wealth| {
            vec![
                m.index.as_str().into(),
                Cell::Whole(w.years as u32),
                Cell::number(w.mean, 3),
                Cell::number(w.standard_deviation, 3),
                Cell::number(w.median, 3),
            ]
        };
        m.wealth.iter().map(row)
    });
    let tables = [
        Table::new(
            "Monthly log returns",
            ["Index", "Mean", "Standard deviation", "Skewness", "Excess kurtosis"],
            moments,
        ),
        Table::new("Correlations", [""].into_iter().chain(earlier), correlations),
        Table::new(
            "Wealth ratios",
            ["Index", "Years", "Mean", "Standard deviation", "Median"],
            wealth,
        ),
    ];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}
