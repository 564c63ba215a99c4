//! The worst scenarios, beside what the markets did in them.

use super::Run;
use super::tails::Tail;
use crate::chart::{Chart, Layer, Unit};
use crate::{Cell, Table};

const SHOWN: usize = 10;
/// The years in which a fall empties accounts, and those over which guarantees are mostly paid.
const EARLY: usize = 10;
const LONG: usize = 20;

/// A column: its heading, its value in the scenario at a place in the set, and how that is shown.
type Measure<'a> = (String, Box<dyn Fn(usize) -> f64 + 'a>, fn(f64) -> Cell);

fn dollars<'a>(heading: &str, value: impl Fn(usize) -> f64 + 'a) -> Measure<'a> {
    (heading.into(), Box::new(value), |amount| Cell::number(amount, 0))
}

fn percent<'a>(heading: String, value: impl Fn(usize) -> f64 + 'a) -> Measure<'a> {
    (heading, Box::new(value), |rate| Cell::percent(rate, 1))
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn table(tail: &Tail<'_>, measures: &[Measure<'_>]) -> Table {
    let row = |(rank, &at): (u32, &usize)| {
        let keys = [rank, tail.numbers[at], tail.worst_years[at] as u32].map(Cell::Whole);
        keys.into_iter().chain(measures.iter().map(|(_, value, cell)| cell(value(at)))).collect()
    };
    let medians =
        measures.iter().map(|(_, value, cell)| cell(median((0..tail.amounts.len()).map(value))));
    let header =
        ["Rank", "Scenario", "Worst year"].into_iter().chain(measures.iter().map(|one| &*one.0));
    let rows = (1..).zip(tail.worst_first.iter().take(SHOWN)).map(row);
    Table::new(format!("{}: the worst scenarios", tail.title), header, rows).with_total(
        ["Median".into(), Cell::Blank, Cell::Blank].into_iter().chain(medians).collect(),
    )
}

/// The median of `value`, by place in the set and year, in all the scenarios, in the tail and in the worst.
fn medians(
    tail: &Tail<'_>,
    what: &str,
    years: usize,
    value: impl Fn(usize, usize) -> f64,
) -> Chart {
    let (behind, worst) =
        (Vec::from_iter(tail.behind.iter().map(|one| one.position)), SHOWN.min(tail.amounts.len()));
    let line = |(name, places): (String, &[usize])| {
        (
            name,
            Layer::Line(
                (0..=years).map(|year| median(places.iter().map(|&at| value(at, year)))).collect(),
            ),
        )
    };
    let groups = [
        ("All scenarios".into(), tail.worst_first),
        (format!("The worst {worst}"), &tail.worst_first[..worst]),
        (format!("The {} behind the figure", behind.len()), &behind),
    ];
    Chart {
        title: format!("{}: {what} in the tail", tail.title),
        note: "Each line is a median at each year end.".into(),
        x_label: "Projection year",
        x: (0..=years).map(|year| year as f64).collect(),
        unit: Unit::Percent,
        layers: groups.map(line).into(),
    }
}

impl Run<'_> {
    pub(super) fn equity_in(&self, tail: &Tail<'_>) -> Option<Chart> {
        let (years, change) = (EARLY.min(self.summary.horizon_years), |at: usize, year: usize| {
            self.annuities[at].market[year][0] - 1.0
        });
        let note = "The median return since the valuation date.".into();
        self.inputs
            .scenarios
            .equity()
            .map(|_| Chart { note, ..medians(tail, "equities", years, change) })
    }

    pub(super) fn yields_in(&self, tail: &Tail<'_>) -> Chart {
        let years = LONG.min(self.phase1[0].one_year.len() - 1);
        medians(tail, "one-year yields", years, |at, year| self.phase1[at].one_year[year])
    }

    pub(super) fn worst_for_annuities(&self, tail: &Tail<'_>) -> Table {
        let [early, long] = [EARLY, LONG].map(|years| years.min(self.summary.horizon_years));
        let wealth = |at: usize, year: usize| self.annuities[at].market[year][0];
        let rates = |at: usize| self.annuities[at].market[1..=long].iter().map(|year| year[1]);
        let value = |at: usize| self.annuities[at].present_values;
        let cash_value = self.summary.figures.as_ref().map_or(0.0, |figures| figures.cash_value);
        let mut measures =
            vec![dollars("Amount over the cash value", |at| tail.amounts[at] - cash_value)];
        let set = &self.inputs.scenarios;
        let mut note = "The last row has each column's median over all the scenarios. Present values are before tax and after reinsurance.".to_owned();
        if let Some(column) = set.equity() {
            let lowest =
                move |at| (1..=early).map(|year| wealth(at, year)).fold(f64::MAX, f64::min);
            let yearly = move |at| libm::pow(wealth(at, long), 1.0 / long as f64) - 1.0;
            measures.extend([
                percent("Equity return in year 1".into(), move |at| wealth(at, 1) - 1.0),
                percent(format!("Equity low, first {early} years"), move |at| lowest(at) - 1.0),
                percent(format!("Equity return a year, first {long} years"), yearly),
            ]);
            note += &format!(
                " Equity is the index {}, and its low is the change from the valuation date to its lowest year end.",
                set.series()[column]
            );
        }
        measures.extend([
            percent(format!("Mean one-year yield, first {long} years"), |at| mean(rates(at))),
            dollars("Present value of claims", |at| value(at)[1] + value(at)[2]),
            dollars("Present value of fees", |at| value(at)[0]),
        ]);
        table(tail, &measures).with_note(note)
    }

    pub(super) fn worst_for_phase1(&self, tail: &Tail<'_>) -> Table {
        let [early, long] = [EARLY, LONG].map(|years| years.min(self.phase1[0].one_year.len() - 1));
        let rates = |at: usize, years: usize| self.phase1[at].one_year[1..=years].iter().copied();
        let rise = |at: usize| {
            let changes =
                self.phase1[at].one_year[..=early].windows(2).map(|pair| pair[1] - pair[0]);
            changes.fold(f64::MIN, f64::max)
        };
        let measures = [
            dollars("Score", |at| tail.amounts[at]),
            percent(format!("Highest yield, first {early} years"), |at| {
                rates(at, early).fold(f64::MIN, f64::max)
            }),
            percent(format!("Greatest rise in a year, first {early} years"), rise),
            percent(format!("Lowest yield, first {early} years"), |at| {
                rates(at, early).fold(f64::MAX, f64::min)
            }),
            percent(format!("Mean yield, first {long} years"), |at| mean(rates(at, long))),
        ];
        table(tail, &measures).with_note(
            "Yields are the one-year Treasury's at year ends. The last row has each column's median over all the scenarios.",
        )
    }
}
