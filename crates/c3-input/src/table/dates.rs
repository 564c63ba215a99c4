//! Dates as people and spreadsheets write them.

use jiff::ToSpan;
use jiff::civil::{Date, date};

/// A way of writing dates. A column has only one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DateForm {
    YearFirst,
    Compact,
    MonthNamed,
    MonthFirst,
    DayFirst,
    /// Excel's count of days.
    Serial,
    /// A month with no day, which is read as its first.
    Month,
}

/// An earlier date is a slip, or stands for none.
pub(super) const FIRST_YEAR: i16 = 1850;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The text before any time of day.
fn without_time(text: &str) -> &str {
    let day = text.find(':').and_then(|colon| Some(&text[..text[..colon].rfind([' ', 'T'])?]));
    day.unwrap_or(text)
}

/// The three runs of digits or of letters that a date has.
fn parts(mut text: &str) -> Option<[&str; 3]> {
    let mut parts = [""; 3];
    for part in &mut parts {
        let is_digits = text.starts_with(|c: char| c.is_ascii_digit());
        let belongs =
            |byte: u8| if is_digits { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() };
        (*part, text) =
            text.split_at(text.bytes().position(|byte| !belongs(byte)).unwrap_or(text.len()));
        text = text.trim_start_matches(['-', '/', '.', ',', ' ']);
    }
    text.is_empty().then_some(parts)
}

fn month_named(name: &str) -> Option<i8> {
    let is_it = |month: &&str| {
        name.len() >= 3
            && month.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    MONTHS.iter().position(is_it).map(|at| at as i8 + 1)
}

/// Two digits do not say which century a year is in.
fn day_of(year: &str, month: Option<i8>, day: &str) -> Option<Date> {
    Date::new(year.parse().ok().filter(|_| year.len() == 4)?, month?, day.parse().ok()?).ok()
}

/// A date by the user's pattern, which may have no day.
pub(super) fn by_pattern(pattern: &str, text: &str) -> Option<Date> {
    let mut parts = jiff::fmt::strtime::parse(pattern, text).ok()?;
    if parts.day().is_none() && parts.month().is_some() {
        parts.set_day(Some(1)).ok()?;
    }
    parts.to_date().ok()
}

impl DateForm {
    pub(super) const ALL: [Self; 7] = [
        Self::YearFirst,
        Self::Compact,
        Self::MonthNamed,
        Self::MonthFirst,
        Self::DayFirst,
        Self::Serial,
        Self::Month,
    ];

    pub(super) fn example(self) -> &'static str {
        ["2025-12-31", "20251231", "31-Dec-2025", "12/31/2025", "31/12/2025", "46022", "2025-12"]
            [self as usize]
    }

    pub(super) fn read(self, text: &str) -> Option<Date> {
        let text = if text.len() > 10 { without_time(text) } else { text };
        let found = match self {
            Self::Compact if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) => {
                day_of(&text[..4], text[4..6].parse().ok(), &text[6..])
            }
            Self::Compact => None,
            Self::Serial => {
                let (days, time) = text.split_once('.').unwrap_or((text, ""));
                let days = days.parse::<i32>().ok().filter(|days| (61..100_000).contains(days));
                // Excel counts a 29 February 1900, so this origin holds only from its day 61.
                date(1899, 12, 30)
                    .checked_add(
                        days.filter(|_| time.bytes().all(|byte| byte.is_ascii_digit()))?.days(),
                    )
                    .ok()
            }
            Self::Month => {
                let (a, b) = text.split_once(['-', '/', ' ']).or_else(|| text.split_once('M'))?;
                let month = |text: &str| month_named(text).or(text.parse().ok());
                day_of(a, month(b), "1").or(day_of(b, month(a), "1"))
            }
            _ => match (self, parts(text)?) {
                (Self::YearFirst, [year, month, day])
                | (Self::MonthFirst, [month, day, year])
                | (Self::DayFirst, [day, month, year]) => day_of(year, month.parse().ok(), day),
                (_, [a, b, c]) => day_of(c, month_named(b), a)
                    .or(day_of(c, month_named(a), b))
                    .or(day_of(a, month_named(b), c)),
            },
        };
        found.filter(|found| found.year() >= FIRST_YEAR)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_example_is_the_year_end_in_its_own_form_alone() {
        for (form, other) in
            DateForm::ALL.into_iter().flat_map(|form| DateForm::ALL.map(|other| (form, other)))
        {
            let day = date(2025, 12, if form == DateForm::Month { 1 } else { 31 });
            assert_eq!(form.read(other.example()), (form == other).then_some(day));
        }
        for text in [
            "31DEC2025",
            "December 31, 2025",
            "2025/12/31",
            "2025-12-31T00:00:00",
            "12/31/2025 12:00:00 AM",
            "31.12.2025",
        ] {
            assert_eq!(
                DateForm::ALL.iter().find_map(|form| form.read(text)),
                Some(date(2025, 12, 31)),
                "{text}"
            );
        }
        for text in ["31-Dec-25", "12/31/25", "2025-02-30", "12312025", "2025-13", "Dec-25", "é"] {
            assert_eq!(DateForm::ALL.iter().find_map(|form| form.read(text)), None, "{text}");
        }
    }
}
