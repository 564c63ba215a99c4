//! `c3 scenarios`, and valuations on each kind of set.

use std::fs;

use crate::support::*;

/// A folder with `set.toml`: these keys of `[scenarios]`, at the end of 2025.
pub(crate) fn set(years: u32, keys: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "set.toml",
        format!("valuation_date = 2025-12-31\nhorizon_years = {years}\n[scenarios]\n{keys}"),
    );
    desk
}

fn generated(years: u32, keys: &str) -> Sheet {
    let desk = set(years, keys);
    desk.ok("scenarios generate set.toml --out x.csv");
    desk.sheet("x.csv")
}

#[test]
fn every_definition_in_the_repository_generates() {
    let desk = Desk::copy_of(&repository("scenarios"));
    for entry in fs::read_dir(repository("scenarios")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let cut = if name.contains("subset") { "" } else { "--numbers 1-2" };
        assert!(
            desk.ok(&format!("scenarios generate {name} --out x --layout binary {cut}"))
                .contains("360 months")
        );
    }
}

#[test]
fn a_model_and_its_exports_give_the_same_bits() {
    let desk = Desk::example("--contracts 30");
    desk.edit("valuation.toml", "horizon_years = 50", "horizon_years = 10");
    desk.edit("valuation.toml", "count = 1000", "count = 20").run();
    let (model, expected) = (desk.read("valuation.toml"), desk.read("results/by_scenario.csv"));
    for layout in ["long", "binary"] {
        desk.write("valuation.toml", &model)
            .ok(&format!("scenarios generate valuation.toml --layout {layout} --out x"));
        let (start, end) = (model.find("model =").unwrap(), model.find("[vm21]").unwrap());
        desk.write("valuation.toml", format!("{}files = 'x'\n{}", &model[..start], &model[end..]))
            .run();
        assert_eq!(desk.read("results/by_scenario.csv"), expected, "{layout}");
    }
}

/// A snapshot of our own output, kept so that every later release opens the first format.
#[test]
fn the_first_cache_format_still_opens() {
    let desk = Desk::copy_of(&repository("crates/c3/tests/stored"));
    desk.ok("scenarios convert scenarios-v1.bin --out x.csv");
    let sheet = desk.sheet("x.csv");
    assert_eq!((sheet.rows.len(), sheet.numbers("ust_1y")[0]), (2 * 13, 0.0348));
    assert_close(sheet.numbers("ust_1y")[25], 0.0348 + 0.005, 1e-15);
}

#[test]
fn only_the_workbooks_scenarios_are_called_prescribed() {
    let label = |keys: &str| {
        set(1, &format!("model = 'airg'\n{keys}"))
            .ok("scenarios generate set.toml --out x --numbers 1")
    };
    assert!(!label("count = 10000").contains("not the prescribed"));
    for keys in ["count = 10001", "count = 5\nseed = 1", "count = 5\nparameters.us.tau = 0.2"] {
        assert!(label(keys).contains("not the prescribed"), "{keys}");
    }
}

/// With no shocks, volatility stays at its target and the return is exp(a / 12) - 1.
#[test]
fn parameters_can_be_overridden() {
    let calm = "us = { volatility_min = 1e-6, volatility_max = 1e-6, a = 0.12 }";
    let sheet = generated(1, &format!("model = 'airg'\ncount = 1\n[scenarios.parameters]\n{calm}"));
    assert_close(sheet.numbers("us")[5], libm::exp(0.01) - 1.0, 1e-5);
    set(
        1,
        "model = 'airg'\ncount = 1\nparameters.rates = { rho12 = 0.9, rho13 = 0.9, rho23 = -0.9 }",
    )
    .refuses("scenarios generate set.toml --out x", &["not positive definite"]);
}

#[test]
fn the_baseline_exclusion_scenario_earns_the_median() {
    let sheet = generated(1, "model = 'airg-exclusion'\nnumbers = 9");
    assert_close(sheet.numbers("us").iter().map(|r| 1.0 + r).product(), 1.0754, 1e-12);
}

/// The 1-year yield starts at 3.48% and the 5-year at 3.73%, so no fall exceeds 1.865%.
#[test]
fn the_new_york_seven() {
    let yields = generated(11, "model = 'new-york-7'").numbers("ust_1y");
    let expected = [
        [0.0; 3],
        [0.5, 2.5, 5.0],
        [1.0, 5.0, 0.0],
        [3.0; 3],
        [-0.5, -1.865, -1.865],
        [-1.0, -1.865, 0.0],
        [-1.865; 3],
    ];
    for (path, shifts) in yields.chunks(133).zip(expected) {
        for (month, shift) in [12, 60, 132].into_iter().zip(shifts) {
            assert_close(path[month], 0.0348 + shift / 100.0, 1e-15);
        }
    }
}

#[test]
fn lognormal_indices_have_their_stated_moments() {
    let keys = "model = 'lognormal'\ncount = 2000\ncorrelations = [[1], [0.5, 1]]\n\
                indices = { us = { drift = 0.08, volatility = 0.2 }, bond = { drift = 0.03, volatility = 0.05 } }";
    let desk = set(10, keys);
    let report = desk.json("scenarios calibrate set.toml");
    // 240,000 returns: each tolerance is about three standard errors.
    assert_close(figure(&report, "moments.0.mean"), (0.08 - 0.02) / 12.0, 4e-4);
    assert_close(figure(&report, "moments.0.standard_deviation"), 0.2 / 12_f64.sqrt(), 3e-4);
    assert_close(figure(&report, "moments.0.excess_kurtosis"), 0.0, 0.03);
    assert_close(figure(&report, "moments.1.correlations.0"), 0.5, 0.005);
    assert_eq!(desk.c3("scenarios calibrate set.toml --risk-neutral --strict").code, 1);
    assert_eq!(desk.c3("scenarios calibrate set.toml --risk-neutral").code, 0);

    let desk = set(
        10,
        "model = 'lognormal'\ncount = 2000\nrisk_neutral_rate = 0.05\nindices.us.volatility = 0.2",
    );
    assert_eq!(
        desk.json("scenarios calibrate set.toml --strict")["martingale"].as_array().unwrap().len(),
        3
    );
}

fn assert_points(report: &serde_json::Value, published: &[(u64, f64, f64)], tolerance: f64) {
    for &(years, percentile, expected) in published {
        let mut points = report["points"].as_array().unwrap().iter();
        let point = points.find(|p| p["years"] == years && p["percentile"] == percentile).unwrap();
        assert_close(figure(point, "value"), expected, tolerance * expected);
        let limit = figure(point, "limit");
        assert_eq!(
            point["met"],
            if percentile < 50.0 {
                figure(point, "value") <= limit
            } else {
                figure(point, "value") >= limit
            }
        );
    }
}

/// Source: the Academy's C-3 Phase II report, June 2005, appendix 2, tables 3 and 4.
#[test]
fn the_academys_us_equity_has_its_published_percentiles() {
    let curve = c3_scenarios::year_end::curve(2025).unwrap();
    let model =
        c3_scenarios::airg::Airg::new(Default::default(), curve, 0.04, Default::default()).unwrap();
    let wealth = |number| {
        let path = c3_scenarios::Model::generate(&model, number, 240);
        [12, 60, 120, 240]
            .map(|months| path.column(10).iter().take(months + 1).map(|r| 1.0 + r).product::<f64>())
    };
    let wealth: Vec<[f64; 4]> = (1..=10_000).map(wealth).collect();
    for (rank, published) in [
        (250, [0.776, 0.719, 0.785, 1.122]),
        (500, [0.828, 0.810, 0.929, 1.403]),
        (1000, [0.888, 0.931, 1.116, 1.790]),
        (5000, [1.0842, 1.4519, 2.0923, 4.3097]),
        (9000, [1.294, 2.193, 3.823, 10.063]),
        (9500, [1.362, 2.462, 4.525, 12.869]),
        (9750, [1.424, 2.720, 5.218, 16.041]),
    ] {
        for (horizon, expected) in published.into_iter().enumerate() {
            let mut ratios: Vec<f64> = wealth.iter().map(|all| all[horizon]).collect();
            assert_close(
                *ratios.select_nth_unstable_by(rank - 1, f64::total_cmp).1,
                expected,
                0.03 * expected,
            );
        }
    }
}

/// Source: the same report, table 6.
#[test]
fn rsln2_has_its_published_percentiles() {
    for (fit, [a, b, c, d]) in [
        ("9.6", [0.686, 0.927, 2.313, 2.849]),
        ("10", [0.656, 0.906, 2.401, 2.983]),
        ("10.5", [0.679, 0.931, 2.462, 3.080]),
    ] {
        let report = set(5, &format!("model = 'rsln2'\ncount = 50000\nfit = {fit}"))
            .json("scenarios calibrate set.toml");
        assert_points(&report, &[(5, 2.5, a), (5, 10.0, b), (5, 90.0, c), (5, 97.5, d)], 0.02);
        assert_eq!(report["points"].as_array().unwrap().len(), 22);
    }
}

/// Scenario k has a yield of k% and a monthly return of -k%, so both measures order them by number.
#[test]
fn pick_takes_the_middle_of_each_stratum() {
    let desk = Desk::new();
    desk.write("x.csv", long_file("ust_20y,us", 8, 12, |k, _| format!("0.0{k},-0.0{k}")));
    let picked = |measure| {
        desk.ok(&format!("scenarios pick x.csv --size 2 --measure {measure} --out y.csv"));
        let numbers = desk.sheet("y.csv").numbers("scenario");
        [numbers[0], numbers[13]]
    };
    assert_eq!([picked("rates"), picked("equity")], [[2.0, 6.0], [3.0, 7.0]]);
}

#[test]
fn mean_reversion_takes_each_months_last_day() {
    let days = (1..=12).map(|month| format!("2024-{month:02}-27,4.1\n2024-{month:02}-05,9\n"));
    let desk = Desk::new();
    desk.write("ust.csv", format!("Date,20 Yr\n{}", days.collect::<String>()));
    let point = desk.json("scenarios mean-reversion ust.csv --percent");
    assert_eq!((figure(&point, "year"), figure(&point, "mean_reversion")), (2025.0, 0.04));
    assert_close(figure(&point, "unrounded"), 0.041, 1e-15);
    desk.refuses("scenarios mean-reversion ust.csv", &["use --percent"]);
    desk.refuses("scenarios mean-reversion ust.csv --percent --year 2026", &["does not reach"]);
}

#[test]
fn a_valuation_whose_horizon_cannot_be_found_generates_nothing() {
    let desk = one_contract("maturity_age = 95", "sex=X");
    desk.refuses("scenarios generate valuation.toml --out s.csv", &["needs `horizon_years`"]);
}
