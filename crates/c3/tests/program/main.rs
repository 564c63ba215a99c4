//! The `c3` program, run as a user runs it.
#![expect(clippy::unwrap_used, reason = "tests")]

mod audit;
mod bad_input;
mod builds;
mod by_the_rule;
mod commands;
mod company;
mod docs;
mod filed;
mod forms;
mod gan_valdez;
mod garbled;
mod hedging;
mod idle_inputs;
mod idle_terms;
mod index_linked;
mod library;
mod lifelib;
mod mortality_files;
mod next_quarter;
mod overnight;
mod phase1;
mod profit;
mod properties;
mod rbc;
mod references;
mod risk_neutral;
mod same_bits;
mod scenario_files;
mod scenarios;
mod schedulers;
mod slips;
mod standard_projection;
mod support;
mod workbooks;
mod year_end_2026;
