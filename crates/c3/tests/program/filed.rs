//! From the CTE to the filed figure. Most cases have ten flat scenarios at no interest, in which a
//! maturity guarantee of 1,000 costs 0, 10, ..., 90: CTE 70 is 1,080, CTE 98 is 1,090, and CTE 90
//! after tax is 1,071.1.

use serde_json::Value;

use crate::support::*;

/// That case, with these lines added at the top level.
fn case(keys: &str) -> Desk {
    let desk = plain_case();
    desk.edit(
        "valuation.toml",
        "death_benefit = {}",
        "living_benefit = { kind = 'accumulation', term_years = 1 }",
    );
    desk.edit("valuation.toml", "maturity_age = 95", "maturity_age = 61").edit(
        "valuation.toml",
        "funds.",
        &format!("{keys}\nfunds."),
    );
    let row =
        |k: usize, month| format!("0,0,{}", if month == 1 { -0.01 * (k - 1) as f64 } else { 0.0 });
    desk.write("scenarios.csv", long_file("ust_1y,ust_10y,us", 10, 24, row)).edit(
        "inforce.csv",
        "death_base",
        "living_base",
    );
    desk
}

#[track_caller]
fn assert_figures(summary: &Value, expected: &[(&str, f64)]) {
    for &(path, amount) in expected {
        assert!(
            (figure(summary, path) - amount).abs() < 1e-6,
            "{path} is {}, not {amount}",
            figure(summary, path)
        );
    }
}

#[test]
fn the_worked_examples() {
    for name in ["ag43", "c3p2", "vm21"] {
        let desk = Desk::copy_of(&repository(&format!("crates/c3/tests/worked/{name}")));
        let (summary, expected) = (desk.run(), desk.sheet("expected.csv"));
        assert!(expected.rows.len() >= 3);
        expected
            .text("figure")
            .into_iter()
            .zip(expected.numbers("amount"))
            .for_each(|(path, amount)| assert_close(figure(&summary, path), amount, 1e-4));
    }
}

#[test]
fn e_means_opposite_things() {
    let keys = "ag43.hedging = { best_efforts = 1020, effectiveness = 0.6 }\nc3p2.hedging = { best_efforts = 1031.1, error = 0.6 }\n\
                vm21.hedging = { best_efforts = 1020, best_efforts_capital = 1095, error = 0.6 }";
    let expected = [
        ("ag43.reserve", 1044.0),
        ("c3p2.total_asset_requirement", 1055.1),
        ("vm21.reserve", 1056.0),
        ("vm21.c3", 0.25 * 0.79 * 39.0),
    ];
    assert_figures(&case(keys).run(), &expected);
    case("ag43.hedging = { best_efforts = 1, effectiveness = 0.8 }")
        .refuses("check valuation.toml", &["outside 0"]);
}

/// Source: the Academy's VM-21 practice note, question 6.1. A gap of 10, with 30% admitted, is capped at 1.47.
#[test]
fn the_deferred_tax_cap() {
    let summary = case("vm21 = { tax_reserve = 1070, admitted_share = 0.3 }").run();
    let c3 = 0.25 * (10.0 * 0.79 - 1.47);
    assert_figures(
        &summary,
        &[
            ("vm21.tax_credit", 1.47),
            ("vm21.c3", c3),
            ("vm21.market_risk", c3 / 0.79),
            ("vm21.total_asset_requirement", 1080.0 + c3),
        ],
    );
    let computed = case("vm21 = { tax_reserve = 'computed', non_admitted_tax_asset = 99 }").run();
    assert_figures(&computed, &[("vm21.tax_reserve", 1074.248), ("vm21.tax_credit", 5.752 * 0.21)]);
}

/// The reserve of 1,080 gives 1,000 + 92.81% of 80, whatever is held for contracts outside the run.
#[test]
fn a_computed_tax_reserve_is_of_the_projected_contracts() {
    let summary = case("ag43.alternative_reserve = 500\nc3p2.tax_reserve = 'computed'").run();
    assert_figures(&summary, &[("c3p2.tax_reserve", 1074.248)]);
}

/// After tax the worst scenario needs 1,071.1, and everyone has left by its worst year.
#[test]
fn specific_tax_recognition_and_the_tax_adjustment() {
    let summary = case("vm21 = { tax_reserve = 1070, admitted_share = 1, tax_method = 'specific' }\nc3p2.tax_reserve = 1070").run();
    assert_figures(
        &summary,
        &[
            ("vm21.c3", 0.25 * (1071.1 + 14.7 - 1080.0)),
            ("vm21.c3_macro", 0.25 * 7.9),
            ("c3p2.rbc", 1071.1 + 14.7 - 1080.0),
        ],
    );
}

/// Source: the same note, question 1.2. An impact of 90 over three years is 30 a year.
#[test]
fn a_phase_in_is_recognized_evenly() {
    for (year, taken_off) in [(2026, 60.0), (2027, 30.0), (2028, 0.0), (2029, 0.0)] {
        let desk = case("vm21.phase_in = { difference = 90, first_year = 2026 }");
        desk.edit("valuation.toml", "2025-12-31", &format!("{year}-12-31")).edit(
            "inforce.csv",
            "2025",
            &year.to_string(),
        );
        assert_figures(&desk.run(), &[("vm21.reserve", 1080.0 - taken_off)]);
    }
}

/// A reserve of 75 takes scenario amounts of 1,070, 1,080 and 1,090 to the floor, 1,005 and 1,015.
#[test]
fn the_editions_deduct_the_interest_maintenance_reserve_differently() {
    for (edition, reserve) in [(2024, 1005.0), (2025, 1005.0), (2026, 1000.0 + 20.0 / 3.0)] {
        let summary =
            case(&format!("vm21 = {{ edition = {edition}, interest_maintenance_reserve = 75 }}"))
                .run();
        assert_figures(&summary, &[("vm21.reserve", reserve)]);
        assert_eq!(summary["vm21"]["edition"], edition.to_string());
    }
}

#[test]
fn a_reserve_below_the_cash_value_is_named() {
    for (taken_off, is_below) in [(80, false), (81, true)] {
        let summary = case(&format!("vm21.interest_maintenance_reserve = {taken_off}")).run();
        assert_eq!(warning_codes(&summary).contains(&"below_cash_value"), is_below);
    }
}

#[test]
fn a_living_benefit_is_no_simple_403b_plan_and_must_fall_due_by_maturity() {
    case("vm21.standard_projection.plans_403b.products = ['plain']")
        .refuses("check valuation.toml", &["`plain` has a living benefit"]);
    let desk = case("");
    assert!(!warning_codes(&desk.run()).contains(&"doubtful_rows"));
    let summary = desk.edit("valuation.toml", "term_years = 1", "term_years = 2").run();
    assert!(summary["warnings"].to_string().contains("before their accumulation benefit is due"));
}

/// An empty account is owed the whole guarantee of 1,000.
#[test]
fn the_interest_maintenance_reserve_comes_off_a_block_with_no_cash_value() {
    let desk = case("vm21 = { edition = 2026, interest_maintenance_reserve = 75 }");
    assert_figures(&desk.edit("inforce.csv", "60,1000", "60,0").run(), &[("vm21.reserve", 925.0)]);
}

#[test]
fn stated_amounts_smoothing_and_the_split() {
    let keys = "[vm21]\nalternative_reserve = 20\nvoluntary_reserve = 2\nalternative_c3 = 1\ninterest_rate_part = 0.79\n\
                c3_phase_in = { difference = 0.75, first_year = 2025 }\nsmoothing = { prior_c3 = 5, prior_reserve = 1000 }\n[assumptions]";
    let summary = case("allocation = {}").edit("valuation.toml", "[assumptions]", keys).run();
    let c3 = 0.4 * 5.5 + 0.6 * (0.25 * 0.79 * 8.0 + 1.0 - 0.5);
    let expected = [
        ("vm21.reserve", 1102.0),
        ("vm21.general_account_reserve", 102.0),
        ("vm21.c3", c3),
        ("vm21.interest_rate_risk", 1.0),
        ("vm21.market_risk", c3 / 0.79 - 1.0),
    ];
    assert_figures(&summary, &expected);
    let desk = case("");
    desk.edit("valuation.toml", "[assumptions]", &keys.replace("0.79", "79"));
    assert_figures(
        &desk.run(),
        &[("vm21.interest_rate_risk", c3 / 0.79), ("vm21.market_risk", 0.0)],
    );
    assert!(desk.ok("run valuation.toml").contains("cut to the whole"));
}

#[test]
fn an_early_run_is_moved_to_the_year_end() {
    let desk = case("year_end = { cash_value = 1100, contracts = 1.1 }");
    desk.refuses("check valuation.toml", &["one to three months before"]);
    desk.edit("valuation.toml", "2025-12-31", "2025-09-30").edit(
        "inforce.csv",
        "2025-12",
        "2025-09",
    );
    assert_figures(
        &desk.run(),
        &[("ag43.reserve", 1188.0), ("vm21.reserve", 1188.0), ("vm21.c3", 0.25 * 0.79 * 11.0)],
    );
    let ceding = |share| format!("\n[[reinsurance]]\nkind = 'coinsurance'\nshare = {share}\n");
    assert!(warning_codes(&desk.add(&ceding(0.25)).run()).contains(&"unusual_value"));
    desk.add(&ceding(0.75))
        .refuses("check valuation.toml", &["after coinsurance, is 0.00;", "too far apart"]);
}

/// Source: the Academy's 2017 slides on life RBC. 147 less 135 is 12, and 115 less 120 is nothing.
#[test]
fn capital_is_the_requirement_less_the_reserve_and_says_why_it_is_nil() {
    let stated = |requirement, reserve| {
        format!(
            "c3p2 = {{ reported_reserve = {reserve}, hedging = {{ best_efforts = {requirement}, adjusted = 0, error = 1 }} }}"
        )
    };
    assert_figures(
        &case(&stated(147, 135)).run(),
        &[("c3p2.rbc", 12.0), ("c3p2.pre_tax", 12.0 / 0.79)],
    );
    let high = "c3p2.alternative_requirement = 20\n";
    for (keys, cause) in [
        (stated(115, 120), "stated_reserve"),
        (String::new(), "cte_before_tax"),
        (
            format!("{high}c3p2.smoothing = {{ prior_requirement = 1, prior_cash_value = 1 }}"),
            "smoothing",
        ),
        (format!("{high}ag43.standard_scenario.discount_rate = 0"), "ag43_standard_scenario"),
    ] {
        let summary = case(&keys).run();
        assert_eq!(
            (figure(&summary, "c3p2.rbc"), summary["c3p2"]["zero_because"].as_str()),
            (0.0, Some(cause))
        );
    }
}

/// With no deaths, lapses or interest, and a drop of 20%. An account of 1,000 then has a claim of 200,
/// and margins of 0.4% (AG 43) or 0.3% (C-3 Phase II) of 800.
fn standard_case() -> Desk {
    let scenario = "{ discount_rate = 0, returns.equity.at_once = -0.2, mortality = { table = 'annuity-2000', multiple = 0 }, \
                    lapses = { out_of_the_money = [0, 0], accumulation = [0, 0, 0, 0] } }";
    case(&format!("ag43.standard_scenario = {scenario}\nc3p2.standard_scenario = {scenario}"))
}

/// Two such contracts. The treaty covers one, and what it pays cannot relieve the other.
#[test]
fn a_capped_treaty_supports_only_the_contracts_that_it_covers() {
    let amount = |treaty: &str| {
        let desk = standard_case();
        desk.add("[products.other]\nme_charge = 0\nmaturity_age = 61\nliving_benefit = { kind = 'accumulation', term_years = 1 }\n");
        desk.add(&format!("[[reinsurance]]\nproducts = ['plain']\nshare = 1\n{treaty}"));
        desk.write("inforce.csv", desk.read("inforce.csv") + "B,other,M,2025-12-01,60,1000,1000\n");
        figure(&desk.run(), "ag43.standard_scenario_amount")
    };
    let uncovered = 1200.0 - 3.2;
    for (treaty, covered) in [
        ("kind = 'guarantees'\nannual_claim_cap = 50", uncovered - 50.0),
        // It pays 200, of which 196.8 counts.
        ("kind = 'guarantees'\nannual_claim_cap = 999", 1000.0),
        // All is ceded but the 150 that the cap refuses.
        ("kind = 'coinsurance'\nannual_claim_cap = 50", 150.0),
    ] {
        assert_close(amount(treaty), covered + uncovered, 1e-6);
    }
}

/// With no claim there is no shortfall, but the premium of 1% of 800 is still a cost.
#[test]
fn a_capped_treaty_that_pays_nothing_still_costs_its_premium() {
    let desk = standard_case();
    desk.add("[[reinsurance]]\nkind = 'guarantees'\nshare = 1\nannual_claim_cap = 50\npremium_on_account = 0.01");
    let summary = desk.edit("inforce.csv", "1000,1000", "1000,1").run();
    assert_figures(&summary, &[("ag43.standard_scenario_amount", 1008.0)]);
}

/// An account of 10,000 has margins alone.
#[test]
fn only_the_aggregate_floor_lets_contracts_offset() {
    let desk = standard_case();
    let alone = [
        ("ag43.reserve", 1200.0 - 3.2),
        ("c3p2.total_asset_requirement", 1000.0 + 0.79 * (200.0 - 2.4)),
    ];
    assert_figures(&desk.run(), &alone);
    desk.write("inforce.csv", desk.read("inforce.csv") + "B,plain,M,2025-12-01,60,10000,1\n");
    assert_figures(
        &desk.run(),
        &[
            ("ag43.reserve", 10_000.0 + alone[0].1),
            ("c3p2.total_asset_requirement", 10_000.0 + alone[1].1 - 0.79 * 24.0),
        ],
    );

    // With a drop of 1%, neither floor bites.
    desk.write("valuation.toml", desk.read("valuation.toml").replace("-0.2", "-0.01"));
    assert_figures(
        &desk.run(),
        &[
            ("ag43.standard_scenario_amount", 11_010.0 - 3.96),
            ("ag43.reserve", 11_080.0),
            ("c3p2.total_asset_requirement", 11_071.1),
        ],
    );
}

/// One contract loses 0 to 90 in scenarios 1 to 10, and the other the same in reverse.
#[test]
fn segments_are_added_by_scenario_or_by_cte() {
    let desk = case("funds.other.mix.small = 1");
    let row = |k: usize, month| {
        if month == 1 {
            format!("0,{},{}", -0.01 * (k - 1) as f64, -0.01 * (10 - k) as f64)
        } else {
            "0,0,0".into()
        }
    };
    desk.write("scenarios.csv", long_file("ust_1y,us,small", 10, 24, row));
    let header =
        "contract_id,product,sex,issue_date,issue_age,fund_equity,fund_other,living_base,segment";
    desk.write("inforce.csv", format!("{header}\nA,plain,M,2025-12-01,60,1000,0,1000,x\nB,plain,M,2025-12-01,60,0,1000,1000,y\n"));
    assert_figures(&desk.run(), &[("ag43.reserve", 2090.0), ("vm21.reserve", 2160.0)]);
}

/// Each contract's part in the tail is worked out by a second pass, and must add up to the first's.
#[test]
fn contracts_reserves_and_risks_add_up() {
    let desk = Desk::example("--contracts 60");
    desk.edit("valuation.toml", "count = 1000", "count = 50").edit(
        "valuation.toml",
        "horizon_years = 50",
        "horizon_years = 25",
    );
    desk.edit("valuation.toml", "expense_per_contract = 110", "expense_per_contract = 2000");
    let total =
        |column: &str| desk.sheet("results/by_contract.csv").numbers(column).iter().sum::<f64>();
    let summary = desk.run();
    assert!(!warning_codes(&summary).contains(&"missing_part"));
    for rule in ["ag43", "vm21"] {
        assert_close(total(rule), figure(&summary, &format!("{rule}.reserve")), 1e-6);
    }
    let text = desk.read("valuation.toml");
    let summary = desk
        .edit(
            "valuation.toml",
            &text[text.find("[ag43.").unwrap()..text.find("[c3p2]").unwrap()],
            "",
        )
        .run();
    for rule in ["ag43", "vm21"] {
        let excess =
            figure(&summary, &format!("{rule}.cte.value")) - figure(&summary, "cash_value");
        assert!(excess > 1000.0);
        assert_close(total(&format!("{rule}_risk")), excess, 1e-6);
    }
}

/// A blank start age says that withdrawals have not begun, as does any age still to come.
#[test]
fn a_blank_start_age_is_split_into_cohorts() {
    let amount = |start_age: &str| {
        let desk = case("vm21.standard_projection.tax_qualified = false");
        let benefit = "kind = 'withdrawal', lifetime = false, withdrawal_rates = 0.3";
        desk.edit("valuation.toml", "kind = 'accumulation', term_years = 1", benefit)
            .edit("valuation.toml", "maturity_age = 61", "maturity_age = 95")
            .edit("valuation.toml", "lapse = [0]", "lapse = [0]\nwithdrawal_start_age = 60");
        let header = "contract_id,product,sex,issue_date,issue_age,fund_equity,living_base,withdrawal_start_age";
        desk.write(
            "inforce.csv",
            format!("{header}\nA,plain,M,2025-06-01,60,100,1000,{start_age}\n"),
        );
        figure(&desk.run(), "vm21.prescribed_projections_amount")
    };
    assert_eq!(amount(""), amount("80"));
    assert!(amount("60") > amount("") + 10.0);
}

#[test]
fn the_2019_example_is_complete() {
    let desk = Desk::copy_of(&repository("configs/year-end-2019"));
    desk.ok("sample valuation.toml --contracts 20 --out inforce.csv");
    let summary = desk.edit("valuation.toml", "count = 1000", "count = 20").run();
    assert!(
        !warning_codes(&summary).iter().any(|code| ["missing_part", "superseded"].contains(code))
    );
}
