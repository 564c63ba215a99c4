//! Users' files, read into checked types. Every fault is reported, with its file, place and cause.
//!
//! Internal to `c3`, which pins its exact version.

mod amounts;
mod assets;
mod draft;
mod findings;
mod flat_toml;
mod index_linked;
mod keys;
pub mod limits;
mod mortality;
mod numbers;
mod people;
mod phase1;
mod profit;
mod quantity;
mod rates;
mod rbc;
mod scenarios;
mod sensitivities;
mod sources;
mod table;
mod text;
mod totals;
mod va;
mod valuation;

pub use amounts::read_amounts;
pub use draft::{Draft, draft};
pub use findings::{BadInput, Fault};
pub use flat_toml::{FlatToml, Step};
pub use keys::{FileKind, key_reference, read_keys, schema};
pub use mortality::{read_scale_file, read_table_file};
pub use phase1::read_surplus_paths;
pub use profit::read_profit_test;
pub use rbc::read_company;
pub use scenarios::{Import, Layout, Needs, Numbers, read_long_rate_history, read_scenario_file};
pub use sources::{Input, Read, Source, Sources, Supplied, kept_path};
pub use table::{Decimal, Form};
pub use va::{OwnColumn, read_products};
pub use valuation::{read_mixed, read_valuation};

fn month_of(date: jiff::civil::Date) -> c3_projection::CalendarMonth {
    c3_projection::CalendarMonth::new(date.year(), date.month())
}
