//! `c3 rbc`.

use serde_json::Value;

use crate::support::*;

fn company(capital: f64, keys: &str) -> Desk {
    let desk = Desk::new();
    desk.write("rbc.toml", format!("format = 1\ntotal_adjusted_capital = {capital}\n{keys}\n"));
    desk
}

fn ratio(capital: f64, keys: &str) -> Value {
    company(capital, keys).json("rbc rbc.toml")
}

fn holding(keys: &str, rows: &str) -> (Desk, Value) {
    let desk = company(1.0, &format!("[c1]\nholdings = 'h.csv'\n{keys}"));
    let found = desk.write("h.csv", rows).json("rbc rbc.toml");
    (desk, found)
}

/// Source: "Insurer Solvency: Recent Bank Failures, Risk Based Capital and Mortgage-Backed Securities", 2023.
#[test]
fn the_three_mortgage_backed_examples() {
    for (method, book_value, category, charge) in [
        ("carrying_value", 95, "3.B", 4.31),
        ("carrying_value", 85, "1.A", 0.13),
        ("intrinsic_price", 85, "4.B", 8.10),
    ] {
        let rows = format!(
            "asset_id,kind,book_value,par,intrinsic_price,loss_1,loss_2\nA,rmbs,{book_value},100,90,,\nB,cmbs,{book_value},100,,5,25\n"
        );
        let (desk, _) =
            holding(&format!("breakpoints = '{method}'\nscenario_weights = [0.75, 0.25]"), &rows);
        let found = desk.sheet("rbc-results/by_holding.csv");
        assert_eq!(found.text("category"), [category; 2]);
        assert_close(found.numbers("charge")[1], charge, 0.005);
    }
}

#[test]
fn a_stated_price_or_category_overrides_with_a_warning() {
    let head = "asset_id,kind,book_value,par,intrinsic_price,loss_1,category,debt_service_cover,loan_to_value";
    for (row, category, is_warned) in [
        ("rmbs,85,100,90,,,,", "4.B", false),
        ("rmbs,85,100,90,0,,,", "4.B", true),
        ("commercial_mortgage,85,,,,CM1,,", "CM1", false),
        ("commercial_mortgage,85,,,,CM3,1.0,80%", "CM3", false),
        ("commercial_mortgage,85,,,,CM1,1.0,80%", "CM1", true),
        ("commercial_mortgage,85,,,,CM7,1.0,80%", "CM7", false),
    ] {
        let (desk, found) = holding("scenario_weights = [1]", &format!("{head}\nA,{row}\n"));
        assert_eq!(desk.sheet("rbc-results/by_holding.csv").text("category"), [category]);
        assert_eq!(found["warnings"].to_string().contains(" is used"), is_warned, "{row}");
    }
}

/// Source: lifelib's notes on the 2024 instructions.
#[test]
fn the_covariance_example() {
    let found =
        ratio(10.0, "[after_tax]\nc1o = 0.169597\nc3a = 1.510414\nc2 = 2.169407\nc4a = 6.395840");
    assert_close(figure(&found, "authorized_control_level"), 4.569850, 1e-6);
    assert_eq!(
        (figure(&found, "operational_risk"), warning_codes(&found)),
        (0.0, vec!["missing_part"])
    );
}

#[test]
fn the_industrys_ten_ratios() {
    let years = Sheet::read(stored_case("tables/industry_rbc_2007_2016.csv"));
    for ((capital, level), published) in years
        .numbers("TAC")
        .into_iter()
        .zip(years.numbers("ACL"))
        .zip(years.numbers("published_ratio_pct"))
    {
        let found = ratio(capital, &format!("edition = 2016\nafter_tax.c1o = {}", 2.0 * level));
        assert_close(100.0 * figure(&found, "ratio"), published, 0.5);
    }
}

/// Source: the SOA's report of 2021.
#[test]
fn a_hundred_issuers_give_the_published_size_factors() {
    let rows: String = (0..200)
        .map(|n| format!("{n},bond,1000,{},{}\n", ["Aaa", "AAA", "1.A"][n % 3], n / 2))
        .collect();
    let rows = format!("asset_id,kind,book_value,rating,issuer\n{rows}T,bond,5000,exempt,US\n");
    let (desk, found) = holding("", &rows);
    assert_close(figure(&found, "size_factor"), 1.965, 1e-12);
    assert_close(
        figure(&found, "components.c1o.after_tax"),
        200_000.0 * 0.00158 * 1.965 * (1.0 - 0.168),
        1e-9,
    );
    assert_close(
        figure(
            &desk.edit("rbc.toml", "[c1]", "edition = 2016\n[c1]").json("rbc rbc.toml"),
            "size_factor",
        ),
        1.9,
        1e-12,
    );
    desk.edit("h.csv", "AAA", "ZZ")
        .refuses("rbc rbc.toml", &["line 3, column rating: `ZZ` is not a rating"]);
}

#[test]
fn concentration_stock_and_mortgages() {
    let rows = "asset_id,kind,book_value,rating,issuer,beta,debt_service_cover,loan_to_value
A,bond,100,6,X,,,\nB,bond,100,A,X,,,\nC,bond,100,A,Y,,,\nM,commercial_mortgage,100,,Z,,1.0,80%\nS,common_stock,100,,S,2,,\nT,common_stock,300,,T,1,,\n";
    let (_, found) =
        holding("issuers = 703\n[factors]\nsize_1 = 1\nsize_2 = 1\nsize_3 = 1\nsize_4 = 1", rows);
    // Class 6 is doubled only to 45%; X's class 1 bond is added back, and Y's is not; the loan is CM3.
    let expected = 45.0 * 0.79 + 3.0 * 0.816 * 0.832 + 2.0 * 3.0 * 0.8425;
    assert_close(figure(&found, "components.c1o.after_tax"), expected, 1e-9);
    assert_close(
        figure(&found, "components.c1cs.after_tax"),
        400.0 * 0.3 * 1.25 * 1.5 * 0.79,
        1e-9,
    );
}

#[test]
fn insurance_business_and_operational_risk() {
    let found = ratio(
        1e8,
        "c2 = { individual_flexible = 3e8, individual_term = 7e8, group_long = 1e8, longevity_reserves = 3e8 }\nc4.life_premiums = 1e6",
    );
    let mortality: f64 =
        0.3 * 5e8 * (0.0022 + 0.00105) + 0.7 * 5e8 * (0.0028 + 0.0012) + 1e8 * 0.0019;
    let longevity = 2.5e8 * 0.0171 + 5e7 * 0.0108;
    let (c2, c4a) = (
        0.79 * (mortality * mortality + longevity * longevity - 0.5 * mortality * longevity).sqrt(),
        0.79 * 25_300.0,
    );
    assert_close(figure(&found, "authorized_control_level"), 0.5 * (1.03 * (c2 + c4a) - c4a), 1e-6);
    assert_close(
        figure(&found, "components.c2.share") + figure(&found, "components.c4a.share"),
        1.0,
        1e-12,
    );
    assert_eq!(found["factors"]["tax_c2"]["status"], "unconfirmed");
    company(1.0, "after_tax.c2 = 1\nc2.group_long = 1")
        .refuses("rbc rbc.toml", &["`c2` is stated under [after_tax] and also computed"]);
    company(1.0, "").refuses("rbc rbc.toml", &["no risk"]);
}

#[test]
fn each_action_level_on_both_sides_of_its_boundary() {
    let level = |capital: f64, keys: &str| {
        ratio(capital, &format!("after_tax.c4a = 200\n{keys}"))["action_level"].clone()
    };
    let names =
        ["none", "company_action", "regulatory_action", "authorized_control", "mandatory_control"];
    for (boundary, pair) in [200.0, 150.0, 100.0, 70.0].into_iter().zip(names.windows(2)) {
        assert_eq!([level(boundary, ""), level(boundary - 0.01, "")], pair);
    }
    // A fall in the margin of 60 a year takes capital of 250 to the trend test's 190.
    let prior = |year: &str, capital: f64| {
        format!(
            "prior.{year} = {{ total_adjusted_capital = {capital}, authorized_control_level = 100 }}"
        )
    };
    for (year, boundary) in [("last_year", 310.0), ("three_years_ago", 430.0)] {
        assert_eq!(
            [level(250.0, &prior(year, boundary)), level(250.0, &prior(year, boundary + 0.01))],
            names[..2]
        );
    }
    assert_eq!(
        [level(300.0, &prior("last_year", 900.0)), level(299.99, &prior("last_year", 900.0))],
        names[..2]
    );
}

#[test]
fn capital_notes_are_limited_to_a_third() {
    let desk = company(0.0, "after_tax.c2 = 1");
    desk.edit("rbc.toml", "= 0", "= { capital_and_surplus = 100, dividend_liability = 20, surplus_notes = 30, capital_notes = 50 }");
    assert_eq!(figure(&desk.json("rbc rbc.toml"), "total_adjusted_capital"), 120.0);
}

#[test]
fn the_two_tests_that_make_phase_1_compulsory() {
    let compulsory =
        |capital: f64, keys: &str| ratio(capital, keys)["phase1_tests"]["compulsory"].clone();
    assert_eq!(
        [
            compulsory(1e3, "line_17 = 0\nafter_tax = { c3a = 40, c2 = 60 }"),
            compulsory(1e3, "after_tax = { c3a = 40.01, c2 = 60 }")
        ],
        [false, true]
    );
    // Line 17 is 9.5, and counts 7.5 times after tax.
    let (keys, stressed) = ("after_tax.c1o = 100\nc3.tested.low = 1000", 100.0 + 7.5 * 0.79 * 9.5);
    assert_eq!(
        [compulsory(stressed + 0.01, keys), compulsory(stressed - 0.01, keys)],
        [false, true]
    );
}

#[test]
fn c3_comes_from_result_folders() {
    let desk = Desk::copy_of(&repository("crates/c3/tests/stored/v1"));
    let run = desk.run();
    desk.write("rbc.toml", "format = 1\ntotal_adjusted_capital = 1000\nc3 = { phase1 = 'results', phase2 = 'results' }\n");
    let found = desk.json("rbc rbc.toml");
    assert!(figure(&run, "vm21.c3") > 0.0 && figure(&run, "c3p1.line_34") > 0.0);
    assert_close(figure(&found, "components.c3c.after_tax"), figure(&run, "vm21.c3"), 1e-9);
    assert_close(
        figure(&found, "components.c3a.after_tax"),
        0.79 * figure(&run, "c3p1.line_34"),
        1e-9,
    );
    desk.ok("verify rbc-results");
    desk.refuses("rbc rbc.toml --out results", &["another command"]);
    assert!(!warning_codes(&found).iter().any(|code| code.starts_with("different")));

    desk.edit("valuation.toml", "2025-12-31", "2025-12-30\ntax_rate = 0.35");
    desk.edit(
        "valuation.toml",
        "scenarios = { ",
        &format!("scenarios = {{ curve = {:?}, ", [0.04; 10]),
    );
    desk.ok("run valuation.toml --out other");
    let found = desk
        .edit("rbc.toml", "phase2 = 'results'", "phase2 = 'other'")
        .json("rbc rbc.toml --out later");
    for code in ["different_dates", "different_tax_rates", "not_prescribed"] {
        assert!(warning_codes(&found).contains(&code), "{code}");
    }
    assert!(desk.ok("compare rbc-results later").contains("components.c3c.after_tax"));
    desk.edit("other/summary.json", "\"market_risk\": ", "\"market_risk\": 1");
    desk.refuses("rbc rbc.toml", &["summary.json has changed since the run"]);
}

/// Source: R. Stevenson, The Examiner 37(1), 2012. It takes 190m - 24m as 116m, and leaves the root of
/// the number of samples out of its interval.
#[test]
fn the_unclaimed_benefit_examples() {
    let keys = |samples: &str| {
        format!(
            "after_tax.c4a = 2e7
[unclaimed_benefits]
quick = {{ years = 10, death_claims = 273e6 }}
sampled = {{ net_amount_at_risk = 166e6, policies = 20000, samples = [{samples}] }}
[unclaimed_benefits.groups]
premium_paying = [24e6, 10573e6, 400e6, 0]
paid_up = [10e6, 36e6, 175e6, 0]
extended_term = [2e6, 7e6, 0, 0]
reserves_released = 128e6
death_benefits_paid = 273e6"
        )
    };
    let sample = |found: u32, policies: u32| {
        format!(
            "{{ unclaimed = {found}, net_amount_at_risk = 720000, policies = 100, indeterminate = {} }},",
            100 - policies
        )
    };
    let found = ratio(3e7, &keys(&sample(62_000, 95)));
    // The article's 9.7m is 18.2m - 8.5m, each rounded.
    for (at, expected) in
        [13.65e6, 18.163e6 * 145.0 / 273.0, 14_294_444.0, 13_052_632.0].into_iter().enumerate()
    {
        assert_close(figure(&found, &format!("unclaimed_benefits.{at}.amount")), expected, 0.5);
    }
    assert_close(figure(&found, "unclaimed_benefits.0.ratio"), 1.635, 1e-12);
    assert_eq!(found["unclaimed_benefits"][0]["action_level"], "company_action");
    // Means of 574.47, 729.17 and 600: 634.545 + 4.3027 x 82.932 / sqrt(3).
    let found =
        ratio(3e7, &keys(&[sample(54_000, 94), sample(70_000, 96), sample(57_000, 95)].concat()));
    assert_close(
        figure(&found, "unclaimed_benefits.3.confidence_interval.1") / 20_000.0,
        840.56,
        0.01,
    );
}

#[test]
fn the_example_runs() {
    let desk = Desk::new();
    assert!(
        desk.command("rbc")
            .arg(repository("configs/rbc/rbc.toml"))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(desk.read("rbc-results/report.html").contains("Ratio to the company action level"));
}

#[test]
fn capital_exactly_at_a_level_is_not_below_it() {
    // 20 x 1.03 / 2 x 150%.
    assert_eq!(ratio(15.45, "[after_tax]\nc1o = 20")["action_level"], "company_action");
}

#[test]
fn capital_that_fails_before_the_stress_needs_no_line_17() {
    let compulsory = |capital| {
        ratio(capital, "[after_tax]\nc1o = 60\nc3a = 40")["phase1_tests"]["compulsory"].as_bool()
    };
    assert_eq!([compulsory(50.0), compulsory(150.0)], [Some(true), None]);
}

#[test]
fn inputs_that_contradict_each_other_or_are_half_given() {
    company(1.0, "line_17 = 500\n[after_tax]\nc3a = 40").refuses("rbc rbc.toml", &["too large"]);
    company(1.0, "line_17 = 5\n[after_tax]\nc1o = 40").refuses("rbc rbc.toml", &["goes with"]);
    let (desk, found) = holding(
        "",
        "asset_id,kind,book_value,beta,category,overdue\nA,common_stock,100,0.8,,\n\
         B,common_stock,1,,,\nC,commercial_mortgage,9,,CM1,no\n",
    );
    assert!(found["warnings"].to_string().contains("Stock B has no `beta`"));
    desk.edit("h.csv", "CM1,no", "CM1,yes").refuses("rbc rbc.toml", &["line 4", "CM6 or CM7"]);
}

#[test]
fn a_holding_counts_once_and_its_losses_are_for_a_hundred_of_par() {
    let desk = Desk::new();
    desk.write("h.csv", "asset_id,kind,book_value,par,loss_1\nA,rmbs,100,100,0.09\n");
    desk.write("rbc.toml", "format = 1\ntotal_adjusted_capital = 9\nc1 = { holdings = ['h.csv'], scenario_weights = [1] }");
    assert!(warning_codes(&desk.json("rbc rbc.toml")).contains(&"unusual_value"));
    desk.edit("h.csv", "0.09", "9%").edit("rbc.toml", "'h.csv'", "'h.csv', 'h.csv'");
    desk.refuses("rbc rbc.toml", &["leave out the % sign", "`A` is in an earlier file too"]);
}
