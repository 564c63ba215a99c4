//! Bad input exits 2, names every fault's place and cause, and leaves results alone.

use crate::support::*;

const RUN: &str = "run valuation.toml";

#[test]
fn faults_in_three_files_are_reported_together() {
    let desk = plain_case();
    desk.run();
    let earlier = desk.read("results/summary.json");
    desk.edit("valuation.toml", "me_charge = 0", "me_charge = 5\nmaturity_aeg = 3");
    desk.edit(
        "inforce.csv",
        "1000,1000\n",
        "1000,1000\nA,plan,X,2026-01-01,60.5,-1,NaN\nB,plain,F,2020-01-01,60,5,\nC,plain\n",
    );
    desk.edit("scenarios.csv", "1,7,0,0\n", "");
    desk.refuses(
        RUN,
        &[
            "valuation.toml, line 14, column 13: products.plain.me_charge: 5 is outside 0 to 0.49; rates are decimals, so write 0.05 for 5%",
            "valuation.toml, line 15, column 1: unknown key `products.plain.maturity_aeg`; did you mean `maturity_age`?",
            "inforce.csv, line 3, column contract_id: `A` is a duplicate of line 2",
            "inforce.csv, line 3, column product: unknown product `plan`; did you mean `plain`?",
            "inforce.csv, line 3, column sex: `X` is not M or F",
            "inforce.csv, line 3, column issue_date: 2026-01-01 is after the valuation date",
            "inforce.csv, line 3, column issue_age: 60.5 is not a whole number",
            "inforce.csv, line 3, column fund_equity: -1 is negative",
            "inforce.csv, line 3, column death_base: NaN is not a finite number",
            "inforce.csv, line 4, column death_base: the cell is blank",
            "inforce.csv, line 5: the row has 2 cells, but the header has 7",
            "scenarios.csv, line 9, column month: scenario 1 has a gap: there is no row for month 7",
        ],
    );
    assert_eq!(desk.read("results/summary.json"), earlier);
}

#[test]
fn each_fault_has_its_own_message() {
    const TOML: &str = "valuation.toml";
    for (file, old, new, expected) in [
        (TOML, "format = 1", "format = 2", "needs a later one"),
        (TOML, "format = 1", "format = ", "line 1, column 10: this is not valid TOML"),
        (TOML, "\"vm21\"", "\"vm22\"", "did you mean `vm21`?"),
        (TOML, "lapse = [0]", "", "products.plain: needs `lapse`"),
        (TOML, "lapse = [0]", "lapse = [0.1, nan]", "NaN is not a finite number"),
        (TOML, "maturity_age = 95", "", "needs it, having no `maturity_age`"),
        (TOML, "us = 1.0", "us = 0.9", "the weights add up to 0.9, not 1"),
        (TOML, "us = 1.0", "small = 1.0", "line 1, column small: the column is missing"),
        (TOML, "annuity-2000", "annuity-200", "did you mean `annuity-2000`?"),
        (TOML, "multiple = 0", "multiple = 95", "write 0.95 for 95%"),
        (
            TOML,
            "horizon_years = 2",
            "horizon_years = 3",
            "end at month 24, and a horizon of 3 years",
        ),
        (TOML, "\"inforce.csv\"", "\"other.csv\"", "other.csv: cannot be read"),
        ("inforce.csv", "sex", "gender", "line 1, column sex: the column is missing"),
        ("inforce.csv", "fund_equity", "fund_bond", "column fund_bond: unknown fund `bond`"),
        ("inforce.csv", "death_base", "db", "missing, and the product `plain` needs it"),
        ("inforce.csv", "death_base", "cuont", "unknown column; did you mean `count`?"),
        ("inforce.csv", ",60,", ",2,", "below the first age of the mortality table"),
        ("inforce.csv", "1000,1000", "1,000,1000", "the row has 8 cells"),
        ("scenarios.csv", "2,24,0,0\n", "", "scenario 2 is too short: it ends at month 23"),
        ("scenarios.csv", "1,3,0,0", "1,2,0,0", "scenario 1 has month 2 twice"),
        ("scenarios.csv", "1,3,0,0", "1,3,3.5,0", "line 5, column ust_1y: 3.5 is outside"),
        ("scenarios.csv", "1,3,0,0", "1,3,0,", "line 5, column us: the cell is blank"),
    ] {
        plain_case().edit(file, old, new).refuses(RUN, &[expected]);
    }
}

#[test]
fn line_numbers_hold_for_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let desk = plain_case();
        desk.write(
            "inforce.csv",
            (desk.read("inforce.csv") + "\nB,plain,X,2020-01-01,60,5,5").replace('\n', end),
        );
        desk.refuses(RUN, &["inforce.csv, line 4, column sex"]);
    }
}

#[test]
fn growth_factors_are_not_taken_for_returns() {
    let desk = plain_case();
    desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, |_, _| "0.03,1.004".into()));
    desk.refuses(RUN, &["column us: most returns are above 0.1"]);
}

#[test]
fn a_result_that_overflows_is_never_written() {
    let desk = plain_case();
    desk.edit("valuation.toml", "horizon_years = 2", "horizon_years = 100");
    desk.edit("valuation.toml", "maturity_age = 95", "maturity_age = 150").edit(
        "inforce.csv",
        ",60,",
        ",10,",
    );
    let row = |_, month| format!("0,{}", if month < 400 { 10 } else { 0 });
    desk.write("scenarios.csv", long_file("ust_1y,us", 1, 1200, row));
    desk.refuses(RUN, &["scenario 1 is not a finite number"]);
    assert!(!desk.path("results/summary.json").exists());
}

#[test]
fn a_folder_that_cannot_be_written_to_is_not_bad_input() {
    let finished = plain_case().c3("run valuation.toml --out inforce.csv/results");
    assert_eq!(finished.code, 1);
    assert!(finished.stderr.contains("cannot write inforce.csv/results"));
}

#[test]
fn a_key_may_have_either_spelling_but_not_both() {
    let reserve = |keys: &str| {
        let desk = Desk::copy_of(&repository("crates/c3/tests/independent-features"));
        desk.edit("valuation.toml", "utilisation = { 0 = 0.8, 75 = 0.95 }", keys);
        desk
    };
    let [us, british, neither] = ["utilization = 0.5", "utilisation = 0.5", ""]
        .map(|keys| reserve(keys).figure("vm21.reserve"));
    assert!(us == british && us != neither);
    reserve("utilization = 0.5\nutilisation = 0.5")
        .refuses("check valuation.toml", &["another spelling"]);
}
