//! One file of imported flows, row by row.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use c3_projection::assets::RunOff;
use c3_scenarios::ScenarioSet;
use c3_statutory::dollars;

use super::Importing;
use super::cells::{Columns, Flow};
use super::pool::{Pool, Stated};
use crate::assets::Held;
use crate::findings::{Findings, quoted, short_name};
use crate::table::{Row, TableFile};

/// The rows that may wait in memory for an earlier month of their asset and scenario.
const MOST_WAITING: usize = 2_000_000;

/// How far one asset has come under one scenario.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next_month: usize,
    /// That of its last row; 0 before any.
    line: u64,
    book: f64,
    accrued: f64,
    has_ended: bool,
    has_month_0: bool,
}

/// A group that the file has rows for.
struct Series {
    pool: usize,
    cursors: Vec<Cursor>,
    month_0: Option<Flow>,
}

struct Stream<'a> {
    importing: &'a Importing,
    file: &'a Path,
    findings: &'a Findings,
    columns: Columns,
    /// The file's own name for `book_value`.
    book_column: String,
    stated: Stated,
    numbers: &'a [u32],
    series: Vec<Option<Series>>,
    pools: Vec<Pool<'a>>,
    /// By group, scenario and month.
    waiting: BTreeMap<[usize; 3], Flow>,
}

impl Stream<'_> {
    fn fault(&self, line: u64, column: Option<&str>, cause: String) {
        self.findings.fault(self.file, Some(line).filter(|&line| line > 0), column, cause);
    }

    fn subject(&self, group: usize, scenario: usize) -> String {
        let name = quoted(&self.importing.groups[group].0);
        match self.stated.scenarios {
            true => format!("{name} in scenario {}", self.numbers[scenario]),
            false => name,
        }
    }

    /// The place of a row's group, which is begun if this is its first row.
    fn group(&mut self, row: &Row<'_>, name: &str, found: &mut [bool]) -> Option<usize> {
        let groups = &self.importing.groups;
        let find = |name: &str| groups.binary_search_by(|(known, _)| known.as_str().cmp(name)).ok();
        // Our own export guards a name that a spreadsheet would run.
        let Some(at) = find(name).or_else(|| find(name.strip_prefix('\'')?)) else {
            row.fault(
                self.columns.id,
                format!(
                    "no holding takes the flows of {}; name it in the holdings' `flows_id`",
                    quoted(name)
                ),
            );
            return None;
        };
        if self.series[at].is_some() {
            return Some(at);
        }
        if std::mem::replace(&mut found[at], true) {
            row.fault(self.columns.id, format!("{} is in an earlier file too", quoted(name)));
        }
        let (name, group) = &groups[at];
        let count = if self.stated.scenarios { self.numbers.len() } else { 1 };
        let is_alike = |pool: &Pool<'_>| {
            let first = pool.first;
            // A schedule that we value keeps a spread of its own.
            self.stated.market_values
                && (&first.portfolio, first.kind, first.sale_order)
                    == (&group.portfolio, group.kind, group.sale_order)
        };
        let pool = self.pools.iter().position(is_alike).unwrap_or(self.pools.len());
        if pool == self.pools.len() {
            self.pools.push(Pool::new(name, group, count));
        }
        let next_month = usize::from(self.columns.accrued.is_none());
        let cursors =
            vec![Cursor { next_month, book: group.book_value, ..Cursor::default() }; count];
        self.series[at] = Some(Series { pool, cursors, month_0: None });
        Some(at)
    }

    fn take(&mut self, [group, scenario, month]: [usize; 3], flow: Flow) {
        let Some(series) = &mut self.series[group] else { return };
        let cursor = &mut series.cursors[scenario];
        let is_repeated = match month {
            0 => std::mem::replace(&mut cursor.has_month_0, true),
            _ if month > cursor.next_month => {
                self.waiting.insert([group, scenario, month], flow).is_some()
            }
            _ => month < cursor.next_month,
        };
        if is_repeated {
            let subject = self.subject(group, scenario);
            return self.fault(
                flow.line,
                None,
                format!("an earlier row also has month {month} of {subject}"),
            );
        }
        let mut next = (month == cursor.next_month).then_some(flow);
        if month == 0 {
            self.check_opening([group, scenario], &flow);
        }
        while let Some(flow) = next {
            let month = self.roll_forward([group, scenario], &flow);
            next = if self.waiting.is_empty() {
                None
            } else {
                self.waiting.remove(&[group, scenario, month])
            };
        }
    }

    fn check_opening(&mut self, [group, scenario]: [usize; 2], flow: &Flow) {
        let Some(series) = &mut self.series[group] else { return };
        let (first, held) =
            (*series.month_0.get_or_insert(*flow), self.importing.groups[group].1.book_value);
        let differs = |a: f64, b: f64| (a - b).abs() > self.importing.tolerance;
        let subject = self.subject(group, scenario);
        if differs(flow.book, held) {
            let [stated, held] = [flow.book, held].map(dollars);
            let cause =
                format!("{subject} opens at {stated}, but its holdings' book value is {held}");
            self.fault(flow.line, Some(&self.book_column), cause);
        } else if differs(flow.accrued, first.accrued)
            || flow.market.zip(first.market).is_some_and(|(a, b)| differs(a, b))
        {
            self.fault(
                flow.line,
                None,
                format!("{subject} opens with other values than at line {}", first.line),
            );
        }
    }

    /// Takes a cursor's next month, and gives the one after.
    fn roll_forward(&mut self, [group, scenario]: [usize; 2], flow: &Flow) -> usize {
        let Some(series) = &mut self.series[group] else { return 0 };
        let (before, market) = (series.cursors[scenario], flow.market.unwrap_or(0.0));
        let (month, book) = (before.next_month, flow.book + flow.accrued);
        series.cursors[scenario] = Cursor {
            next_month: month + 1,
            line: flow.line,
            book: flow.book,
            accrued: flow.accrued,
            has_ended: book == 0.0 && market == 0.0,
            ..before
        };
        if month == 0 {
            return 1;
        }
        let amounts = RunOff {
            cash: flow.cash,
            income: flow.monthly_yield.unwrap_or(0.0) * (before.book + before.accrued),
            uneven: 0.0,
            call_gains: flow.gains,
            book,
            market: market + flow.accrued,
            book_months: book * flow.months_left.unwrap_or(0.0),
        };
        self.pools[series.pool].add(scenario, month, &amounts);
        if (before.book + flow.change - flow.book).abs() > self.importing.tolerance {
            let [opening, rolled, stated] =
                [before.book, before.book + flow.change, flow.book].map(dollars);
            let cure = match self.columns.changes {
                [None, None, None] => {
                    "; a file may need the columns `amortization`, `gains` and `losses`"
                }
                _ => "",
            };
            let subject = self.subject(group, scenario);
            let cause = format!(
                "{subject} does not roll forward in month {month}: the flows take {opening} to {rolled}, and not to {stated}{cure}"
            );
            self.fault(flow.line, Some(&self.book_column), cause);
        }
        month + 1
    }

    /// The first thing that a group lacks, with the line to blame.
    fn gap(&self, group: usize, cursors: &[Cursor], months: usize) -> Option<(u64, String)> {
        cursors.iter().enumerate().find_map(|(scenario, cursor)| {
            let subject = || self.subject(group, scenario);
            let later = self.waiting.range([group, scenario, 0]..[group, scenario + 1, 0]).next();
            let next = cursor.next_month;
            Some(match later {
                Some(([.., month], flow)) => (flow.line, format!("{} has month {month}, but no month {next}", subject())),
                None if cursor.line == 0 && !cursor.has_month_0 => (0, format!("there are no rows for {}", subject())),
                None if next <= months && !cursor.has_ended => (
                    cursor.line,
                    format!("{} has no month {next}, though it has not run off and the horizon is month {months}", subject()),
                ),
                None => return None,
            })
        })
    }

    fn close(&mut self, group: usize, months: usize) {
        let Some(series) = self.series[group].take() else { return };
        if let Some((line, cause)) = self.gap(group, &series.cursors, months) {
            return self.fault(line, None, cause);
        }
        let (name, held) = &self.importing.groups[group];
        let opening = series.month_0.unwrap_or_default();
        let Some(market) = opening.market.or(held.market_value) else {
            let cause =
                format!("{} needs a `market_value`, here or in month 0 of its flows", quoted(name));
            return self.findings.fault(&self.importing.holdings, Some(held.line), None, cause);
        };
        let (pool, book) = (&mut self.pools[series.pool], held.book_value + opening.accrued);
        let amounts = RunOff {
            book,
            market: market + opening.accrued,
            income: book * opening.monthly_yield.unwrap_or(0.0),
            book_months: book * opening.months_left.unwrap_or(0.0),
            ..RunOff::default()
        };
        pool.open(held, &amounts, [opening.monthly_yield.is_some(), opening.months_left.is_some()]);
        // What is left in the last row is past the horizon, and counts toward the value and the duration.
        for (scenario, last) in
            series.cursors.iter().enumerate().filter(|(_, last)| !last.has_ended)
        {
            let repaid = RunOff { cash: last.book + last.accrued, ..RunOff::default() };
            pool.add(scenario, last.next_month, &repaid);
        }
    }
}

/// The pools of one file, which marks the groups that it has as `found`. None after a fault.
pub(super) fn read(
    importing: &Importing,
    file: &TableFile,
    (set, months): (&ScenarioSet, usize),
    found: &mut [bool],
    findings: &Findings,
) -> Option<Vec<Held>> {
    let faults_before = findings.fault_count();
    let is_sound = || (findings.fault_count() == faults_before).then_some(());
    let mut table = file.open(&Columns::EXPECTED, findings)?;
    let columns = Columns::find(&mut table);
    is_sound()?;
    let (id, scenario, stated) = (columns.id, columns.scenario, columns.stated());
    let mut stream = Stream {
        importing,
        file: &file.path,
        findings,
        book_column: table.name_of(columns.book?).to_owned(),
        columns,
        stated,
        numbers: set.numbers(),
        series: importing.groups.iter().map(|_| None).collect(),
        pools: Vec::new(),
        waiting: BTreeMap::new(),
    };
    let places: HashMap<u32, usize> = set.numbers().iter().copied().zip(0..).collect();
    let mut last = (String::new(), None);
    while let Some(row) = table.next_row() {
        let Some(name) = row.needed(id, row.text(id)) else { continue };
        if name != last.0 {
            last = (name.to_string(), stream.group(&row, &name, found));
        }
        let place = match row.needed(scenario, row.whole(scenario, 0..=u32::MAX)) {
            Some(number) => places.get(&number).copied().or_else(|| {
                row.doubt("are of scenarios that the valuation does not have, and are not used");
                None
            }),
            None => (!stated.scenarios).then_some(0),
        };
        if let (Some(group), Some(place), Some(month)) =
            (last.1, place, stream.columns.month(&row, importing.date))
        {
            stream.take([group, place, month], stream.columns.flow(&row, month));
        }
        if stream.waiting.len() > MOST_WAITING {
            let cause = format!(
                "over {MOST_WAITING} rows have come before an earlier month of their asset; look for a missing month, or sort the file by month"
            );
            row.fault(stream.columns.when(), cause);
            return None;
        }
    }
    table.finish();
    is_sound()?;
    (0..importing.groups.len()).for_each(|group| stream.close(group, months));
    is_sound()?;
    if stated.market_values && !stated.scenarios && set.count() > 1 {
        let name = short_name(&file.path);
        let message = format!(
            "{name}: its market values are the same in every scenario. Leave that column out to have them follow rates."
        );
        findings.warn("fixed_market_values", message);
    }
    Some(stream.pools.into_iter().map(|pool| pool.finish(stated, set.numbers())).collect())
}
