//! Credit ratings, and the spreads and default costs that go with them.

use std::sync::LazyLock;

use serde::Serialize;

/// The name and the text of each built-in table.
pub const TABLES: [(&str, &str); 3] = [
    ("default-costs", include_str!("../tables/default-costs.csv")),
    ("current-spreads", include_str!("../tables/current-spreads.csv")),
    ("long-term-spreads", include_str!("../tables/long-term-spreads.csv")),
];

/// One of the NAIC's 20 designation categories, or an exempt obligation of the US government.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rating(u8);

/// The NAIC's, Moody's and S&P's names for each category.
#[rustfmt::skip]
const NAMES: [[&str; 3]; 21] = [
    ["exempt", "Treasury", "UST"],
    ["1.A", "Aaa", "AAA"], ["1.B", "Aa1", "AA+"], ["1.C", "Aa2", "AA"], ["1.D", "Aa3", "AA-"],
    ["1.E", "A1", "A+"], ["1.F", "A2", "A"], ["1.G", "A3", "A-"],
    ["2.A", "Baa1", "BBB+"], ["2.B", "Baa2", "BBB"], ["2.C", "Baa3", "BBB-"],
    ["3.A", "Ba1", "BB+"], ["3.B", "Ba2", "BB"], ["3.C", "Ba3", "BB-"],
    ["4.A", "B1", "B+"], ["4.B", "B2", "B"], ["4.C", "B3", "B-"],
    ["5.A", "Caa1", "CCC+"], ["5.B", "Caa2", "CCC"], ["5.C", "Caa3", "CCC-"],
    ["6", "Ca", "CC"],
];

/// The administrative symbols of Schedule D, and the agencies' mark of structured finance.
const SYMBOLS: [&str; 19] = [
    "FE", "PL", "PLGI", "GI", "FM", "FMR", "YE", "IF", "Z", "Z*", "*", "S", "SF", "(sf)", "RT",
    "RTS", "RTIF", "RTSIF", "AM",
];

/// The name itself, and then what is left of it without each symbol that it may end in.
fn without_symbol(name: &str) -> impl Iterator<Item = &str> {
    let name = name.trim();
    let stripped = SYMBOLS.iter().filter_map(move |symbol| {
        let (rest, ending) = name.split_at_checked(name.len().checked_sub(symbol.len())?)?;
        ending.eq_ignore_ascii_case(symbol).then(|| rest.trim_end_matches([' ', '.', '_']))
    });
    [name].into_iter().chain(stripped)
}

impl Rating {
    /// Exempt.
    pub const EXEMPT: Self = Self(0);
    /// Aa2, or AA.
    pub const AA: Self = Self(3);
    /// A2, or A.
    pub const A: Self = Self(6);

    /// Exempt, then each category from the best.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..NAMES.len() as u8).map(Self)
    }

    /// The rating that the NAIC, Moody's or S&P spells so, in any case, and with any symbol after it.
    pub fn named(name: &str) -> Option<Self> {
        without_symbol(name).find_map(Self::spelled)
    }

    /// The lowest category of a class from 1 to 5 that is given without one, as in `2` or `1FE`.
    pub fn lowest_of_class(name: &str) -> Option<Self> {
        let class = without_symbol(name).find_map(|bare| bare.parse::<u8>().ok())?;
        Self::all().rfind(|rating| rating.class() == class && (1..=5).contains(&class))
    }

    fn spelled(name: &str) -> Option<Self> {
        let name = match name.trim() {
            "C" | "c" | "D" | "d" => "6",
            name => name,
        };
        let letters = |text: &'_ str| {
            text.bytes()
                .filter(|&byte| byte != b'.')
                .map(|byte| byte.to_ascii_lowercase())
                .collect::<Vec<u8>>()
        };
        let wanted = letters(name);
        Self::all()
            .find(|rating| NAMES[rating.place()].iter().any(|known| letters(known) == wanted))
    }

    /// 0 for exempt, then 1 to 20.
    pub fn place(self) -> usize {
        self.0.into()
    }

    /// The NAIC's name, such as `2.B`.
    pub fn designation(self) -> &'static str {
        NAMES[self.place()][0]
    }

    /// The NAIC's class from 1 to 6, or 0 for exempt.
    pub fn class(self) -> u8 {
        if self == Self::EXEMPT { 0 } else { self.designation().as_bytes()[0] - b'0' }
    }
}

impl Serialize for Rating {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.designation())
    }
}

/// A half goes up, even where a weighted mean has left it a last digit short.
pub(crate) fn nearest_whole(term: f64) -> usize {
    (term + 1e-9).round() as usize
}

/// Rates by average life in years from 1, and by rating. The last life's hold for longer ones.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct RatingTable(Vec<[f64; 21]>);

impl RatingTable {
    /// Reads one of our own files: a source line, a header, then a life and 20 figures in basis points.
    fn embedded(text: &str) -> Self {
        let row = |line: &str| {
            let cells: Vec<f64> = line
                .split(',')
                .map(|cell| cell.parse().expect("built-in tables are tested"))
                .collect();
            std::array::from_fn(|at| if at == 0 { 0.0 } else { cells[at] / 1e4 })
        };
        Self(text.lines().skip(2).map(row).collect())
    }

    /// The rate at the nearest whole life.
    pub fn at(&self, rating: Rating, years: f64) -> f64 {
        self.0[nearest_whole(years).clamp(1, self.0.len()) - 1][rating.place()]
    }

    /// Gives a rating this rate at every life.
    pub fn set(&mut self, rating: Rating, rate: f64) {
        self.0.iter_mut().for_each(|row| row[rating.place()] = rate);
    }
}

/// What credit costs and pays. The default is VM-20's tables of mid-2026.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Credit {
    /// The yearly loss from defaults, net of recoveries.
    pub default_costs: RatingTable,
    /// Spreads over Treasuries at the valuation date.
    pub current_spreads: RatingTable,
    /// Spreads in the long run.
    pub long_term_spreads: RatingTable,
}

impl Default for Credit {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Credit> = LazyLock::new(|| Credit {
            default_costs: RatingTable::embedded(TABLES[0].1),
            current_spreads: RatingTable::embedded(TABLES[1].1),
            long_term_spreads: RatingTable::embedded(TABLES[2].1),
        });
        BUILT_IN.clone()
    }
}

impl Credit {
    /// What bonds of this life, half A and half AA, earn over Treasuries after defaults, at the higher of
    /// the current and the long-term spread (VM-21 section 4.D.4.b).
    pub fn a_and_aa_spread(&self, years: f64) -> f64 {
        let blend =
            |table: &RatingTable| (table.at(Rating::A, years) + table.at(Rating::AA, years)) / 2.0;
        blend(&self.current_spreads).max(blend(&self.long_term_spreads))
            - blend(&self.default_costs)
    }

    /// The spread on a purchase in this month. It moves from the current one in the first projection
    /// year to the long-term one in the fourth (VM-20 section 9.F).
    pub fn spread(&self, rating: Rating, years: f64, month: usize) -> f64 {
        let along = (month.saturating_sub(1) / 12).min(3) as f64 / 3.0;
        (1.0 - along) * self.current_spreads.at(rating, years)
            + along * self.long_term_spreads.at(rating, years)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_spellings_give_one_category() {
        for name in ["2.B", "2b", "Baa2", "BBB", "2.B FE", "2.BPL", "2.B plgi", "2B Z*", "BBB (sf)"]
        {
            assert_eq!(Rating::named(name).map(Rating::designation), Some("2.B"));
        }
        assert_eq!(["NR", "2", "Baa", "", "1FE", "FE", "2.B XY"].map(Rating::named), [None; 7]);
        let lowest = |name| Rating::lowest_of_class(name).map(Rating::designation);
        assert_eq!(
            ["1FE", "2", "5 GI", "0"].map(lowest),
            [Some("1.G"), Some("2.C"), Some("5.C"), None]
        );
    }

    /// Source: VM-20's tables A, F and H, for Aa2.
    #[test]
    fn the_tables_are_read_by_life() {
        let credit = Credit::default();
        assert_eq!(credit.default_costs.at(Rating::AA, 25.0), 2.25 / 1e4);
        assert_eq!(
            [1, 37].map(|month| credit.spread(Rating::AA, 2.0, month)),
            [29.51 / 1e4, 41.87 / 1e4]
        );
    }
}
