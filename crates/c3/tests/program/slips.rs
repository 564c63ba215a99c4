//! Inputs that would give a wrong figure if they were taken as they stand.

use crate::forms::{CLEAN, case, replaced, results};
use crate::support::*;

const CHECK: &str = "check valuation.toml";

fn with_keys(inforce: impl AsRef<[u8]>, keys: &str) -> Desk {
    let desk = case(inforce);
    desk.edit("valuation.toml", "inforce.file", &format!("{keys}\ninforce.file"));
    desk
}

fn with_column(name: &str, first: &str, second: &str) -> Vec<u8> {
    let [name, first, second] = [("fee", name), ("0.011", first), ("0.0001", second)]
        .map(|(last, cell)| (format!("{last}\n"), format!("{last},{cell}\n")));
    replaced(&[(&name.0, &name.1), (&first.0, &first.1), (&second.0, &second.1)])
}

#[track_caller]
fn says(desk: &Desk, words: &str, part: &str) {
    let finished = desk.c3(words);
    assert!(finished.code == 0 && finished.stderr.contains(part), "{}", finished.stderr);
}

#[test]
fn no_money_drops_out() {
    let bond = |keys: &str| {
        let desk = with_keys(with_column("av_bond,tot_av", "100,1334.5", "0,250000"), keys);
        desk.edit("valuation.toml", "funds.equity", "funds.bond.mix.us = 1\nfunds.equity");
        desk
    };
    assert!(bond("").warns("fund_without_column"));
    let known = bond("inforce.ignore = ['fund_bond', 'AV_*', 'TOT_AV']");
    assert!(!known.warns("fund_without_column") && !known.warns("unused_columns"));
    assert!(bond("inforce.ignore = 'tot_av'").warns("unused_columns"));
    let total = "inforce.columns.total_account = 'TOT_AV'";
    bond(total).refuses(CHECK, &["line 2", "1334.50", "1234.50"]);
    bond(&format!("{total}\ninforce.columns.fund_bond = 'AV_BOND'")).run();

    let text = with_column("fund_index", "S&P", "S&P");
    case(&text).refuses(CHECK, &["fund_index", "`ignore`"]);
    assert_eq!(results(&with_keys(text, "inforce.ignore = ['fund_index']")), results(&case(CLEAN)));
}

#[test]
fn an_extract_of_another_month_is_refused() {
    case(with_column("as_of_date", "20251231", "20251230")).run();
    case(with_column("as_of_date", "20251231", "20250930"))
        .refuses(CHECK, &["line 3", "as of 2025-09-30"]);
}

#[test]
fn a_fee_in_percent_is_refused_until_it_is_declared() {
    let percent = replaced(&[("0.011", "1.1"), ("0.0001", "0.01")]);
    case(CLEAN.replace("0.011", "0.95"))
        .refuses(CHECK, &["line 2", "fee", "0.0095 for 0.95%", "units"]);
    says(&case(CLEAN.replace("0.011", "0.1")), CHECK, "in `fee`: 0.1 is unusually high");
    let clean = results(&case(CLEAN));
    for keys in ["inforce.units.fee = 'percent'", "inforce.units = 'percent'"] {
        assert_eq!(results(&with_keys(&percent, keys)), clean);
    }
    let high = CLEAN.replace("0.011", "0.15");
    case(&high).refuses(CHECK, &["0.0015 for 0.15%"]);
    with_keys(high, "inforce.units.fee = 'decimal'").run();
    plain_case()
        .edit("valuation.toml", "me_charge = 0", "me_charge = 0.5")
        .refuses(CHECK, &["0.005 for 0.5%"]);
    let points = replaced(&[("0.011", "110"), ("0.0001", "0.01%")]);
    assert_eq!(results(&with_keys(points, "inforce.units.fee = 'basis_points'")), clean);
    with_keys(CLEAN, "inforce.units.fees = 'percent'")
        .refuses(CHECK, &["`units` names this column"]);
}

#[test]
fn what_is_not_a_footer_or_a_zero_is_refused() {
    case(CLEAN.replace("Zoë", "Page 2 of the report\nZoë"))
        .refuses(CHECK, &["line 3", "goes on below"]);
    case(format!("{CLEAN}A77,pla")).refuses(CHECK, &["line 4", "2 cells"]);
    says(&case(format!("{CLEAN}Record count: 2\n")), CHECK, "footer: `Record count: 2`");
    case(CLEAN.replace(",60,", ",-,")).refuses(CHECK, &["issue_age", "a dash"]);
    case(CLEAN.replace(",2000,", ",NA,")).refuses(CHECK, &["death_base", "blank (`NA`)"]);
    // A thousands separator has pushed the cells along, into a column with no name.
    case(replaced(&[("\n", ",\n"), ("250000", "250,000")])).refuses(CHECK, &["line 3", "10 cells"]);
}

#[test]
fn a_joint_riders_ages_may_follow_the_younger_life() {
    let couple = |cells: &str, keys: &str| {
        let desk = case(format!(
            "contract_id,product,issue_date,fund_equity,death_base,fee,sex,issue_age,joint_sex,joint_issue_age\n\
             A,plain,2025-01-02,1000,2000,0.01,{cells}\n"
        ));
        desk.edit("valuation.toml", "inforce.file", &format!("{keys}\ninforce.file"));
        desk.edit("valuation.toml", "maturity_age = 95", "maturity_age = 81");
        desk
    };
    let (older_first, younger_first) = (couple("M,80,F,70", ""), couple("F,70,M,80", ""));
    says(&older_first, CHECK, "joint_ages");
    assert!(!younger_first.warns("doubtful_rows"));
    assert!(!couple("M,80,F,70", "inforce.joint_ages = 'first'").warns("doubtful_rows"));
    assert_ne!(results(&older_first), results(&younger_first));
    assert_eq!(
        results(&couple("M,80,F,70", "inforce.joint_ages = 'younger'")),
        results(&younger_first)
    );
}

/// Rates in thousandths that rise with age, from 55.
fn mortality(
    header: &str,
    last_age: u32,
    row: impl Fn(u32, u32, u32) -> String,
    keys: &str,
) -> Desk {
    let desk = case(CLEAN);
    let rows = (55..=last_age).map(|age| row(age, 9 * (age - 54), 7 * (age - 54)) + "\n");
    desk.write("q.csv", format!("{header}\n{}", String::from_iter(rows)));
    desk.edit("valuation.toml", "\"annuity-2000\"", &format!("{{ file = 'q.csv'{keys} }}"));
    desk
}

#[test]
fn mortality_in_any_layout_or_unit() {
    let (header, wide) = ("age,male,female", |age, m, f| format!("{age},0.{m:03},0.{f:03}"));
    let plain = mortality(header, 120, wide, "");
    assert!(!plain.warns("table_ends_early") && !plain.warns("wrong_sex"));
    let long = |age, m, f| format!("{age},F,0.{f:03}\n{age},male,0.{m:03}");
    assert_eq!(results(&mortality("age,sex,qx", 120, long, "")), results(&plain));
    let per_1000 = |keys| mortality(header, 120, |age, m, f| format!("{age},{m},{f}"), keys);
    per_1000("").refuses(CHECK, &["line 2", "reach 594", "per 1,000"]);
    assert_eq!(results(&per_1000(", units = 'per_1000'")), results(&plain));
    let stray = |age, m, f| wide(age, m, f) + if age == 62 { ",,0.5" } else { ",," };
    says(&mortality("age,male,female,,", 120, stray, ""), CHECK, "line 9 has `0.5`");

    says(&mortality(header, 72, wide, ""), CHECK, "stops at age 72");
    assert!(mortality("age,female,male", 120, wide, "").warns("wrong_sex"));
    mortality("age,sex,qx", 120, |age, m, _| format!("{age},M,0.{m:03}"), "")
        .refuses(CHECK, &["no `female` rates"]);
}

#[test]
fn a_scale_may_have_years_across() {
    let improved = |scale: String| {
        let desk = case(CLEAN);
        desk.write("scale.csv", scale);
        desk.edit("valuation.toml", "multiple = 1", "base_year = 2020, improvement = 'scale.csv'");
        desk
    };
    let by_age = String::from_iter((0..=120).map(|age| format!("{age},0.02,0.02\n")));
    let across = |years: &str| {
        improved(format!("Male\n,{years}\n<= 64,0.02,0.02,0.02\n65+,0.02,0.02,0.02\n"))
    };
    let reserve = improved(format!("age,male,female\n{by_age}")).figure("vm21.reserve");
    assert_close(across("2021,2022,2023+").figure("vm21.reserve"), reserve, 1e-6);
    across("2021,2022,2024+").refuses(CHECK, &["2024 follows 2022"]);
}

#[test]
fn a_history_says_what_it_lacks() {
    let desk = Desk::new();
    let months = |years: &[u32], day: &str| {
        let months = years.iter().flat_map(|year| (1..=12).map(move |month| (year, month)));
        String::from_iter(months.map(|(year, month)| format!("{year}-{month:02}{day},4.1\n")))
    };
    let words = "scenarios mean-reversion h.csv --percent";
    let unrounded = |more: &str| figure(&desk.json(&format!("{words}{more}")), "unrounded");
    let h15 = "Series Description,Market yield\nMultiplier:,1\nTime Period,RIFLGFCY20_N.B\n";
    desk.write("h.csv", format!("{h15}{}2024-12-30,ND\n2024-12-31,.\n", months(&[2024], "-28")));
    assert_close(unrounded(""), 0.041, 1e-12);
    desk.write("h.csv", format!("date,20y\n{}", months(&[1986, 1994], "")));
    desk.refuses(words, &["from 1987-01 to 1993-12", "--year 1987"]);
    assert_close(unrounded(" --year 1987 --date-format %Y-%m"), 0.041, 1e-12);
    desk.write("h.csv", format!("date,20y\n{}", months(&[2024], "-28").replace("12-28", "12-03")));
    says(&desk, words, "stops on 2024-12-03");
}

#[test]
fn a_tail_is_of_scenarios() {
    let desk = Desk::new();
    let rows = String::from_iter((0..20).map(|at| format!("{},{},{at}\n", at / 10, at % 10)));
    desk.write("a.csv", format!("point_id,scen_id,pv\n{rows}"));
    desk.refuses("cte a.csv --column pv", &["line 12", "scen_id", "10 such scenarios"]);
    desk.write("a.csv", format!("policy,run,pv\n{rows}"));
    says(&desk, "cte a.csv --column pv", "No column tells the rows apart");
}

#[test]
fn a_spreadsheets_number_in_the_valuation_file_is_mended_in_the_message() {
    for typed in [".009", "0.9%"] {
        with_keys(CLEAN, &format!("earned_spread = {typed}")).refuses(CHECK, &["write 0.009 for"]);
    }
}

#[test]
fn the_trials_inputs_give_their_right_results() {
    let trial = |name: &str| Desk::copy_of(&stored_case("slips").join(name));
    let reserve = |desk: &Desk, right: f64| assert_close(desk.figure("vm21.reserve"), right, 0.005);
    let steps = trial("02-longer-steps-read-as-months");
    says(&steps, "run valuation.toml", "too volatile for months");
    assert!(!steps.c3("run twin.toml").stderr.contains("too volatile"));
    assert!(trial("03-table-ends-early").warns("table_ends_early"));
    says(&trial("04-sexes-swapped"), CHECK, "calls itself a female table");
    trial("12-rates-per-thousand").refuses(CHECK, &["per 1,000", "reach 1000"]);
    let inputs = |number: &str| {
        let mut names = stored_case("slips").read_dir().unwrap().flatten();
        Desk::copy_of(
            &names
                .find(|name| name.file_name().to_string_lossy().starts_with(number))
                .unwrap()
                .path(),
        )
    };
    for (number, right) in
        [("10", 84_020.18), ("11", 82_738.85), ("13", 84_020.18), ("15", 69_611.76)]
    {
        reserve(&inputs(number), right);
    }
    let text = inputs("14");
    text.set("inforce", "ignore = ['fund_index']");
    reserve(&text, 83_064.25);
    let words = "scenarios mean-reversion history.csv --percent";
    for (number, more, right) in [
        ("05", "", 0.0530067),
        ("06", " --column RIFLGFCY20_N.B", 0.0483456),
        ("07", " --date-format %Y-%m", 0.0426078),
        ("08", " --year 1987", 0.0492722),
    ] {
        assert_close(
            figure(&inputs(number).json(&format!("{words}{more}")), "unrounded"),
            right,
            5e-8,
        );
    }
    inputs("08").refuses(words, &["1987-01 to 1993-09"]);
    says(&inputs("09"), words, "-12-03");
    inputs("16").refuses("cte results.csv --column pv", &["scen_id"]);
    assert!(trial("dropped-fund").warns("fund_without_column"));
    trial("fee-in-percent").refuses(CHECK, &["FEE_PCT", "0.95"]);
    let (joint, stale) = (trial("joint-order"), trial("stale-inputs"));
    joint.set("inforce", "joint_ages = 'younger'");
    assert_close(joint.figure("vm21.reserve"), 123_924.0, 0.5);
    stale.set("inforce", "columns.as_of_date = 'VAL_DT'");
    stale.refuses(CHECK, &["as of 2026-09-30"]);
}

#[test]
fn a_reduction_that_a_withdrawal_benefit_does_not_follow_draws_a_warning() {
    for (key, warns) in [
        ("withdrawals = 'dollar'", true),
        ("reduces_on_anniversary = true", true),
        ("withdrawals = 'pro_rata'", false),
    ] {
        let desk = plain_case();
        let rider = format!(
            "living_benefit = {{ kind = 'withdrawal', lifetime = true, withdrawal_rates = 0.05, {key} }}"
        );
        desk.edit("valuation.toml", "death_benefit = {}", &rider).edit(
            "inforce.csv",
            "death_base",
            "living_base",
        );
        desk.edit("valuation.toml", "lapse = [0]", "lapse = [0]\nwithdrawal_start_age = 70");
        assert_eq!(desk.c3(CHECK).stderr.contains("base of a GMWB or GLWB"), warns, "{key}");
        desk.ok(CHECK);
    }
}
