//! `c3 explain`, `verify` and `compare`, the report, and sensitivities.

use std::fs;

use c3_report::manifest::sha256;
use serde_json::Value;

use crate::support::*;

fn features() -> Desk {
    Desk::copy_of(&repository("crates/c3/tests/independent-features"))
}

#[test]
fn the_traces_of_all_contracts_add_up_to_the_runs_cash_flows() {
    let desk = Desk::small_case();
    desk.run();
    let by_year = desk.sheet("results/by_year.csv");
    let flows = [
        ("fees", &["fees"][..]),
        ("revenue_share", &["revenue_share"]),
        ("surrender_charges", &["surrender_charges"]),
        ("expenses", &["expenses"]),
        ("death_claims", &["death_claims"]),
        ("living_claims", &["withdrawal_claims", "other_claims"]),
    ];
    let trace = |id: &&str| {
        desk.ok(&format!("explain valuation.toml --contract {id} --scenario 3 --out trace.csv"));
        desk.sheet("trace.csv")
    };
    let traces: Vec<Sheet> =
        desk.sheet("inforce.csv").text("contract_id").iter().map(trace).collect();
    for (total, parts) in flows {
        let totals = by_year.numbers(total).into_iter().zip(by_year.text("scenario"));
        let totals: Vec<f64> =
            totals.filter(|&(_, scenario)| scenario == "3").map(|(total, _)| total).collect();
        assert!(totals.iter().any(|&total| total > 0.0), "{total}");
        for (year, &total) in totals.iter().enumerate().skip(1) {
            let columns =
                traces.iter().flat_map(|trace| parts.iter().map(|part| trace.numbers(part)));
            let traced: f64 =
                columns.flat_map(|months| months.into_iter().skip(12 * year - 12).take(12)).sum();
            assert_close(traced, total, 1e-12 * total);
        }
    }
}

#[test]
fn the_blocks_path_ends_at_the_scenarios_amount() {
    let phase1 = Desk::copy_of(&repository("configs/phase1"));
    phase1.write("valuation.toml", phase1.read("valuation.toml").split("[[sens").next().unwrap());
    phase1.edit("valuation.toml", "count = 200", "count = 3");
    for (desk, rule, column) in [
        (Desk::small_case(), "ag43", "ag43.amount"),
        (features(), "c3p2", "c3p2.amount"),
        (features(), "vm21", "vm21.amount"),
        (phase1, "c3p1", "score"),
    ] {
        desk.run();
        desk.ok(&format!("explain valuation.toml --scenario worst --rule {rule} --out path.csv"));
        let worst = desk
            .sheet("results/by_scenario.csv")
            .numbers(rule)
            .into_iter()
            .fold(f64::MIN, f64::max);
        assert_close(
            desk.sheet("path.csv").text(column).last().unwrap().parse().unwrap(),
            worst,
            1e-10 * worst,
        );
    }
    plain_case().refuses("explain valuation.toml --contract B --scenario 1", &["no contract `B`"]);
    plain_case().refuses("explain valuation.toml --scenario 3", &["none numbered 3"]);
}

#[test]
fn names_stay_text() {
    let desk = plain_case();
    desk.edit("valuation.toml", "format = 1", "format = 1\nname = '<script>'");
    desk.edit("valuation.toml", "products.plain", "products.'=1+1'");
    desk.edit("inforce.csv", "A,plain", "=2+2,=1+1");
    desk.add("[allocation]\n[[sensitivities]]\nname = '<img src=x>'\nlapse = 2\n");
    desk.run();
    let page = desk.read("results/report.html");
    assert!(
        page.contains("&#60;script&#62;") && !page.contains("<script") && !page.contains("<img")
    );
    assert!(desk.read("results/by_contract.csv").contains("\n'=2+2,'=1+1,"));
    assert!(
        desk.ok("explain valuation.toml --contract =2+2 --scenario 1").contains("\n'=2+2,1,1,")
    );
    desk.ok("explain valuation.toml --contract =2+2 --scenario 1 --out one.xlsx");
    for (file, sheet) in [("one.xlsx", "About"), ("results/results.xlsx", "In force")] {
        use calamine::Reader;
        let mut book = calamine::open_workbook_auto(desk.path(file)).unwrap();
        assert!(book.worksheet_range(sheet).unwrap().used_cells().any(|(.., cell)| cell == "=1+1"));
        assert!(
            book.worksheet_formula(sheet)
                .unwrap()
                .used_cells()
                .all(|(.., formula)| formula.starts_with("MAX("))
        );
    }
}

#[test]
fn verify_notices_one_changed_byte_in_any_file() {
    let desk = features();
    desk.run();
    assert_eq!(desk.json("verify results --sample 2")["scenarios"], 2);
    assert_eq!(desk.json("verify results --all")["verified"], true);
    let results = fs::read_dir(desk.path("results")).unwrap().map(|entry| entry.unwrap().path());
    let inputs = ["valuation.toml", "inforce.csv", "scenarios.csv", "transactions.csv"]
        .map(|name| desk.path(name));
    for path in results.chain(inputs) {
        let bytes = fs::read(&path).unwrap();
        let mut changed = bytes.clone();
        changed[bytes.len() / 2] ^= 1;
        fs::write(&path, changed).unwrap();
        let finished = desk.c3("verify results");
        assert!(
            finished.code != 0
                && finished.stderr.contains(path.file_name().unwrap().to_str().unwrap()),
            "{path:?}"
        );
        fs::write(&path, bytes).unwrap();
    }
}

#[test]
fn verify_notices_a_result_whose_hash_was_changed_to_match() {
    let desk = Desk::small_case();
    desk.run();
    let (old, manifest) = (desk.read("results/by_year.csv"), desk.read("results/manifest.json"));
    let new = old.replacen("\n1,0,0,", "\n1,0,1e-300,", 1);
    let signature = serde_json::from_str::<Value>(&manifest).unwrap()["sha256"].to_string();
    let unsigned = manifest.replace(&sha256(&old), &sha256(&new)).replace(&signature, "\"\"");
    let signed =
        unsigned.replace("\"sha256\": \"\"", &format!("\"sha256\": \"{}\"", sha256(&unsigned)));
    desk.write("results/by_year.csv", new).write("results/manifest.json", signed);
    desk.ok("verify results --sample 0");
    assert!(
        desk.c3("verify results")
            .stderr
            .contains("scenario 1, year 0: fees is 1e-300, but the projection gives 0")
    );
}

#[test]
fn attribution_adds_up_and_each_step_is_a_run_of_its_own() {
    let desk = Desk::small_case();
    desk.write(
        "later.csv",
        desk.read("inforce.csv").lines().take(7).collect::<Vec<_>>().join("\n"),
    );
    let mut reserves = vec![figure(&desk.json("run valuation.toml --out a"), "vm21.reserve")];
    for (old, new) in [
        ("inforce.csv", "later.csv"),
        ("scenarios.files", "scenarios.numbers = '2-9'\nscenarios.files"),
        ("me_charge = 0.01", "me_charge = 0.00"),
        ("expense_per_contract = ", "expense_per_contract = 9"),
    ] {
        desk.edit("valuation.toml", old, new);
        reserves.push(figure(&desk.json("run valuation.toml --out b"), "vm21.reserve"));
    }
    let comparison = desk.json("compare a b --attribute");
    let steps = comparison["attribution"].as_array().unwrap();
    let cents = |amount: f64| (100.0 * amount).round() as i64;
    let moved: Vec<i64> =
        steps.iter().map(|step| cents(step["figures"]["vm21.reserve"].as_f64().unwrap())).collect();
    let expected: Vec<i64> =
        reserves.windows(2).map(|pair| cents(pair[1]) - cents(pair[0])).collect();
    assert!(!expected.contains(&0));
    assert_eq!(moved, [&expected[..], &[0]].concat());
    assert!(desk.ok("compare a b").contains("inforce.file (SHA-256)"));
    assert!(desk.ok("compare a a").contains("The inputs are the same"));
    desk.edit("inforce.csv", "\n", "\n\n")
        .refuses("compare a b --attribute", &["inforce.csv has changed"]);
}

#[test]
fn a_sensitivity_equals_the_valuation_with_its_inputs_changed() {
    let case = |lapse: f64, multiple: f64, expense: f64, shift: f64, first_return: f64| {
        let desk = plain_case();
        desk.edit(
            "valuation.toml",
            "lapse = [0]",
            &format!("lapse = [{lapse}]\nexpense_per_contract = {expense}"),
        );
        desk.edit("valuation.toml", "multiple = 0", &format!("multiple = {multiple}"));
        let row = |_, month| {
            format!(
                "{},{}",
                if month > 0 { 0.03 + shift } else { 0.03 },
                if month == 1 { first_return } else { -0.01 }
            )
        };
        desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, row));
        desk
    };
    let desk = case(0.1, 1.0, 10.0, 0.0, -0.1);
    let tests = [
        ("lapse = 2", case(0.2, 1.0, 10.0, 0.0, -0.1)),
        ("mortality = 3", case(0.1, 3.0, 10.0, 0.0, -0.1)),
        ("expenses = 1.5", case(0.1, 1.0, 15.0, 0.0, -0.1)),
        ("curve_shift = -0.02", case(0.1, 1.0, 10.0, -0.02, -0.1)),
        ("equity_drop = 0.5", case(0.1, 1.0, 10.0, 0.0, -0.55)),
    ];
    tests
        .iter()
        .for_each(|(key, _)| _ = desk.add(&format!("[[sensitivities]]\nname = '{key}'\n{key}\n")));
    let summary = desk.run();
    for (at, (_, changed)) in tests.iter().enumerate() {
        let expected = figure(&changed.run(), "ag43.reserve");
        assert!((expected - figure(&summary, "ag43.reserve")).abs() > 0.01);
        assert_close(
            summary["sensitivities"][at]["figures"]["ag43.reserve"].as_f64().unwrap(),
            expected,
            1e-9,
        );
    }
    desk.add("[[sensitivities]]\nname = 'x'\nequity_drop = { int = 0.2 }\n");
    desk.refuses("check valuation.toml", &["uses no index `int`"]);
}
