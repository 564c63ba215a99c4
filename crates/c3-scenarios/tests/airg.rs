//! The Academy's generator against the workbook's own output.
#![expect(clippy::unwrap_used, reason = "tests")]

use c3_scenarios::airg::{Airg, Bounds, FUNDS, Parameters};
use c3_scenarios::mean_reversion::MeanReversion;
use c3_scenarios::{Curve, Model, year_end};

const DECEMBER_2013: Curve =
    [0.0007, 0.001, 0.0013, 0.0038, 0.0078, 0.0175, 0.0245, 0.0304, 0.0372, 0.0396];

fn december_2013(bounds: Bounds) -> Airg {
    Airg::new(Parameters::default(), DECEMBER_2013, 0.0425, bounds).unwrap()
}

/// The rows of a reference file that start with a number. A blank cell reads as NaN.
fn reference(name: &str) -> Vec<Vec<f64>> {
    let folder = std::env::var_os("C3_REFERENCE_DATA")
        .expect("set C3_REFERENCE_DATA: see docs/validation.md");
    let repository = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let path = repository.join(folder).join("airg").join(name);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let cells = |line: &str| line.split(',').map(|c| c.parse().unwrap_or(f64::NAN)).collect();
    text.lines().map(cells).filter(|row: &Vec<f64>| !row[0].is_nan()).collect()
}

fn workbook_subset(size: usize) -> Vec<u32> {
    let rows = reference("airg_workbook_subsets_201403.csv");
    rows.iter().filter(|row| row[0] == size as f64).map(|row| row[2] as u32).collect()
}

/// Expected values: a separate implementation. No workbook output exercises the newer rule.
#[test]
fn the_two_bound_rules_part_once_a_bound_is_met() {
    for (bounds, month_113) in
        [(Bounds::From2016, 0.0127877590), (Bounds::Before2016, 0.0128612369)]
    {
        let path = december_2013(bounds).generate(6307, 113);
        assert!((path[[112, 8]] - 0.0113434072).abs() < 1e-10);
        assert!((path[[113, 8]] - month_113).abs() < 1e-10);
    }
}

#[test]
fn a_longer_horizon_leaves_earlier_months_alone() {
    let model = december_2013(Bounds::From2016);
    assert_eq!(model.generate(9, 24), model.generate(9, 60).slice(ndarray::s![..=24, ..]));
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_rates_of_the_workbooks_worked_scenario() {
    let expected = reference("airg_workbook_scenario1389.csv");
    assert_eq!(expected.len(), 361);
    for bounds in [Bounds::Before2016, Bounds::From2016] {
        let path = december_2013(bounds).generate(1389, 360);
        for (month, row) in expected.iter().enumerate() {
            for tenor in 0..10 {
                assert!((path[[month, tenor]] - row[10 + tenor]).abs() < 1e-12, "month {month}");
            }
        }
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn every_fund_value_of_the_workbooks_200_scenarios() {
    let model = december_2013(Bounds::Before2016);
    let paths: Vec<_> = workbook_subset(200).into_iter().map(|k| model.generate(k, 360)).collect();
    let mut compared = 0;
    for (column, fund) in (10..).zip(FUNDS) {
        let file = reference(&format!("airg_201312_200scen/{}.csv", fund.to_uppercase()));
        for (path, row) in paths.iter().zip(&file) {
            let mut wealth = 1.0;
            for (month, expected) in row.iter().enumerate() {
                wealth *= 1.0 + path[[month, column]];
                assert_eq!(format!("{wealth:.5}"), format!("{expected:.5}"), "{fund} {month}");
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 649_800);
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn every_pick_of_the_workbooks_subsets() {
    let march_2014 = [0.0005, 0.0007, 0.0013, 0.0044, 0.009, 0.0173, 0.023, 0.0273, 0.0331, 0.0356];
    let model = Airg::new(Parameters::default(), march_2014, 0.04, Bounds::Before2016).unwrap();
    for size in [1000, 500, 200, 50] {
        assert_eq!(model.subset(size), workbook_subset(size));
    }
}

/// pyesg prints seven decimals.
#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn pyesgs_sample_path() {
    let expected = reference("pyesg_sample_201912.csv");
    let model =
        Airg::new(Parameters::default(), year_end::curve(2019).unwrap(), 0.035, Bounds::From2016)
            .unwrap();
    let curves: Vec<Curve> =
        model.curves_from(expected[1..].iter().map(|row| [row[1], row[2], row[3]])).collect();
    assert_eq!(curves.len(), 360);
    for (curve, row) in curves.iter().zip(&expected[1..]) {
        assert!(curve.iter().zip(&row[4..]).all(|(a, b)| (a - b).abs() < 1e-7), "month {}", row[0]);
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_workbooks_mean_reversion_history() {
    let rows = reference("airg_workbook_mrp.csv");
    assert_eq!(rows.len(), 732);
    let yields: Vec<f64> = rows.iter().map(|row| row[2]).collect();
    for (at, row) in rows.iter().enumerate() {
        assert!((MeanReversion::from_history(&yields[..=at]).unrounded - row[6]).abs() < 1e-14);
        if let Some(december) = at.checked_sub(row[1] as usize) {
            assert_eq!(MeanReversion::from_history(&yields[..=december]).mean_reversion, row[7]);
        }
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_built_in_starting_points_are_the_treasurys() {
    let rows = reference("ust_monthly_195304_202607.csv");
    let yields: Vec<f64> = rows.iter().map(|row| row[10]).collect();
    let december = |year: i16| rows.iter().position(|row| row[..2] == [year.into(), 12.0]).unwrap();
    for year in year_end::CURVE_YEARS {
        assert_eq!(year_end::curve(year).unwrap(), rows[december(year)][2..12]);
    }
    for year in 2019..=2026 {
        let point = MeanReversion::from_history(&yields[..=december(year - 1)]);
        assert_eq!(year_end::mean_reversion(year), Some(point.mean_reversion));
    }
}
