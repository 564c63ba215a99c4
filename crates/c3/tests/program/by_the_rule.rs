//! VM-21 outside its standard projection, and Phase I, held to the rules' text.

use crate::support::*;

const IN_THE_MONEY: &str = "sex=F issue_date=2014-06-15 issue_age=58 premium=100000 fund_equity=70000 living_base=120000 living_rollup_base=150000 withdrawal_start_age=66";

fn september(keys: &str) -> Desk {
    let desk = one_contract(GLWB, &format!("{IN_THE_MONEY} fund_equity=100000 count=10"));
    desk.change("2026-12-31", "2026-09-30").add(&format!("[year_end]\n{keys}\n"));
    desk
}

#[test]
fn an_early_run_moves_the_accounts_and_not_the_guarantees() {
    let fallen = one_contract(GLWB, &format!("{IN_THE_MONEY} fund_equity=85000 count=10"));
    let december = fallen.figure("vm21.reserve");
    let early = september("cash_value = 850000");
    let summary = early.run();
    assert_close(figure(&summary, "cash_value"), 850_000.0, 1e-6);
    assert_close(figure(&summary, "year_end.account_multiple"), 0.85, 1e-12);
    assert_close(
        figure(&summary, "vm21.reserve"),
        fallen.change("2026-12-31", "2026-09-30").figure("vm21.reserve"),
        1e-6,
    );
    assert_close(figure(&summary, "vm21.reserve"), december, 0.15 * (december - 850_000.0));
    assert!(early.warns("year_end"));
    // Control totals are those of the extract.
    early.add("[control_totals]\naccount_value = 1000000\n");
    assert_eq!(figure(&early.json("check valuation.toml"), "totals.account_value"), 1e6);
}

#[test]
fn exits_are_not_taken_for_a_market_move() {
    let whole = september("cash_value = 1000000").figure("vm21.reserve");
    for stated in
        ["contracts = 9", "living_guarantee = 1350000", "contracts = 9\nliving_guarantee = 1350000"]
    {
        let desk = september(&format!("cash_value = 900000\n{stated}"));
        assert_close(desk.figure("vm21.reserve"), 0.9 * whole, 1e-6);
        assert!(!desk.warns("year_end"));
    }
    let grown = september("cash_value = 900000\ncontracts = 9\nliving_guarantee = 1377000");
    assert_close(grown.figure("year_end.living_guarantee_multiple"), 1.02, 1e-12);
    september("cash_value = 900000\ncontracts = 9000")
        .refuses("check valuation.toml", &["the number of contracts would be multiplied by 900"]);
}

/// Charges of 7% of the premium stay, and the fixed account earns 4% for a quarter.
#[test]
fn an_early_run_leaves_fixed_accounts_and_charges_out_of_the_market_move() {
    let desk = september("cash_value = 1200000");
    desk.change("funds.equity", "funds.fixed = { guaranteed_rate = 0.04 }\nfunds.equity");
    desk.set("products.p", "surrender_charges = [0.07]").contract(&format!(
        "{IN_THE_MONEY} issue_date=2026-06-15 fund_equity=100000 fund_fixed=40000 count=10"
    ));
    let expected = (127_000.0 - 40_000.0 * 1.04_f64.sqrt().sqrt()) / 100_000.0;
    assert_close(desk.figure("year_end.account_multiple"), expected, 1e-12);
}

fn ceded(keys: &str) -> Desk {
    let desk = one_contract(GLWB, IN_THE_MONEY);
    desk.set("vm21", keys).add("[[reinsurance]]\nkind = \"guarantees\"\nshare = 0.01\n");
    desk
}

#[test]
fn the_reserve_before_reinsurance_differs_only_by_the_treaties() {
    let gaps = |desk: &Desk, paths: [&str; 2]| {
        let summary = desk.run();
        paths.map(|path| figure(&summary, &format!("gross.{path}")) - figure(&summary, path))
    };
    let vm21 = ["vm21.reserve", "vm21.total_asset_requirement"];
    let treaty_alone = gaps(&ceded(""), vm21);
    assert_close(treaty_alone[0], 327.0, 0.5);
    for stated in [
        "alternative_reserve = 50000\nvoluntary_reserve = 100",
        "hedging = { best_efforts = 88200, best_efforts_capital = 92200, error = 0.1 }\nphase_in = { difference = 3000, first_year = 2026 }",
    ] {
        let desk = ceded(stated);
        gaps(&desk, vm21)
            .into_iter()
            .zip(treaty_alone)
            .for_each(|(found, expected)| assert_close(found, expected, 1e-8));
        assert!(warning_codes(&desk.run()).contains(&"gross_assumed"));
    }
    let stated = ceded("alternative_reserve = 50000\ngross.alternative_reserve = 60000");
    assert_close(gaps(&stated, vm21)[0], treaty_alone[0] + 10_000.0, 1e-8);
    assert!(!warning_codes(&stated.run()).contains(&"gross_assumed"));
    ceded("gross.alternative_reserve = 1")
        .refuses("check valuation.toml", &["stated after reinsurance"]);

    let (older, desk) = (["ag43.reserve", "c3p2.total_asset_requirement"], ceded(""));
    let treaty_alone = gaps(desk.change("[\"vm21\"]", "[\"ag43\", \"c3p2\"]"), older);
    desk.add("[ag43]\nalternative_reserve = 5000\nhedging = { best_efforts = 80000, effectiveness = 0.5 }\n");
    desk.add(
        "[c3p2]\nalternative_requirement = 5000\nhedging = { best_efforts = 80000, error = 0.1 }\n",
    );
    gaps(&desk, older)
        .into_iter()
        .zip(treaty_alone)
        .for_each(|(found, expected)| assert_close(found, expected, 1e-8));
}

/// With no hedges, the contracts' parts in the tail's deficiency must add up to it on either side.
#[test]
fn both_reserves_are_allocated_and_the_risk_measure_follows_the_treaties() {
    let desk = ceded("");
    desk.change("share = 0.01", "share = 0.3\npremium_on_account = 0.004\npremium_of_fees = 0.1");
    desk.write(
        "inforce.csv",
        desk.read("inforce.csv")
            + &desk.read("inforce.csv").lines().nth(1).unwrap().replace("A,p,70000", "B,p,60000"),
    );
    let summary = desk.add("[allocation]\n").run();
    let total =
        |column: &str| desk.sheet("results/by_contract.csv").numbers(column).iter().sum::<f64>();
    for (suffix, side) in [("", &summary), ("_gross", &summary["gross"])] {
        assert_close(total(&format!("vm21{suffix}")), figure(side, "vm21.reserve"), 1e-8);
        assert_close(
            total(&format!("vm21_risk{suffix}")),
            figure(side, "vm21.reserve") - 130_000.0,
            1e-6,
        );
    }
}

/// The table in the file is improved here, for a man born in 1956.
#[test]
fn an_annuity_table_takes_improvement() {
    let product = "me_charge = 0.013\nmaturity_age = 90\nliving_benefit = { kind = \"income\", fee = 0.009, rollup = 0.05, growth_stops_at_age = 81, waiting_years = 10, payout_rates = { 60 = 0.048, 70 = 0.06, 80 = 0.08 } }";
    let on = |table: &str| {
        let desk = one_contract(
            product,
            "sex=M issue_date=2014-06-15 issue_age=58 fund_equity=100000 living_base=100000 living_rollup_base=179000",
        );
        desk.set("assumptions", &format!("income_election = 0.1\nannuity_table = {table}"))
            .set("vm21", "standard_projection = {}");
        desk
    };
    let built_in = |name: &str| -> Vec<f64> {
        let text =
            std::fs::read_to_string(repository(&format!("crates/c3-projection/tables/{name}.csv")))
                .unwrap();
        text.lines().skip(2).map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect()
    };
    let row = |(age, rate): (usize, &f64)| {
        let improved = rate
            * libm::pow(
                1.0 - built_in("g2").get(age).unwrap_or(&0.0),
                (age as f64 - 56.0).max(0.0),
            );
        format!("{age},{improved},{improved}\n")
    };
    let rows: String = built_in("2012-iam-basic").iter().enumerate().map(row).collect();
    let expected =
        on("\"t.csv\"").write("t.csv", format!("age,male,female\n{rows}")).figure("vm21.reserve");
    let improved = on("{ table = \"2012-iam-basic\", improvement = \"g2\" }");
    assert_close(improved.figure("vm21.reserve"), expected, 1e-6);
    assert_close(expected, 116_743.0, 0.5);
    assert!(on("\"2012-iar\"").figure("vm21.reserve") > expected);
    assert!(
        on("\"2012-iam-basic\"").warns("static_annuity_table")
            && !improved.warns("static_annuity_table")
    );
    on("{ table = \"2012-iar\", improvement = \"g2\" }")
        .refuses("check valuation.toml", &["has its own improvement"]);
}

/// Source: Table 11.1, which has 103% for a man of 72 with a living benefit.
#[test]
fn the_companys_mortality_can_take_table_11_1() {
    let rate = |keys: &str| {
        let desk = one_contract(GLWB, &format!("{IN_THE_MONEY} sex=M issue_age=60"));
        desk.change("improvement = \"g2\"", &format!("improvement = \"g2\", {keys}"));
        desk.ok("explain valuation.toml --contract A --scenario 1 --out a.csv");
        desk.sheet("a.csv").numbers("monthly_death_rate")[0]
    };
    assert_eq!(rate("factors = \"vm21-2026\""), rate("multiple = 1.03"));
}

fn with_assets(keys: &str) -> Desk {
    let desk = one_contract(GLWB, IN_THE_MONEY);
    desk.change("earned_spread = 0.005\n", "").change("count = 200", "count = 40");
    desk.add(&format!("[general_account]\nfile = \"holdings.csv\"\nreinvestment = [{{ rating = \"BBB\", years = 10 }}]\n{keys}\n"));
    desk.write("holdings.csv", "asset_id,kind,book_value,par,coupon,maturity_date,rating\nB,bond,10000,10000,0.025,2036-12-15,A\n");
    desk
}

#[test]
fn limits_on_the_investment_return_are_not_skipped_silently() {
    let desk = one_contract(GLWB, IN_THE_MONEY);
    let summary = desk.run();
    assert_eq!(
        summary["vm21"]["not_applied"],
        serde_json::json!(["prescribed_spreads", "a_and_aa_test"])
    );
    assert!(
        warning_codes(&summary).contains(&"not_applied") && !desk.warns("spread_above_prescribed")
    );
    assert!(
        desk.change("earned_spread = 0.005", "earned_spread = 0.03")
            .warns("spread_above_prescribed")
    );
    assert!(!warning_codes(&with_assets("").run()).contains(&"not_applied"));
    assert_eq!(
        with_assets("test_a_and_aa = false").run()["vm21"]["not_applied"],
        serde_json::json!(["a_and_aa_test"])
    );
}

#[test]
fn starting_assets_include_the_interest_maintenance_reserve() {
    let without = with_assets("").figure("vm21.reserve");
    for amount in [3000.0, -3000.0] {
        let desk = with_assets("");
        desk.set("vm21", &format!("interest_maintenance_reserve = {amount}"));
        assert_close(desk.figure("vm21.reserve"), without - amount, 0.005);
    }
}

#[test]
fn borrowing_costs_at_least_what_reinvestment_earns() {
    let reserve =
        |keys: &str| with_assets(&format!("shortfall = \"borrow\"\n{keys}")).figure("vm21.reserve");
    let floored = reserve("borrowing_spread = -0.1");
    assert_close(reserve("borrowing_spread = -0.2"), floored, 1e-6);
    assert!(reserve("borrowing_spread = 0\nfloor_borrowing = false") < floored - 100.0);
    assert!(reserve("borrowing_spread = 0.08") > floored + 100.0);
}

/// The account empties at 55, and 416.67 a month is due from 60: 60 payments from month 61, at 4% bond-equivalent.
#[test]
fn a_benefit_that_empties_before_its_first_rated_age_pays_from_that_age() {
    let payments: f64 =
        (60..120).map(|month| 5000.0 / 12.0 * libm::pow(1.02, -f64::from(month) / 6.0)).sum();
    for start_age in [52, 60, 63] {
        let desk = plain_case();
        desk.change("horizon_years = 2", "horizon_years = 10").change("maturity_age = 95\ndeath_benefit = {}", "living_benefit = { kind = \"withdrawal\", lifetime = true, fee = 0.012, withdrawal_rates = { 60 = 0.05, 62 = 0.06 }, pays_when_empty = true }");
        desk.write("scenarios.csv", long_file("ust_1y,us", 1, 120, |_, _| "0.04,0".into()));
        desk.write("inforce.csv", format!("contract_id,product,sex,issue_date,issue_age,fund_equity,living_base,withdrawal_start_age\nA,plain,M,2020-12-15,50,200,100000,{start_age}\n"));
        desk.run();
        assert_close(
            desk.sheet("results/by_scenario.csv").numbers("pv_living_claims")[0],
            payments,
            1e-8,
        );
        assert_close(desk.figure("vm21.reserve"), 18_637.44, 0.005);
    }
}

fn sold_at_a_loss() -> Desk {
    one_payment(
        3,
        0.03,
        "2028-12-31,1124864",
        "S,bond,A,800000,800000,800000,0.045,2028-12-31,,\nL,bond,A,200000,200000,200000,0.045,2040-12-31,,",
    )
}

/// The block ends with no liabilities and a loan of 21,434, whose present value is 18,531.
#[test]
fn losses_that_are_still_deferred_at_the_horizon_count() {
    let desk = sold_at_a_loss();
    assert_close(desk.figure("c3p1.charge"), 18_531.0, 0.5);
    assert_close(desk.sheet("results/c3p1_by_year.csv").numbers("surplus")[3], -21_434.0, 0.5);
}

#[test]
fn phase_one_takes_a_phase_in_and_prescribes_no_scenarios_for_2026() {
    let desk = sold_at_a_loss();
    let messages = || desk.json("check valuation.toml")["warnings"].to_string();
    assert!(messages().contains("12 or 50"));
    desk.change("2025-12-31", "2026-12-31").write("flows.csv", "date,amount\n2029-12-31,1124864\n");
    desk.edit("holdings.csv", "2028", "2029");
    assert!(!messages().contains("12 or 50") && messages().contains("unconfirmed from 2026"));
    let whole = desk.figure("c3p1.charge");
    let summary = desk.set("c3p1", "phase_in = { difference = 3000, first_year = 2026 }").run();
    assert_eq!(figure(&summary, "c3p1.charge_unadjusted"), whole);
    assert_close(figure(&summary, "c3p1.line_33"), (whole - 2000.0) / 0.79, 1e-8);
}

#[test]
fn a_callable_bond_amortizes_to_its_worst_date() {
    let surplus = |shift, bond: &str| {
        let desk = one_payment(10, shift, "2035-12-31,1480244", bond);
        desk.add("default_costs = { A = 0 }\n").run();
        let years = desk.sheet("results/c3p1_by_year.csv");
        (years.numbers("surplus"), years.numbers("portfolio_yield"))
    };
    let callable = "X,callable,A,1000000,1060000,1030000,0.065,2045-12-31,2027-12-31,100";
    let (called, expected) = (
        surplus(0.0, callable),
        surplus(0.0, "X,bond,A,1000000,1060000,1030000,0.065,2027-12-31,,"),
    );
    called
        .0
        .iter()
        .zip(&expected.0)
        .for_each(|(found, expected)| assert_close(*found, *expected, 1e-6));
    assert_close(called.0[2], -8_931.0, 0.5);
    assert_close(called.1[0], 0.0340, 0.00005);
    // One that is not called stands at par from that date, and so earns its coupon.
    let desk = one_payment(10, 0.05, "2035-12-31,1480244", callable);
    desk.change(
        "[{ rating = \"A\", years = 5, spread = 0.005 }]",
        "[{ rating = \"A\", years = 5, spread = -0.025 }]\ndefault_costs = { A = 0 }",
    )
    .run();
    assert_close(
        desk.sheet("results/c3p1_by_year.csv").numbers("portfolio_yield")[3],
        1.0325 * 1.0325 - 1.0,
        1e-9,
    );
}

/// Each test must give what the same change to the file does.
#[test]
fn a_sensitivity_scales_dynamic_lapses_and_spreads() {
    let block = || {
        let desk = one_payment(
            20,
            0.03,
            "2026-12-31,1",
            "B,bond,A,1000000,1000000,1000000,0.045,2035-12-31,,",
        );
        desk.set("c3p1", "inforce.file = \"inforce.csv\"");
        desk.write("inforce.csv", "contract_id,product,issue_date,sex,issue_age,account,credited_rate\nP,spda,2010-12-01,M,55,1000000,0.03\n");
        desk.add(
            r#"[c3p1.products.spda]
kind = "deferred"
minimum_rate = 0.01
crediting_spread = 0.008
maturity_age = 95
lapse = [0.08]
excess_lapse = { gap = [0, 0.04], rate = [0, 0.4] }
mortality = { table = "2012-iam-basic" }
valuation_mortality = { table = "annuity-2000" }
valuation_rate = 0.04
"#,
        );
        desk
    };
    let tested = |desk: &Desk, keys: &str| {
        let summary = desk.add(&format!("[[sensitivities]]\nname = \"t\"\n{keys}\n")).run();
        (
            figure(&summary, "c3p1.charge"),
            summary["sensitivities"][0]["figures"]["c3p1.charge"].as_f64().unwrap(),
        )
    };
    let (dynamic, base) = (("[0, 0.4]", "[0, 0.6]"), ("[0.08]", "[0.12]"));
    let cases: [(&str, &[(&str, &str)]); 5] = [
        ("lapse = 1.5", &[dynamic, base]),
        ("lapse = 1.5\ndynamic_lapse = 1", &[base]),
        ("dynamic_lapse = 1.5", &[dynamic]),
        ("crediting_spread = 0.5", &[("0.008", "0.004")]),
        ("reinvestment_spread = 3", &[("spread = 0.005", "spread = 0.015")]),
    ];
    for (keys, changes) in cases {
        let (changed, (before, after)) = (block(), tested(&block(), keys));
        changes.iter().for_each(|(old, new)| _ = changed.change(old, new));
        assert_close(after, changed.figure("c3p1.charge"), 1e-6);
        assert!(keys.starts_with("reinvestment") || after != before, "{keys}");
    }
    let (before, after) = tested(
        block().change("{ gap = [0, 0.04], rate = [0, 0.4] }", "\"new_york\""),
        "lapse = 1.5",
    );
    assert!(after > before);
    let idle = one_contract(GLWB, IN_THE_MONEY);
    idle.add("[[sensitivities]]\nname = \"t\"\ncrediting_spread = 2\n")
        .refuses("check valuation.toml", &["changes nothing"]);

    let formula = |keys: &str| format!("dynamic_lapse = {{ upper = 1, trigger = 1.1, {keys} }}");
    let (variable, twin) = (one_contract(GLWB, IN_THE_MONEY), one_contract(GLWB, IN_THE_MONEY));
    variable
        .set("assumptions", &formula("lower = 0.75, slope = 0.5"))
        .add("[[sensitivities]]\nname = \"t\"\ndynamic_lapse = 2\nreinvestment_spread = 2\n");
    twin.set("assumptions", &formula("lower = 0.5, slope = 1"))
        .change("earned_spread = 0.005", "earned_spread = 0.01");
    assert_eq!(
        variable.run()["sensitivities"][0]["figures"]["vm21.reserve"],
        twin.figure("vm21.reserve")
    );
}
