//! Every built-in table as text: a line that starts with `#` and gives its unit and source, and then CSV.

use c3_projection::{credit, mortality};

const OWN: [(&str, &str); 8] = [
    ("mortality-factors-2024", include_str!("../tables/mortality-factors-2024.csv")),
    ("mortality-factors-2026", include_str!("../tables/mortality-factors-2026.csv")),
    ("surrenders-2024", include_str!("../tables/surrenders-2024.csv")),
    ("surrenders-2026", include_str!("../tables/surrenders-2026.csv")),
    ("annuitizations", include_str!("../tables/annuitizations.csv")),
    ("403b", include_str!("../tables/403b.csv")),
    ("rbc-factors", include_str!("../tables/rbc-factors.csv")),
    ("migration", include_str!("../tables/migration.csv")),
];

/// Each table's name and text.
pub fn built_in_tables() -> impl Iterator<Item = (&'static str, &'static str)> {
    mortality::TABLES.into_iter().chain([("g2", mortality::G2)]).chain(credit::TABLES).chain(OWN)
}
