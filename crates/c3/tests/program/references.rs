//! Results against other models' and against arithmetic.

use crate::support::*;

fn run_and_compare(desk: &Desk) -> serde_json::Value {
    let summary = desk.run();
    desk.sheet("results/by_scenario.csv").assert_matches(&desk.sheet("expected_by_scenario.csv"));
    summary
}

/// The expected file comes from the Python model in `validation/`.
#[test]
fn every_kind_of_benefit_matches_the_second_model() {
    run_and_compare(&Desk::small_case());
}

#[test]
fn the_further_features_match_the_second_model() {
    run_and_compare(&Desk::copy_of(&repository("crates/c3/tests/independent-features")));
}

/// The account halves, so the guarantee costs 500 after a year, discounted at 4% bond-equivalent.
#[test]
fn an_accumulation_benefit_by_arithmetic() {
    let desk = plain_case();
    desk.edit(
        "valuation.toml",
        "death_benefit = {}",
        "living_benefit = { kind = 'accumulation', term_years = 1 }",
    );
    desk.edit("inforce.csv", "death_base", "living_base");
    let row = |_, month| format!("0.04,{}", if month == 3 { -0.5 } else { 0.0 });
    let summary = desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, row)).run();
    assert_close(figure(&summary, "ag43.reserve"), 1000.0 + 500.0 / 1.0404, 1e-9);
}

#[test]
fn the_parallel_case() {
    let summary = run_and_compare(&Desk::copy_of(&stored_case("parallel")));
    for (path, expected) in [
        ("cash_value", 3_719_078.79),
        ("ag43.cte.value", 3_879_693.64),
        ("ag43.cte.standard_error", 66_960.47),
        ("c3p2.total_asset_requirement", 3_950_179.01),
        ("c3p2.cte.standard_error", 84_585.73),
        ("c3p2.rbc", 70_485.37),
        ("vm21.capital_cte.value", 4_054_681.87),
        ("vm21.c3", 0.25 * 0.79 * (4_054_681.87 - 3_879_693.64)),
    ] {
        assert_close(figure(&summary, path), expected, 0.005);
    }
    assert!(summary["vm21"]["capital_cte"]["standard_error"].is_null());
}

#[test]
fn the_early_claims_case() {
    run_and_compare(&Desk::copy_of(&stored_case("early-claims")));
}

#[test]
fn the_parallel_case_month_by_month() {
    let desk = Desk::copy_of(&stored_case("parallel"));
    let expected = desk.sheet("expected_trace.csv");
    for rows in expected.rows.chunk_by(|a, b| a[0] == b[0]) {
        desk.ok(&format!(
            "explain valuation.toml --contract {} --scenario 6 --out trace.csv",
            rows[0][0]
        ));
        let found = desk.sheet("trace.csv");
        assert_eq!(found.rows.len(), rows.len());
        for (at, column) in expected.header.iter().enumerate().skip(1) {
            for (found, row) in found.numbers(column).into_iter().zip(rows) {
                let expected: f64 = row[at].parse().unwrap();
                // The file has ten decimals.
                assert_close(found, expected, 1e-9 * expected + 1e-10);
            }
        }
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn lifelibs_maturity_guarantee() {
    let returns = Sheet::read(reference_data("lifelib/cashvalue/returns_200x121.csv"));
    // lifelib's column t is our month t + 1, and follows its id column. It earns 2% continuously.
    let one_year = 2.0 * (libm::exp(0.01) - 1.0);
    let row = |k: usize, month: usize| format!("{one_year},{}", returns.rows[k - 1][month]);
    let desk = plain_case();
    desk.write("scenarios.csv", long_file("ust_1y,us", 200, 120, row));
    desk.edit("valuation.toml", "horizon_years = 2", "horizon_years = 10");
    desk.edit(
        "valuation.toml",
        "death_benefit = {}",
        "living_benefit = { kind = 'accumulation', term_years = 10 }",
    );
    desk.edit("inforce.csv", "death_base", "living_base,count");
    desk.edit("inforce.csv", "60,1000,1000", "20,450000,500000,100").run();

    let expected =
        Sheet::read(reference_data("lifelib/cashvalue/ex1_expected.csv")).numbers("pv_gmab");
    let found = desk.sheet("results/by_scenario.csv").numbers("pv_living_claims");
    assert_eq!(found.len(), 200);
    assert!(expected.iter().filter(|&&claim| claim > 0.0).count() > 20);
    for (found, expected) in found.into_iter().zip(expected) {
        assert_close(found, expected, 1e-9 * expected);
    }
}
