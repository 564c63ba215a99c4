//! VM-21's standard projection, held to the text of section 6.
//!
//! Most tests write one contract in two ways. A whole-dollar figure is what release de2f545 gave once its
//! prescribed figures had been overridden to follow the text, so it is a snapshot of our own output.

use crate::support::*;

const STARTED: &str = "sex=F issue_date=2014-06-15 issue_age=58 premium=100000 fund_equity=100000 living_base=120000 living_rollup_base=150000 withdrawal_start_age=66 tax_qualified=yes";
const WAITING: &str = "sex=F issue_date=2019-06-15 issue_age=55 premium=100000 fund_equity=95000 living_base=110000 living_rollup_base=150363.02589913606 tax_qualified=yes";
const GMDB: &str =
    "sex=M issue_date=2012-06-15 issue_age=62 premium=150000 fund_equity=100000 death_base=170000";
const LEVEL: &str = "me_charge = 0.012\nmaturity_age = 95\ndeath_benefit = {}";

fn case(product: &str, cells: &str, keys: &str) -> Desk {
    let desk = one_contract(product, cells);
    desk.set("vm21", &format!("standard_projection = {{ {keys} }}"));
    desk.set(
        "assumptions",
        "withdrawal_start_age = 70\nincome_election = 0.1\nannuity_table = \"2012-iam-basic\"",
    );
    desk
}

/// The reserve's excess over the cash value, and the prescribed projections amount's.
#[track_caller]
fn excess(desk: &Desk) -> [f64; 2] {
    let summary = desk.run();
    ["vm21.reserve", "vm21.prescribed_projections_amount"]
        .map(|path| figure(&summary, path) - figure(&summary, "cash_value"))
}

#[track_caller]
fn of(product: &str, cells: &str, keys: &str) -> f64 {
    excess(&case(product, cells, keys))[1]
}

/// The contract's months in scenario 1 of the standard projection.
fn traced(desk: &Desk, more: &str) -> Sheet {
    desk.ok(&format!(
        "explain valuation.toml --contract A --scenario 1 --standard-projection --out a.csv {more}"
    ));
    desk.sheet("a.csv")
}

fn cell(sheet: &Sheet, column: &str, month: usize) -> f64 {
    sheet.text(column)[month - 1].parse().unwrap_or(0.0)
}

#[test]
fn an_automatic_withdrawal_replaces_the_prescribed_one_and_is_cut_to_the_allowance() {
    let [reserve, in_full] = excess(&case(GLWB, STARTED, "utilisation = [1.0, 1.0]"));
    assert_close(reserve, 15_461.0, 0.5);
    for amount in ["max", "900000"] {
        assert_eq!(of(GLWB, &format!("{STARTED} automatic_withdrawal={amount}"), ""), in_full);
    }
    // It also marks a contract as started, and holds on the company's own assumptions.
    let desk = case(GLWB, &format!("{WAITING} automatic_withdrawal=3000"), "");
    assert_eq!(traced(&desk, "").numbers("withdrawal")[..24], [250.0; 24]);
    desk.contract(&format!("{STARTED} automatic_withdrawal=9000"));
    desk.ok("explain valuation.toml --contract A --scenario 1 --out own.csv");
    let own = desk.sheet("own.csv");
    assert_eq!([cell(&own, "withdrawal", 1), cell(&own, "other_withdrawal", 1)], [625.0, 125.0]);
    desk.contract(&format!("{STARTED} automatic_withdrawal=0.05"));
    desk.refuses("check valuation.toml", &["column automatic_withdrawal", "looks like a rate"]);
    case(LEVEL, &format!("{GMDB} automatic_withdrawal=max"), "")
        .refuses("check valuation.toml", &["no guaranteed maximum"]);
}

#[test]
fn a_schedule_of_withdrawals_replaces_the_prescribed_ones_too() {
    let product = "me_charge = 0.012\nmaturity_age = 95\ndeath_benefit = { fee = 0.003, rollup = 0.05, growth_stops_at_age = 85 }";
    let cells = "sex=M issue_date=2012-06-15 issue_age=60 premium=100000 fund_equity=100000 death_base=100000 death_rollup_base=190000";
    let scheduled = |keys, rows: Vec<String>| {
        let desk = case(product, cells, keys);
        desk.change("inforce.file", "inforce.transactions = \"t.csv\"\ninforce.file");
        desk.write("t.csv", format!("contract_id,date,withdrawal\n{}", rows.concat()));
        desk
    };
    let yearly = |last| (2027..=last).map(|year| format!("A,{year}-01-15,3000\n")).collect();
    let found = excess(&scheduled("", yearly(2046)));
    assert_eq!(found, excess(&scheduled("partial_withdrawals = [0, 0, 0, 0]", yearly(2046))));
    assert_close(found[0], 36_327.0, 0.5);
    assert!(
        scheduled("", yearly(2030)).warns("schedule_ends")
            && !scheduled("", yearly(2046)).warns("schedule_ends")
    );
    // A single withdrawal is no program.
    assert_close(
        cell(&traced(&scheduled("", yearly(2027)), ""), "withdrawal", 1),
        2000.0 / 12.0,
        1e-9,
    );

    let monthly =
        (0..252).map(|at| format!("A,{}-{:02}-15,250\n", 2027 + at / 12, at % 12 + 1)).collect();
    assert_eq!(
        excess(&scheduled("", monthly))[1],
        of(product, &format!("{cells} automatic_withdrawal=3000"), "")
    );
}

const HYBRID: &str = "me_charge = 0.013\nmaturity_age = 90\nliving_benefit = { kind = \"income\", fee = 0.009, rollup = 0.06, withdrawals = \"dollar_to_limit\", waiting_years = 10, payout_rates = { 60 = 0.05 } }";

#[test]
fn a_single_scheduled_withdrawal_is_cut_to_the_allowance() {
    let amount = |withdrawal: &str| {
        let desk = case(GLWB, STARTED, "");
        desk.write("t.csv", format!("contract_id,date,withdrawal\nA,2027-03-15,{withdrawal}\n"));
        excess(desk.change("inforce.file", "inforce.transactions = \"t.csv\"\ninforce.file"))[1]
    };
    // With 90% of the allowance taken, 1,000 is already more than the room that is left.
    assert!(amount("1000") == amount("50000") && amount("1000") != amount("1"));
}

#[test]
fn a_hybrids_automatic_withdrawal_is_cut_to_its_limit() {
    for amount in ["max", "900000"] {
        let months =
            traced(&case(HYBRID, &format!("{STARTED} automatic_withdrawal={amount}"), ""), "");
        // 6% of 150,000 a year, and from the anniversary in month 6, of (150,000 - 4,500) x 1.06.
        for (month, expected) in [(1, 750.0), (6, 750.0), (7, 771.15), (18, 771.15)] {
            assert_close(cell(&months, "other_withdrawal", month), expected, 1e-8);
        }
    }
}

#[test]
fn a_contracts_type_is_what_it_has_in_force() {
    let plain = of(LEVEL, GMDB, "");
    assert_close(plain, 8_835.0, 0.5);
    let living = |keys: &str| format!("{LEVEL}\nliving_benefit = {{ {keys} }}");
    let death = |keys: &str| LEVEL.replace("{}", &format!("{{ {keys} }}"));
    let alike = [
        (
            living("kind = \"withdrawal\", lifetime = false, withdrawal_rates = 0.07, fee = 0.006"),
            "living_base=0 withdrawal_balance=0 withdrawal_start_age=62",
        ),
        (living("kind = \"accumulation\", term_years = 10, fee = 0.008"), "living_base=0"),
        (living("kind = \"accumulation\", term_years = 10, fee = 0.008"), "living_base=150000"),
        (living("kind = \"income\", waiting_years = 10, payout_rates = 0.05"), "living_base=0"),
        (death("rollup = { 0 = 0.05, 61 = 0 }"), ""),
        (death("rollup = { column = \"own\" }"), "own=0"),
        (death("rollup = 0.05, rollup_years = 10"), ""),
        (death("rollup = 0.05, growth_stops_at_age = 75"), ""),
        (death("bonus = { rate = 0.05, years = 10 }"), ""),
    ];
    for (product, cells) in alike {
        assert_eq!(of(&product, &format!("{GMDB} {cells}"), ""), plain, "{product}");
    }
    assert!(of(&death("rollup = 0.05"), GMDB, "") > 1.5 * plain);
}

#[test]
fn a_payout_annuity_with_a_floor_has_a_living_benefit() {
    let product = "me_charge = 0.012\nliving_benefit = { kind = \"payout\", assumed_rate = 0.04, valuation_rate = 0.045 }";
    let cells = "sex=M issue_date=2024-06-15 issue_age=63 premium=100000 fund_equity=100000 living_base=6500";
    assert_close(of(product, cells, ""), 24_243.0, 0.5);
}

#[test]
fn a_cap_ends_growth_for_the_cohorts() {
    let product = |end: &str| GLWB.replace("rollup_years = 10", end);
    let at_73 = "cohorts.required_distribution_age = 73";
    let [reserve, by_years] =
        excess(&case(&product("pays_when_empty = true\nrollup_years = 12"), WAITING, at_73));
    assert_close(of(&product("rollup_cap = 2.0121964718355514"), WAITING, at_73), by_years, 1e-6);
    assert_close(reserve, 17_082.0, 0.5);
}

#[test]
fn required_distributions_start_at_75_for_those_born_from_1960() {
    for (born, age) in
        [("issue_age=55", 75), ("issue_age=60", 73), ("issue_age=59 birth_date=1959-12-20", 73)]
    {
        let on = |keys: &str| {
            excess(
                case(GLWB, &format!("{WAITING} {born}"), keys).change("count = 200", "count = 16"),
            )
        };
        assert_eq!(on(""), on(&format!("cohorts.required_distribution_age = {age}")));
        assert_ne!(on(""), on("cohorts.required_distribution_age = 74"));
    }
}

#[test]
fn an_empty_account_starts_its_withdrawals() {
    let cells = "sex=F issue_date=2011-06-15 issue_age=55 premium=100000 fund_equity=70000 living_base=110000 living_rollup_base=239000 tax_qualified=no";
    let found = of(&GLWB.replace("rollup_years = 10", ""), cells, "");
    assert_eq!(found, of(&GLWB.replace("rollup_years = 10", "pays_when_empty = true"), cells, ""));
    assert_close(found + 70_000.0, 139_486.0, 0.5);
}

/// Sections 6.C.7.e and 6.C.10.b. The first month's fee empties the account, long before the wait is over.
#[test]
fn an_empty_income_benefit_annuitizes_at_once() {
    let product = "maturity_age = 90\nliving_benefit = { kind = \"income\", fee = 0.012, waiting_years = 20, certain_years = 1, payout_rates = { 60 = 0.05 } }";
    let first_claim = |age: u32| {
        let desk = case(
            product,
            &format!(
                "sex=M issue_date=2024-06-15 issue_age={age} fund_equity=50 living_base=100000"
            ),
            "",
        );
        let months = traced(&desk, "");
        let month =
            1 + months.numbers("other_claims").iter().position(|&claim| claim > 0.0).unwrap();
        assert_eq!(cell(&months, "in_force", month), 0.0);
        month
    };
    // The younger reaches the policy year that ends at 60 in month 19.
    assert_eq!([60, 55].map(first_claim), [1, 19]);
}

#[test]
fn partial_withdrawals_stop_at_the_free_share_of_the_premium() {
    let product = format!("{LEVEL}\nsurrender_charges = [0.05, 0.05]\nfree_withdrawal = 0.03");
    for (premium, yearly) in [(50_000, 1_500.0), (200_000, 3_500.0)] {
        let desk = case(&product, &format!("{GMDB} issue_date=2026-06-15 premium={premium}"), "");
        assert_close(cell(&traced(&desk, ""), "withdrawal", 1), yearly / 12.0, 1e-9);
    }
}

/// The value is that of a second model, written from section 6.C.3.
#[test]
fn a_part_first_year_is_discounted_as_a_part() {
    let cells = "sex=M issue_date=2016-06-15 issue_age=62 fund_equity=76504 living_base=118000 living_rollup_base=134000 withdrawal_start_age=67";
    let desk = case(GLWB, cells, "discount_rate = 0.042441");
    assert_close(cell(&traced(&desk, ""), "living_gapv", 1), 77_270.0, 0.5);
}

#[test]
fn a_403b_plan_without_charges_takes_the_last_column_from_issue() {
    let cells = format!("{GMDB} issue_date=2026-06-15 issue_age=76");
    let by_rule = "plans_403b = { products = [\"p\"], in_charge_period = { 0 = 0.04, 60 = 0.08, 75 = 0.05 } }";
    assert_eq!(of(LEVEL, &cells, "plans_403b.products = [\"p\"]"), of(LEVEL, &cells, by_rule));
}

#[test]
fn one_who_has_stopped_withdrawing_goes_to_the_cohorts_at_the_same_rate() {
    let cells = format!("{STARTED} withdrawal_start_age=60 withdrew_last_year=no");
    let months = traced(&case(&GLWB.replace("ratchet = true", ""), &cells, ""), "--cohort 72");
    // 90% of 4% of 150,000 a year, from the anniversary in month 18.
    assert_eq!(cell(&months, "withdrawal", 18), 0.0);
    assert_close(cell(&months, "withdrawal", 19), 450.0, 1e-9);
    let started = case(GLWB, &format!("{WAITING} withdrew_last_year=yes"), "");
    assert!(cell(&traced(&started, ""), "withdrawal", 1) > 0.0);
    started.refuses(
        "explain valuation.toml --contract A --scenario 1 --standard-projection --cohort 70",
        &["no cohort `70`; it has 62"],
    );
}

#[test]
fn its_amounts_and_a_contracts_cohorts_can_be_inspected() {
    let desk = case(GLWB, WAITING, "");
    let summary = desk.change("count = 200", "count = 20").run();
    let cte = |column, level| {
        figure(
            &desk.json(&format!("cte results/by_scenario.csv --column {column} --level {level}")),
            "value",
        )
    };
    assert_eq!(cte("vm21_prescribed", 70), figure(&summary, "vm21.prescribed_projections_amount"));
    assert_close(
        cte("vm21_unfloored", 70) - cte("vm21_unfloored", 65),
        figure(&summary, "vm21.buffer"),
        1e-9,
    );
    desk.ok("verify results");

    let listed = desk.ok(
        "explain valuation.toml --contract A --scenario worst --standard-projection --out a.xlsx",
    );
    let weights: Vec<f64> = listed
        .lines()
        .filter_map(|line| {
            line.split_whitespace().nth(1)?.parse().ok().filter(|&weight| weight < 1.0)
        })
        .collect();
    assert!(listed.contains("never") && weights.len() == 60, "{listed}");
    assert_close(weights.iter().sum(), 1.0, 1e-6);
}

/// Each contract's deficiency at the block's worst year, by the formula of `docs/method.md` on its own flows.
#[test]
fn the_impact_of_aggregation_is_what_the_contracts_in_surplus_give() {
    let desk = plain_case();
    desk.change("me_charge = 0", "me_charge = 0.012")
        .change("horizon_years = 2", "horizon_years = 1");
    desk.add("[vm21.standard_projection]\ndiscount_rate = 0.04\n");
    desk.write(
        "inforce.csv",
        desk.read("inforce.csv").replace("60,1000,1000", "90,1000,900000")
            + "B,plain,M,2025-12-01,60,500000,0\n",
    );
    let summary = desk.run();
    desk.ok("explain valuation.toml --contract B --scenario 1 --standard-projection --out b.csv");
    let total = |column| desk.sheet("b.csv").numbers(column).iter().sum::<f64>();
    // With no interest and no surrender charge, B's surplus at the horizon is its fees less its expenses.
    assert_close(
        figure(&summary, "vm21.aggregation_impact"),
        total("fees") - total("expenses"),
        1e-7,
    );
    assert_eq!(figure(&summary, "vm21.aggregation_scenario"), 1.0);
}

/// The draws follow the identifiers, so other identifiers give independent draws. The spread of 24 such runs
/// has a relative error of 15%, and the bounds are three of those.
#[test]
fn drawn_cohorts_have_their_own_standard_error() {
    let desk = case(GLWB, WAITING, "cohorts.drawn = 1");
    desk.change("count = 200", "count = 8").change("rules =", "horizon_years = 35\nrules =");
    let text = desk.read("inforce.csv");
    let (header, row) = text.split_once("\nA").unwrap();
    let run = |draw: usize| {
        let rows: String = (0..3).map(|at| format!("D{draw}-{at}{row}")).collect();
        let summary = desk.write("inforce.csv", format!("{header}\n{rows}")).run();
        ["prescribed_projections_amount", "cohort_standard_error"]
            .map(|key| figure(&summary, &format!("vm21.{key}")))
    };
    let runs: Vec<[f64; 2]> = (0..24).map(run).collect();
    let [mean, stated] = [0, 1].map(|at| runs.iter().map(|run| run[at]).sum::<f64>() / 24.0);
    let spread =
        (runs.iter().map(|run| (run[0] - mean) * (run[0] - mean)).sum::<f64>() / 23.0).sqrt();
    assert_close(spread / stated, 1.0, 0.45);
}
