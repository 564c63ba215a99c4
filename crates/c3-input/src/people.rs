//! The columns that describe a life.

use c3_projection::mortality::{Mortality, Sex};
use c3_projection::va::Life;
use jiff::ToSpan;
use jiff::civil::Date;

use crate::findings::quoted;
use crate::keys::{Spec, keys};
use crate::limits;
use crate::table::{Column, Row, Table};

/// How an age is taken from a date of birth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AgeBasis {
    Nearest,
    Last,
}

impl AgeBasis {
    pub(crate) const KEYS: Spec = keys! {
        "age_basis": Words(&[("nearest", Self::Nearest), ("last", Self::Last)]), First, "Whether the issue age that is computed from `birth_date` is age nearest birthday or age last birthday";
    };

    fn age(self, born: Date, on: Date) -> u32 {
        let day = |date: Date| (date.month(), date.day());
        let last = on.year() - born.year() - i16::from(day(on) < day(born));
        let half_way = born.saturating_add(last.years().months(6));
        last as u32 + u32::from(self == Self::Nearest && on >= half_way)
    }
}

/// Why a life in this policy year is outside a mortality assumption, if it is.
pub(crate) fn too_young(
    mortality: &Mortality,
    Life { sex, issue_age }: Life,
    policy_year: u32,
) -> Option<String> {
    let (age, table) = (issue_age + policy_year - 1, mortality.table.of(sex));
    let cause = if age > limits::AGE {
        "past the limit on ages"
    } else if (policy_year..=table.ultimate.first.saturating_sub(issue_age))
        .any(|year| table.rate(issue_age, year).is_none())
    {
        "below the first age of the mortality table"
    } else if mortality
        .improvement
        .as_ref()
        .is_some_and(|improvement| age < improvement.scale.of(sex).first_age())
    {
        "below the first age of the improvement scale"
    } else {
        return None;
    };
    Some(format!("the attained age, {age}, is {cause}"))
}

/// None after a fault.
pub(crate) fn read_sex(row: &Row<'_>, column: Option<Column>) -> Option<Sex> {
    let text = row.needed(column, row.text(column))?;
    let is = |words: [&str; 2]| words.iter().any(|word| word.eq_ignore_ascii_case(&text));
    let found = if is(["f", "female"]) {
        Some(Sex::Female)
    } else {
        is(["m", "male"]).then_some(Sex::Male)
    };
    if found.is_none() {
        row.fault(column, format!("{} is not M or F", quoted(&text)));
    }
    found
}

/// `sex`, `issue_age` and `birth_date`, each with the same prefix.
#[derive(Clone, Copy)]
pub(crate) struct LifeColumns {
    sex: Option<Column>,
    issue_age: Option<Column>,
    birth_date: Option<Column>,
}

impl LifeColumns {
    pub(crate) fn find(table: &mut Table<'_>, prefix: &str, is_required: bool) -> Self {
        let names = ["sex", "issue_age", "birth_date"].map(|name| format!("{prefix}{name}"));
        let [sex, issue_age, birth_date] = names.each_ref().map(|name| table.column(name));
        if is_required || sex.or(issue_age).or(birth_date).is_some() {
            if sex.is_none() {
                table.missing(&names[0], "");
            }
            if issue_age.or(birth_date).is_none() {
                table.missing(
                    &names[1],
                    &format!(", and there is no `{}` to stand for it", names[2]),
                );
            }
        }
        Self { sex, issue_age, birth_date }
    }

    /// The column to blame for an age.
    pub(crate) fn age_column(&self) -> Option<Column> {
        self.issue_age.or(self.birth_date)
    }

    pub(crate) fn is_blank(&self, row: &Row<'_>) -> bool {
        [self.sex, self.issue_age, self.birth_date].into_iter().all(|column| row.is_blank(column))
    }

    pub(crate) fn birth_year(&self, row: &Row<'_>) -> Option<i16> {
        row.date(self.birth_date).map(Date::year)
    }

    /// The sex and the issue age. None after a fault.
    pub(crate) fn read(
        &self,
        row: &Row<'_>,
        issued: Option<Date>,
        basis: AgeBasis,
    ) -> Option<(Sex, u32)> {
        let Self { sex, issue_age, birth_date } = *self;
        let sex = read_sex(row, sex);
        let stated = row.whole(issue_age, 0..=limits::AGE);
        if row.is_blank(issue_age) && row.is_blank(birth_date) {
            row.needed(self.age_column(), stated);
        }
        let by_birth = row.date(birth_date).zip(issued).and_then(|(born, issued)| {
            if born > issued {
                row.fault(birth_date, format!("{born} is after the issue date, {issued}"));
            }
            (born <= issued).then(|| basis.age(born, issued))
        });
        if stated.zip(by_birth).is_some_and(|(stated, by_birth)| stated != by_birth) {
            row.doubt(
                "have an issue age that their date of birth does not give; the issue age is used",
            );
        }
        sex.zip(stated.or(by_birth))
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::AgeBasis;

    #[test]
    fn age_nearest_turns_six_months_after_a_birthday() {
        let ages = |on| [AgeBasis::Last, AgeBasis::Nearest].map(|b| b.age(date(1960, 3, 15), on));
        assert_eq!(ages(date(2020, 3, 14)), [59, 60]);
        assert_eq!(ages(date(2020, 9, 14)), [60, 60]);
        assert_eq!(ages(date(2020, 9, 15)), [60, 61]);
    }
}
