//! Gan and Valdez's synthetic portfolio, and a C++ engine's values for it.

use c3_projection::va::Flow;
use jiff::civil::Date;

use crate::support::*;

fn outside(name: &str) -> Sheet {
    Sheet::read(reference_data(&format!("gan-valdez/{name}.csv")))
}

fn desk(inforce: &str) -> Desk {
    let desk = Desk::copy_of(&repository("configs/gan-valdez"));
    let file = reference_data(&format!("gan-valdez/{inforce}.csv"));
    desk.edit("valuation.toml", "\"inforce.csv\"", &format!("'{}'", file.display()));
    desk
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn all_19_product_codes_run_under_all_three_rules() {
    let mut codes = outside("inforce_1900")
        .text("productType")
        .into_iter()
        .map(String::from)
        .collect::<Vec<_>>();
    codes.sort();
    codes.dedup();
    let summary = desk("inforce_1900").run();
    assert_eq!((codes.len(), figure(&summary, "contracts")), (19, 1900.0));
    for path in ["ag43.reserve", "c3p2.total_asset_requirement", "vm21.reserve"] {
        assert!(figure(&summary, path) > figure(&summary, "cash_value"));
    }
}

/// Where the two engines differ, in the order in which they are switched on.
const CONVENTIONS: [&str; 3] =
    ["anniversaries a month later", "exact ages and uniform deaths", "charges from survivors only"];

/// A small model of their death and maturity contracts, with the first few of their conventions.
struct Model {
    contracts: Sheet,
    factors: Vec<Vec<f64>>,
    forwards: Vec<f64>,
    mortality: Sheet,
    mixes: Vec<Vec<f64>>,
}

impl Model {
    fn value(&self, row: usize, scenario: usize, conventions: usize) -> f64 {
        let text = |column: &str| self.contracts.text(column)[row];
        let number = |column: &str| text(column).parse::<f64>().unwrap();
        let date = |column| Date::strptime("%d/%m/%Y", text(column)).unwrap();
        let months = |from, to| {
            12 * i32::from(date(to).year() - date(from).year())
                + i32::from(date(to).month() - date(from).month())
        };
        let (code, late) = (text("productType"), i32::from(conventions >= 1));
        let (gone, last) = (
            months("issueDate", "currentDate") - late,
            (months("currentDate", "matDate") + late).min(360),
        );
        let table = self.mortality.numbers(if text("gender") == "M" { "male" } else { "female" });
        let q = |age: f64| table[age as usize - 5];
        let alive_at = |age: f64| {
            (5..age as usize).map(|x| 1.0 - q(x as f64)).product::<f64>()
                * (1.0 - age.fract() * q(age))
        };
        let exact_age = f64::from((date("currentDate") - date("birthDate")).get_days()) / 365.0;

        let mut funds: Vec<f64> =
            (1..=10).map(|fund| number(&format!("FundValue{fund}"))).collect();
        let kept: Vec<f64> =
            (1..=10).map(|fund| 1.0 - number(&format!("FundFee{fund}")) / 12.0).collect();
        let (mut base, mut alive, mut discount, mut value) = (number("gbAmt"), 1.0, 1.0, 0.0);
        let (rider_fee, base_fee, rollup) =
            (number("riderFee"), number("baseFee"), number("rollUpRate"));
        let issue_age = (months("birthDate", "issueDate") + 6) / 12;
        for month in 1..=last {
            let factors = &self.factors[360 * scenario + month as usize - 1];
            for ((fund, mix), kept) in funds.iter_mut().zip(&self.mixes).zip(&kept) {
                *fund *= kept
                    * mix.iter().zip(factors).map(|(weight, factor)| weight * factor).sum::<f64>();
            }
            let mut charge = 0.0;
            if gone + month > 0 && (gone + month) % 12 == 0 {
                charge = rider_fee * funds.iter().sum::<f64>();
                funds.iter_mut().for_each(|fund| *fund *= 1.0 - rider_fee - base_fee);
                base = if code.ends_with("SU") || code == "DBMB" {
                    base.max(funds.iter().sum())
                } else {
                    base * (1.0 + rollup)
                };
            }
            let survives = if conventions >= 2 {
                alive_at(exact_age + f64::from(month) / 12.0)
                    / alive_at(exact_age + f64::from(month - 1) / 12.0)
            } else {
                libm::pow(1.0 - q((issue_age + (gone + late + month - 1) / 12).into()), 1.0 / 12.0)
            };
            let claim = (base - funds.iter().sum::<f64>()).max(0.0);
            let at_death =
                if code.starts_with("DB") { alive * (1.0 - survives) * claim } else { 0.0 };
            let at_maturity =
                if code.contains("MB") && month == last { alive * survives * claim } else { 0.0 };
            discount *= libm::exp(-self.forwards[month as usize - 1] / 12.0);
            value += discount
                * (at_death + at_maturity
                    - charge * alive * if conventions >= 3 { survives } else { 1.0 });
            alive *= survives;
        }
        value
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn death_and_maturity_values_are_reconciled() {
    let numbers = |name, skip| -> Vec<Vec<f64>> {
        outside(name)
            .rows
            .iter()
            .map(|row| row[skip..].iter().map(|c| c.parse().unwrap()).collect())
            .collect()
    };
    let model = Model {
        contracts: outside("inforce_38"),
        factors: numbers("index_factors_50x360", 2),
        forwards: outside("forward_curve").numbers("forward_cc"),
        mortality: outside("mortality_1996iam"),
        mixes: numbers("fund_map", 1),
    };
    let desk = desk("inforce_38");
    let row = |k: usize, month: usize| {
        model.factors[360 * (k - 1) + month.max(1) - 1]
            .iter()
            .fold("0,0".to_owned(), |row, f| format!("{row},{}", f - 1.0))
    };
    desk.write("scenarios.csv", long_file("ust_1y,ust_10y,us,small,int,fixed,money", 50, 360, row));
    let text = desk.read("valuation.toml");
    desk.edit(
        "valuation.toml",
        &text[text.find("model =").unwrap()..text.find("[assumptions]").unwrap()],
        "files = 'scenarios.csv'\n",
    );
    desk.edit(
        "valuation.toml",
        "annuity-2000",
        reference_data("gan-valdez/mortality_1996iam.csv").to_str().unwrap(),
    );
    let valuation = c3_input::read_valuation(&desk.path("valuation.toml")).unwrap().0;

    let (published, codes, bases) = (
        numbers("expected_fmv_38x50", 0),
        model.contracts.text("productType"),
        model.contracts.numbers("gbAmt"),
    );
    let rows: Vec<usize> = (0..38)
        .filter(|&row| {
            ["DBRP", "DBRU", "DBSU", "MBRP", "MBRU", "MBSU", "DBMB"].contains(&codes[row])
        })
        .collect();
    let mut effects = [0.0; 3];
    for &row in &rows {
        let (contract, mut means) =
            (&valuation.annuities.as_ref().unwrap().block.contracts[row], [0.0; 4]);
        for scenario in 0..50 {
            let (mut discount, mut ours) = (1.0, 0.0);
            for (month, forward) in valuation
                .annuities
                .as_ref()
                .unwrap()
                .block
                .tracer(&valuation.scenarios, scenario)
                .trace(contract)[1..]
                .iter()
                .zip(&model.forwards)
            {
                discount *= libm::exp(-forward / 12.0);
                ours += discount
                    * (month.flow(Flow::DeathClaims) + month.flow(Flow::OtherClaims)
                        - month.rider_fees().iter().sum::<f64>());
            }
            let values = [0, 1, 2, 3].map(|conventions| model.value(row, scenario, conventions));
            let theirs = published
                .iter()
                .find(|one| one[0].to_string() == contract.id && one[1] == scenario as f64 + 1.0)
                .unwrap()[2];
            assert_close(ours, values[0], 1e-9 * bases[row]);
            // They print six digits.
            assert_close(values[3], theirs, 5.1e-6 * theirs.abs());
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value / 50.0);
        }
        effects.iter_mut().zip(means.windows(2)).for_each(|(effect, pair)| {
            *effect += (pair[1] - pair[0]).abs() / bases[row] / rows.len() as f64
        });
    }
    assert_eq!(rows.len(), 14);
    CONVENTIONS
        .iter()
        .zip(effects)
        .for_each(|(name, effect)| println!("{name}: {:.4}% of the guarantee", 100.0 * effect));
}
