//! Mortality tables and improvement scales, and the ones that are built in.

use std::sync::Arc;

use serde::Serialize;

use crate::Steps;
use crate::number::Scalar;

/// The sex that picks a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Sex {
    Male,
    Female,
}

/// One of something for each sex.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct BySex<T> {
    pub male: T,
    pub female: T,
}

impl<T> BySex<T> {
    /// The one for this sex.
    pub fn of(&self, sex: Sex) -> &T {
        match sex {
            Sex::Male => &self.male,
            Sex::Female => &self.female,
        }
    }

    /// Converts both.
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> BySex<U> {
        BySex { male: convert(self.male), female: convert(self.female) }
    }
}

/// Values for consecutive ages or years.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Consecutive<T> {
    /// The age or year of the first value.
    pub first: u32,
    /// The values.
    pub values: Vec<T>,
}

impl<T> Consecutive<T> {
    /// The value at this age or year, if there is one.
    pub fn get(&self, key: u32) -> Option<&T> {
        self.values.get(key.checked_sub(self.first)? as usize)
    }

    /// One past the last age or year.
    pub fn end(&self) -> u32 {
        self.first + self.values.len() as u32
    }
}

/// Annual rates of death for one sex.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct LifeTable {
    /// By issue age, then by policy year. Empty unless the table is select.
    pub select: Consecutive<Consecutive<f64>>,
    /// By attained age.
    pub ultimate: Consecutive<f64>,
}

impl LifeTable {
    /// A table by attained age alone.
    pub fn ultimate(ultimate: Consecutive<f64>) -> Self {
        Self { select: Consecutive::default(), ultimate }
    }

    /// The rate in a policy year; none outside the table.
    pub fn rate(&self, issue_age: u32, policy_year: u32) -> Option<f64> {
        let select = self.select.get(issue_age).and_then(|years| years.get(policy_year));
        select.or(self.ultimate.get(issue_age + policy_year - 1)).copied()
    }
}

/// Annual rates of improvement for one sex; 0 past the last age.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// The same in every year.
    ByAge(Consecutive<f64>),
    /// By age, then by the calendar year that the rate leads into. The last year's continue.
    ByAgeAndYear(Consecutive<Consecutive<f64>>),
}

impl Scale {
    /// The youngest age that it covers.
    pub fn first_age(&self) -> u32 {
        match self {
            Self::ByAge(rates) => rates.first,
            Self::ByAgeAndYear(rates) => rates.first,
        }
    }
}

/// How mortality falls after the table's own year.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Improvement {
    /// The rates.
    pub scale: Arc<BySex<Scale>>,
    /// The year to which the table's rates belong.
    pub base_year: i32,
    /// Whether each improved rate is rounded to three decimals per 1,000, as the 2012 IAR's are.
    pub is_rounded: bool,
}

impl Improvement {
    /// The built-in scale of this name.
    pub fn built_in(name: &str) -> Option<Self> {
        let scale = || Arc::new(embedded(G2).map(Scale::ByAge));
        (name == "g2").then(|| Self { scale: scale(), base_year: 2012, is_rounded: false })
    }

    /// A rate of the base year, as it is in a calendar year.
    fn applied<R: Scalar>(
        &self,
        rate: impl Fn() -> R,
        plain: f64,
        sex: Sex,
        age: u32,
        year: i32,
    ) -> R {
        if !self.is_rounded {
            return rate() * self.factor(sex, age, year);
        }
        // The nudge takes an exact half upward, whichever way its binary form fell.
        let millionths = (1e6 * plain * self.factor::<f64>(sex, age, year) + 1e-9).round();
        let name = ["iar_male_in_year", "iar_female_in_year"][sex as usize];
        R::entry(name, year as u32 * 1000 + age, millionths / 1e6)
    }

    fn factor<R: Scalar>(&self, sex: Sex, age: u32, year: i32) -> R {
        let one = R::from(1.0);
        match self.scale.of(sex) {
            Scale::ByAge(rates) => rates.get(age).map_or(one, |&rate| {
                (one - R::entry(
                    ["improvement_male", "improvement_female"][sex as usize],
                    age,
                    rate,
                ))
                .pow(f64::from(year - self.base_year).into())
            }),
            Scale::ByAgeAndYear(rates) => rates.get(age).map_or(one, |rates| {
                let left = |year: i32| {
                    let year = (year as u32).clamp(rates.first, rates.end() - 1);
                    1.0 - rates.values[(year - rates.first) as usize]
                };
                let forward: f64 = (self.base_year + 1..=year).map(left).product();
                let back: f64 = (year + 1..=self.base_year).map(left).product();
                let name = ["improvement_male_to_year", "improvement_female_to_year"][sex as usize];
                R::entry(name, year as u32 * 1000 + age, forward / back)
            }),
        }
    }
}

/// A mortality assumption.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Mortality {
    /// The rates of the base year.
    pub table: Arc<BySex<LifeTable>>,
    /// Improvement from then on.
    pub improvement: Option<Improvement>,
    /// The multiple of the improved rate.
    pub multiple: f64,
    /// A further multiple by attained age.
    pub factors: Option<Arc<BySex<Steps>>>,
}

impl Mortality {
    /// A table as it stands.
    pub fn of_table(table: Arc<BySex<LifeTable>>) -> Self {
        Self { table, improvement: None, multiple: 1.0, factors: None }
    }

    /// The built-in table of this name, with its improvement if it is generational.
    pub fn built_in(name: &str) -> Option<Self> {
        if name != IAR {
            return built_in(name).map(Self::of_table);
        }
        // VM-M section 1.J.2: each year's rate is improved from that of 2012, and then rounded.
        let improvement = Improvement { is_rounded: true, ..Improvement::built_in("g2")? };
        Some(Self {
            improvement: Some(improvement),
            ..Self::of_table(built_in("2012-iam-period")?)
        })
    }

    fn improved<R: Scalar>(
        &self,
        name: &'static str,
        rate: f64,
        sex: Sex,
        age: u32,
        year: i32,
    ) -> R {
        let entry = || R::entry(name, age, rate);
        self.improvement
            .as_ref()
            .map_or_else(entry, |scale| scale.applied(entry, rate, sex, age, year))
    }

    /// The ultimate rate, improved and with no multiple; none past the table's end.
    pub(crate) fn ultimate_rate<R: Scalar>(
        &self,
        name: &'static str,
        sex: Sex,
        age: u32,
        year: i32,
    ) -> Option<R> {
        Some(self.improved(name, *self.table.of(sex).ultimate.get(age)?, sex, age, year))
    }

    /// The ultimate rates of one calendar year, with no further improvement.
    pub fn frozen_at(&self, year: i32) -> Self {
        let of = |sex| {
            let ultimate = &self.table.of(sex).ultimate;
            let values = (ultimate.first..ultimate.end())
                .map(|age| self.rate("", sex, age, 1, year))
                .collect();
            LifeTable::ultimate(Consecutive { first: ultimate.first, values })
        };
        Self::of_table(Arc::new(BySex { male: of(Sex::Male), female: of(Sex::Female) }))
    }

    /// The annual rate: table x improvement x multiples, at most 1, and 1 past the table's end.
    /// `name` is what an audit calls the table.
    pub fn rate<R: Scalar>(
        &self,
        name: &'static str,
        sex: Sex,
        issue_age: u32,
        policy_year: u32,
        year: i32,
    ) -> R {
        let age = issue_age + policy_year - 1;
        let Some(rate) = self.table.of(sex).rate(issue_age, policy_year) else {
            return 1.0.into();
        };
        let mut rate: R = self.improved(name, rate, sex, age, year);
        if let Some(factors) = &self.factors {
            rate = rate * R::step("mortality_factors", factors.of(sex), age);
        }
        (rate * R::input("mortality_multiple", self.multiple)).min(1.0.into())
    }

    /// Whether the annual rate is 1. Only a rate that starts from a tenth is worked out in full.
    pub(crate) fn is_certain(&self, sex: Sex, issue_age: u32, policy_year: u32, year: i32) -> bool {
        let is_high = self
            .table
            .of(sex)
            .rate(issue_age, policy_year)
            .is_none_or(|rate| rate * self.multiple > 0.1);
        is_high && self.rate::<f64>("", sex, issue_age, policy_year, year) >= 1.0
    }
}

/// The name of the 2012 Individual Annuity Reserving table.
pub const IAR: &str = "2012-iar";

/// The text of Projection Scale G2.
pub const G2: &str = include_str!("../tables/g2.csv");

/// The name and the text of each built-in table.
pub const TABLES: [(&str, &str); 6] = [
    ("2012-iam-period", include_str!("../tables/2012-iam-period.csv")),
    ("2012-iam-basic", include_str!("../tables/2012-iam-basic.csv")),
    ("1994-va-mgdb", include_str!("../tables/1994-va-mgdb.csv")),
    ("1994-va-mgdb-alb", include_str!("../tables/1994-va-mgdb-alb.csv")),
    ("annuity-2000", include_str!("../tables/annuity-2000.csv")),
    ("illustrative", include_str!("../tables/illustrative.csv")),
];

/// The names of the built-in mortality tables.
pub fn built_in_names() -> [&'static str; 6] {
    TABLES.map(|(name, _)| name)
}

/// The built-in table of this name.
pub fn built_in(name: &str) -> Option<Arc<BySex<LifeTable>>> {
    let (_, text) = TABLES.into_iter().find(|&(known, _)| known == name)?;
    Some(Arc::new(embedded(text).map(LifeTable::ultimate)))
}

/// Reads one of our own files: a source line, a header, then `age,male,female`.
fn embedded(text: &str) -> BySex<Consecutive<f64>> {
    let column = |at: usize| -> Vec<f64> {
        let cell = |line: &str| line.split(',').nth(at).and_then(|cell| cell.parse().ok());
        text.lines().skip(2).map(|line| cell(line).expect("built-in tables are tested")).collect()
    };
    BySex { male: 1, female: 2 }
        .map(|at| Consecutive { first: column(0)[0] as u32, values: column(at) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assumption(name: &str, improvement: Option<Improvement>, multiple: f64) -> Mortality {
        Mortality { table: built_in(name).unwrap(), improvement, multiple, factors: None }
    }

    /// Sources: VM-21 for the 1994 table, and the SOA's files for the others.
    #[test]
    fn built_in_rates_are_the_published_ones() {
        for (name, sex, age, rate) in [
            ("1994-va-mgdb-alb", Sex::Male, 65, 0.018191),
            ("1994-va-mgdb-alb", Sex::Male, 70, 0.029363),
            ("1994-va-mgdb", Sex::Female, 1, 0.000628),
            ("annuity-2000", Sex::Female, 65, 0.006250),
            ("2012-iam-basic", Sex::Male, 120, 0.4),
        ] {
            assert_eq!(assumption(name, None, 1.0).rate::<f64>("", sex, age, 1, 2030), rate);
        }
    }

    /// Source: the example in Minnesota Rules 2752.0025. Chaining the rounded rates would give 0.727.
    #[test]
    fn the_2012_iar_is_rounded_once() {
        let table = Mortality::built_in(IAR).unwrap();
        let rates = [2012, 2013, 2014].map(|year| table.rate::<f64>("", Sex::Male, 30, 1, year));
        assert_eq!(rates, [0.000741, 0.000734, 0.000726]);
    }

    #[test]
    fn the_table_closes_whatever_the_multiple() {
        let light = assumption("2012-iam-basic", Improvement::built_in("g2"), 0.5);
        assert_eq!(light.rate::<f64>("", Sex::Male, 120, 1, 2060), 0.2);
        assert_eq!(light.rate::<f64>("", Sex::Male, 120, 2, 2061), 1.0);
        assert_eq!(
            assumption("2012-iam-basic", None, 3.0).rate::<f64>("", Sex::Male, 110, 1, 2030),
            1.0
        );
    }

    #[test]
    fn select_rates_give_way_to_ultimate_ones() {
        let years = Consecutive { first: 1, values: vec![0.001, 0.002] };
        let table = LifeTable {
            select: Consecutive { first: 60, values: vec![years] },
            ultimate: Consecutive { first: 60, values: vec![0.01, 0.02, 0.03] },
        };
        let rates = [1, 2, 3, 4].map(|year| table.rate(60, year));
        assert_eq!(rates, [Some(0.001), Some(0.002), Some(0.03), None]);
        assert_eq!(table.rate(61, 1), Some(0.02));
    }

    #[test]
    fn a_scale_by_year_compounds_and_its_last_year_continues() {
        let years = Consecutive { first: 2020, values: vec![0.5, 0.1, 0.2] };
        let scale = Scale::ByAgeAndYear(Consecutive { first: 70, values: vec![years] });
        let scale = Arc::new(BySex { male: scale.clone(), female: scale });
        let improvement = Improvement { scale, base_year: 2020, is_rounded: false };
        let factors = [2019, 2020, 2021, 2023].map(|y| improvement.factor::<f64>(Sex::Male, 70, y));
        assert_eq!(factors, [2.0, 1.0, 0.9, 0.9 * 0.8 * 0.8]);
    }
}
