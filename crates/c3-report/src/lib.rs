//! Results as text, JSON, CSV, HTML and workbooks, and the writing of them.
//!
//! Internal to `c3`, which pins its exact version.

pub mod asset_flows;
pub mod audit;
mod by_contract;
mod by_group;
mod by_scenario;
mod by_year;
pub mod calibration;
mod chart;
mod csv_file;
mod document;
mod folder;
mod frame;
pub mod greeks;
mod html;
mod labels;
pub mod manifest;
pub mod movement;
mod parquet_file;
pub mod profit;
pub mod rbc;
pub mod scenario_files;
mod steps;
mod summary;
mod table;
pub mod text;
pub mod valuation;
mod waterfall;
mod workbook;

pub use by_contract::{ContractColumn, by_contract};
pub use by_group::by_group;
pub use by_scenario::by_scenario;
pub use by_year::{HEDGING_GAINS, by_year, general_account_by_year, phase1_by_year, write_by_year};
pub use csv_file::Csv;
pub use document::Document;
pub use folder::{Staged, WriteError, check_replaceable, write_file, write_table};
pub use frame::{Column, Frame};
pub use steps::statement;
pub use summary::{Sensitivity, Summary, json};
pub use table::{Cell, Table};
