//! `by_year.csv`, `c3p1_by_year.csv` and `general_account_by_year.csv`.

use std::io::{self, Write};

use c3_projection::assets::Activity;
use c3_projection::fixed::{BalanceSheet, Outgo};
use c3_statutory::hedging::HedgingResult;
use c3_statutory::phase1::Phase1Scenario;
use c3_statutory::{ScenarioResult, Year};
use rayon::prelude::*;

use crate::{Csv, Frame};

/// The column that a run with future hedging adds.
pub const HEDGING_GAINS: &str = "hedging_gains";

/// The variable annuities' flows and balances in each scenario and year.
pub fn by_year(results: &[ScenarioResult], hedging: Option<&[HedgingResult]>) -> Frame {
    let rows = || {
        results.iter().flat_map(|one| (0_u32..).zip(&one.years).map(|year| (one.scenario, year)))
    };
    let mut frame = Frame::default();
    frame.numbers("scenario", rows().map(|(scenario, _)| scenario));
    frame.numbers("year", rows().map(|(_, (year, _))| year));
    for (at, name) in Year::COLUMNS.into_iter().enumerate() {
        frame.numbers(name, rows().map(|(_, (_, Year(amounts)))| amounts[at]));
    }
    if let Some(hedging) = hedging {
        frame.numbers(HEDGING_GAINS, hedging.iter().flat_map(|one| one.by_year.iter().copied()));
    }
    frame
}

/// The same as a file, a few scenarios at a time. `hedging` is empty where there is none.
pub fn write_by_year(
    results: &[ScenarioResult],
    hedging: &[HedgingResult],
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(by_year(&[], hedging.first().map(|_| &[][..])).csv().as_bytes())?;
    let rows = |&at: &usize| {
        let mut csv = Csv::default();
        by_year(&results[at..=at], hedging.get(at..=at)).add_rows_to(&mut csv);
        csv.finish()
    };
    for some in Vec::from_iter(0..results.len()).chunks(1024) {
        let texts: Vec<String> = some.par_iter().map(rows).collect();
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
    }
    Ok(())
}

/// The accounts of each scenario, portfolio and year. `c3 phase1` reads it back.
pub fn phase1_by_year(scenarios: &[Phase1Scenario], portfolios: &[&str]) -> Frame {
    let mut rows = Vec::new();
    for scenario in scenarios {
        for (&name, years) in portfolios.iter().zip(&scenario.portfolios) {
            rows.extend((0_u32..).zip(years).map(|(year, sheet)| (scenario, name, year, sheet)));
        }
    }
    let each = |amount: &dyn Fn(&BalanceSheet) -> f64| {
        Vec::from_iter(rows.iter().map(|row| amount(row.3)))
    };
    let mut frame = Frame::default();
    frame.numbers("scenario", rows.iter().map(|row| row.0.scenario));
    frame.texts("portfolio", rows.iter().map(|row| row.1));
    frame.numbers("year", rows.iter().map(|row| row.2));
    frame.numbers("surplus", each(&BalanceSheet::surplus));
    frame.numbers("ust_1y", rows.iter().map(|row| row.0.one_year[row.2 as usize]));
    frame.numbers("assets", each(&|sheet| sheet.assets));
    frame.numbers("reserves", each(&|sheet| sheet.reserves));
    frame.numbers("interest_maintenance_reserve", each(&|sheet| sheet.maintenance_reserve));
    for (at, name) in Outgo::NAMES.into_iter().enumerate() {
        frame.numbers(name, each(&|sheet| sheet.outgo[at]));
    }
    frame.numbers("investment_income", each(&|sheet| sheet.investment_income));
    frame.numbers("tax", each(&|sheet| sheet.tax));
    frame.numbers("net_income", each(&|sheet| sheet.net_income));
    frame.numbers("portfolio_yield", each(&|sheet| sheet.portfolio_yield));
    // Shards of the first release have none.
    if scenarios.iter().all(|scenario| !scenario.activity.is_empty()) {
        add_activity(&mut frame, scenarios.iter().flat_map(|one| one.activity.iter().flatten()));
    }
    frame
}

fn add_activity<'a>(frame: &mut Frame, rows: impl Iterator<Item = &'a Activity> + Clone) {
    for (at, name) in Activity::NAMES.into_iter().enumerate() {
        frame.numbers(name, rows.clone().map(|year| year.amounts()[at]));
    }
}

/// The trades of the variable annuities' general account in each scenario and year.
pub fn general_account_by_year(numbers: &[u32], scenarios: &[Vec<Activity>]) -> Frame {
    let mut frame = Frame::default();
    let each = numbers.iter().zip(scenarios);
    frame.numbers("scenario", each.flat_map(|(&number, years)| years.iter().map(move |_| number)));
    frame.numbers("year", scenarios.iter().flat_map(|years| 0..years.len() as u32));
    add_activity(&mut frame, scenarios.iter().flatten());
    frame
}
