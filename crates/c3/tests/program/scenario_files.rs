//! Scenario files in each layout, sound and broken.

use crate::scenarios::set;
use crate::support::*;

/// Ten scenarios of five years in the Academy's layout, in the folder `a`.
fn academy_folder(flags: &str) -> Desk {
    let desk = set(5, "model = 'airg'\ncount = 10");
    desk.ok(&format!("scenarios generate set.toml --layout airg --out a {flags}"));
    desk
}

const CONVERT: &str = "scenarios convert a --out x.csv";

#[test]
fn the_academys_layout_reads_back() {
    for flags in ["--decimals 12", "--decimals 12 --single-rate-file"] {
        let desk = academy_folder(flags);
        desk.ok("scenarios generate set.toml --out direct.csv");
        desk.ok(CONVERT);
        let (found, expected) = (desk.sheet("x.csv"), desk.sheet("direct.csv"));
        assert_eq!((&found.header, found.rows.len()), (&expected.header, expected.rows.len()));
        for name in &expected.header {
            found
                .numbers(name)
                .iter()
                .zip(expected.numbers(name))
                .for_each(|(a, b)| assert_close(*a, b, 1e-11));
        }
    }
}

#[test]
fn annual_steps_sample_the_monthly_path() {
    let first_row = |desk: Desk| desk.sheet("a/US.csv").header;
    let monthly: Vec<String> = first_row(academy_folder("")).into_iter().step_by(12).collect();
    assert_eq!(first_row(academy_folder("--step year")), monthly);
    academy_folder("--step year").refuses(CONVERT, &["not monthly"]);
    // The 3-month yield starts at 3.67%, and 1.01835 squared is 1.03704.
    assert_eq!(academy_folder("--spot").sheet("a/UST_3m.csv").header[0], ".03704");
}

/// A folder with only `US.csv`, of monthly factors that alternate between 1.04 and 0.97.
fn prepackaged_folder() -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("a")).unwrap();
    desk.write("a/US.csv", format!("1{}\r\n", ",1.04,.97".repeat(30)).repeat(3));
    desk
}

#[test]
fn factors_and_wealth_are_never_confused() {
    let desk = prepackaged_folder();
    desk.refuses(CONVERT, &["do not tell whether they hold cumulative wealth or monthly factors"]);
    desk.refuses(
        &format!("{CONVERT} --from airg"),
        &["US.csv, line 1: the values are monthly growth factors"],
    );
    desk.write("a/INTL.csv", desk.read("a/US.csv"));
    assert!(desk.c3(CONVERT).stderr.contains("read as monthly growth factors"));
    assert_close(desk.sheet("x.csv").numbers("int")[2], -0.03, 1e-15);
    academy_folder("").refuses(
        &format!("{CONVERT} --from prepackaged"),
        &["US.csv, line 1: the values are cumulative wealth"],
    );
}

#[test]
fn broken_files_are_refused_by_place_and_cause() {
    let lines = |text: &str, count| text.split_inclusive('\n').take(count).collect::<String>();
    let desk = academy_folder("");
    let (us, rates) = (desk.read("a/US.csv"), desk.read("a/UST_1y.csv"));
    desk.write("a/US.csv", lines(&us, 7))
        .refuses(CONVERT, &["US.csv, line 7: the file is cut off: it has 7 scenarios"]);
    desk.write("a/US.csv", &us[..us.len() - 100])
        .refuses(CONVERT, &["US.csv, line 10: the row has", "the first has 61"]);
    desk.write("a/US.csv", &us).write("a/UST_1y.csv", rates.replace(".0348", "3.48"));
    desk.refuses(
        CONVERT,
        &["UST_1y.csv, line 1, column 1: 3.48 is outside", "write 0.0348 for 3.48%"],
    );

    desk.ok("scenarios generate set.toml --layout binary --out x.bin");
    let mut cache = std::fs::read(desk.path("x.bin")).unwrap();
    desk.write("x.bin", &cache[..30_000])
        .refuses("scenarios convert x.bin --out x.csv", &["x.bin: it is cut off in record 5"]);
    cache[15_000] ^= 1;
    desk.write("x.bin", cache)
        .refuses("scenarios convert x.bin --out x.csv", &["x.bin: it is damaged in record 3"]);
}

/// The account halves, and the claim of 500 is discounted at -1%.
#[test]
fn a_goes_file_with_negative_rates_runs() {
    let header = "Scen,TIME,US Treasury 1 Year Yield - Spot,US Treasury 1 Year Yield - Coupon,Large Cap Price ,Large Cap Income";
    let rows = long_file("", 3, 36, |_, month| {
        format!("9,-0.01,{}", if month == 3 { "-0.51,0.01" } else { "0,0" })
    });
    let desk = plain_case();
    desk.write("scenarios.csv", rows.replacen("scenario,month,", header, 1));
    desk.edit(
        "valuation.toml",
        "death_benefit = {}",
        "living_benefit = { kind = 'accumulation', term_years = 1 }",
    );
    desk.edit("valuation.toml", "funds.", "scenarios.numbers = [1, 3]\nfunds.");
    let summary = desk.edit("inforce.csv", "death_base", "living_base").run();
    assert_close(figure(&summary, "ag43.reserve"), 1000.0 + 500.0 / (0.995 * 0.995), 1e-9);
    assert_eq!(desk.sheet("results/by_scenario.csv").numbers("scenario"), [1.0, 3.0]);
    assert!(warning_codes(&summary).contains(&"unconfirmed"));

    desk.edit("scenarios.csv", "Scen,", "Path,").edit("scenarios.csv", "Large Cap Price", "SPX");
    desk.edit(
        "valuation.toml",
        "funds.",
        "scenarios.columns = { scenario = 'Path', us = 'SPX' }\nfunds.",
    );
    assert_close(figure(&desk.run(), "ag43.reserve"), 1000.0 + 510.0 / (0.995 * 0.995), 1e-9);
    desk.edit("valuation.toml", "[1, 3]", "'2-4'")
        .refuses("check valuation.toml", &["has no scenario 4"]);
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_goes_field_tests_header_gives_all_19_series() {
    let header =
        std::fs::read_to_string(reference_data("airg/goes_2022_fieldtest_header.csv")).unwrap();
    let desk = Desk::new();
    let rows = long_file("", 1, 12, |_, _| vec!["0.01"; 100].join(","));
    desk.write("goes.csv", rows.replacen("scenario,month,\n", &header, 1))
        .ok("scenarios convert goes.csv --out x.csv");
    assert_eq!(desk.sheet("x.csv").rows[1][2..], [vec!["0.01"; 10], vec!["0.02"; 9]].concat());
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn our_fund_files_are_the_workbooks() {
    let subsets = Sheet::read(reference_data("airg/airg_workbook_subsets_201403.csv"));
    let numbers: Vec<&str> =
        subsets.rows.iter().filter(|row| row[0] == "200").map(|row| row[2].as_str()).collect();
    let curve = "[0.0007, 0.001, 0.0013, 0.0038, 0.0078, 0.0175, 0.0245, 0.0304, 0.0372, 0.0396]";
    let keys = format!(
        "model = 'airg'\ncount = 10000\nnumbers = [{}]\ncurve = {curve}\nmean_reversion = 0.0425\nbounds = '2014'",
        numbers.join(",")
    );
    let (desk, folder) = (set(30, &keys), reference_data("airg/airg_201312_200scen"));
    desk.ok("scenarios generate set.toml --layout airg --out a");
    desk.ok(&format!("scenarios convert {} --layout airg --out b", folder.display()));
    for fund in c3_scenarios::airg::FUNDS.map(str::to_uppercase) {
        let expected = std::fs::read_to_string(folder.join(format!("{fund}.csv"))).unwrap();
        assert!(
            desk.read(&format!("a/{fund}.csv")) == expected
                && desk.read(&format!("b/{fund}.csv")) == expected,
            "{fund}"
        );
    }
}
