//! The key `curve`: ten yields, or the Treasury's file of daily par yields.

use c3_scenarios::{Curve, Tenor, year_end};
use jiff::civil::{Date, Weekday};

use crate::keys::{Item, Spec};
use crate::quantity::Quantity;
use crate::table::{Form, TableFile};

/// Ten yields, or a file.
pub(super) const CURVE: Spec =
    Spec::Either(&[Spec::List(&Spec::Number(Quantity::YIELD)), TableFile::PATH_OR_KEYS]);

/// No weekend with a holiday leaves a longer gap between two of the Treasury's days.
const LONGEST_GAP: i32 = 4;

/// The Treasury's curve of this date, if it is one of those that are built in.
pub(super) fn built_in(date: Date) -> Option<Curve> {
    year_end::curve(date.year()).filter(|_| date == date.last_of_year())
}

/// None after a fault.
pub(super) fn read(item: &Item<'_>, date: Option<Date>) -> Option<Curve> {
    if item.is_text() || item.is_table() {
        let file = TableFile::from_item(item, &Form::default())?;
        if date.is_none() {
            item.fault("a file of daily yields needs a `valuation_date`, to choose its row");
        }
        return read_daily(item, &file, date?);
    }
    let wrong_length = |yields: Vec<f64>| {
        let count = yields.len();
        item.fault(format!("has {count} yields; it needs ten, for 3 and 6 months and 1, 2, 3, 5, 7, 10, 20 and 30 years"));
    };
    item.numbers().try_into().map_err(wrong_length).ok()
}

/// The yields of the last day up to `date`. The file has them in percent.
fn read_daily(item: &Item<'_>, file: &TableFile, date: Date) -> Option<Curve> {
    let findings = item.findings();
    let faults_before = findings.fault_count();
    let mut table = file.open(&["date", "3 Mo", "10 Yr"], findings)?;
    let day = table.required("Date");
    let columns = Tenor::ALL
        .map(|tenor| table.required(&tenor.label().replace('m', " Mo").replace('y', " Yr")));
    let mut latest: Option<(Date, Curve, u64)> = None;
    while let Some(row) = table.next_row() {
        let Some(on) = row.needed(day, row.date(day)).filter(|&on| on <= date) else { continue };
        let curve = columns
            .map(|column| row.number(column, Quantity::between(-5.0, 50.0)).unwrap_or(f64::NAN));
        match latest {
            Some((known, other, _))
                if known == on && other.map(f64::to_bits) != curve.map(f64::to_bits) =>
            {
                row.fault(day, "this date has a row already, with other yields")
            }
            Some((known, ..)) if known >= on => {}
            _ => latest = Some((on, curve, row.line())),
        }
    }
    if findings.fault_count() > faults_before {
        return None;
    }
    let Some((on, curve, line)) = latest.filter(|(on, ..)| (date - *on).get_days() < LONGEST_GAP)
    else {
        let nearest =
            latest.map_or(String::new(), |(on, ..)| format!("; its last day before that is {on}"));
        findings.file_fault(&file.path, format!("has no yields for {date}{nearest}"));
        return None;
    };
    let fault = |cause: &str| findings.fault(&file.path, Some(line), None, cause);
    if curve.iter().any(|rate| rate.is_nan()) {
        fault("one of the ten yields of this day is blank");
    } else if curve.iter().all(|&rate| rate < 0.2) {
        fault("these yields look like decimals, but the Treasury's file has them in percent");
    }
    let mut skipped = on.series(jiff::Span::new().days(1)).skip(1).take_while(|&day| day <= date);
    if skipped.any(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)) {
        item.warn(
            "opening_curve",
            format!("the file has no yields for {date}, so those of {on} are used"),
        );
    }
    // Through whole numbers, so that 4.18 gives the same bits as 0.0418.
    (findings.fault_count() == faults_before)
        .then(|| curve.map(|percent| (percent * 1e8).round() / 1e10))
}
