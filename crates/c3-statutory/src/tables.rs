//! Every built-in table as text: a line that starts with `#` and gives its unit and source, and then CSV.

use c3_projection::{credit, mortality};

pub(crate) const MORTALITY_FACTORS_2024: &str =
    include_str!("../tables/mortality-factors-2024.csv");
pub(crate) const MORTALITY_FACTORS_2026: &str =
    include_str!("../tables/mortality-factors-2026.csv");
pub(crate) const SURRENDERS_2024: &str = include_str!("../tables/surrenders-2024.csv");
pub(crate) const SURRENDERS_2026: &str = include_str!("../tables/surrenders-2026.csv");
pub(crate) const ANNUITIZATIONS: &str = include_str!("../tables/annuitizations.csv");
pub(crate) const PLANS_403B: &str = include_str!("../tables/403b.csv");
pub(crate) const RBC_FACTORS: &str = include_str!("../tables/rbc-factors.csv");
pub(crate) const MIGRATION: &str = include_str!("../tables/migration.csv");

const OWN: [(&str, &str); 8] = [
    ("mortality-factors-2024", MORTALITY_FACTORS_2024),
    ("mortality-factors-2026", MORTALITY_FACTORS_2026),
    ("surrenders-2024", SURRENDERS_2024),
    ("surrenders-2026", SURRENDERS_2026),
    ("annuitizations", ANNUITIZATIONS),
    ("403b", PLANS_403B),
    ("rbc-factors", RBC_FACTORS),
    ("migration", MIGRATION),
];

/// Each table's name and text.
pub fn built_in_tables() -> impl Iterator<Item = (&'static str, &'static str)> {
    mortality::TABLES.into_iter().chain([("g2", mortality::G2)]).chain(credit::TABLES).chain(OWN)
}
