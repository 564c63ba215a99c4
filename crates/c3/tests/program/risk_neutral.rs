//! Guarantees priced on 100,000 risk-neutral scenarios, against closed forms and quadrature.

use crate::support::*;

/// The mean and standard error of living claims less fees, for one contract of this product.
fn net_cost(
    rate: f64,
    volatility: f64,
    years: f64,
    fund_expense: f64,
    rider: &str,
    row: &str,
) -> (f64, f64) {
    let desk = plain_case();
    let model = format!(
        "scenarios = {{ model = 'lognormal', count = 100000, risk_neutral_rate = {rate}, indices.us.volatility = {volatility} }}"
    );
    desk.edit("valuation.toml", "scenarios.files = \"scenarios.csv\"", &model);
    desk.edit("valuation.toml", "horizon_years = 2", &format!("horizon_years = {years}"));
    desk.edit("valuation.toml", "1.0 }", &format!("1.0 }}, expense = {fund_expense}"));
    desk.edit("valuation.toml", "death_benefit = {}", &format!("living_benefit = {{ {rider} }}"));
    let header =
        "contract_id,product,sex,issue_age,withdrawal_start_age,issue_date,fund_equity,living_base";
    desk.write("inforce.csv", format!("{header}\nA,plain,M,40,41,{row}\n")).run();
    let sheet = desk.sheet("results/by_scenario.csv");
    let net: Vec<f64> = sheet
        .numbers("pv_living_claims")
        .iter()
        .zip(sheet.numbers("pv_fees"))
        .map(|(claims, fees)| claims - fees)
        .collect();
    let mean = net.iter().sum::<f64>() / 1e5;
    (mean, net.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>().sqrt() / 1e5)
}

/// The annual rate which, taken monthly, is this continuous fee.
fn taken_monthly(continuous: f64) -> f64 {
    12.0 * (1.0 - libm::exp(-continuous / 12.0))
}

fn rows(name: &str) -> Vec<Vec<f64>> {
    let numbers = |row: &Vec<String>| row.iter().filter_map(|cell| cell.parse().ok()).collect();
    Sheet::read(stored_case(name)).rows.iter().map(numbers).collect()
}

#[test]
#[ignore = "is slow"]
fn an_accumulation_benefit_is_a_put() {
    let puts = rows("tables/gmab_put.csv");
    assert_eq!(puts.len(), 12);
    for row in puts {
        let [account, guarantee, rate, fee, volatility, years, put] = row[..] else { panic!() };
        let rider = format!("kind = 'accumulation', term_years = {years}");
        let contract = format!("2025-12-01,{account},{guarantee}");
        let (value, error) =
            net_cost(rate, volatility, years, taken_monthly(fee), &rider, &contract);
        assert_close(value, put, 3.0 * error);
        // A put varies less than its account does.
        assert!(
            error < account * ((libm::exp(volatility * volatility * years) - 1.0) / 1e5).sqrt()
        );
    }
}

/// At the fair fee, claims and fees have the same value.
#[test]
#[ignore = "is slow"]
fn a_withdrawal_benefit_breaks_even_at_its_fair_fee() {
    let fees = rows("tables/gmwb_static_fair_fee.csv");
    assert_eq!(fees.len(), 9);
    for row in fees {
        let [rate, volatility, share, per_year, basis_points, ..] = row[..] else { panic!() };
        // Withdrawals start at the first anniversary, which these issue dates put one period away.
        let (every, issued) = [("year", 12), ("quarter", 3), ("month", 1)]
            [[1.0, 4.0].partition_point(|&n| n < per_year)];
        let fee = taken_monthly(basis_points / 1e4);
        let rider = format!(
            "kind = 'withdrawal', lifetime = false, withdrawal_rates = {share}, withdrawal_every = '{every}', fee = {fee}, fee_on = 'account'"
        );
        let contract = format!("2025-{issued:02}-01,100,100");
        let (net, error) =
            net_cost(rate, volatility, (1.0 / share).floor() + 1.0, 0.0, &rider, &contract);
        assert_close(net, 0.0, 3.0 * error);
        assert!(error < 0.1);
    }
}
