//! Future hedging in each scenario, and `c3 greeks`.

use libm::{erfc, exp, log};

use crate::support::{Desk, Sheet, assert_close, figure, long_file, repository, warning_codes};

const RATE: f64 = 0.03;
const FUND_COST: f64 = 0.02;

/// A GMAB on an account of 100 that loses 2% a year, with no fees or decrements, under level rates of 3%.
fn gmab(years: u32, guarantee: f64, scenarios: &str, hedging: &str) -> Desk {
    let (desk, expense) = (Desk::new(), 12.0 * (1.0 - exp(-FUND_COST / 12.0)));
    let keys = format!(
        r#"format = 1
valuation_date = 2025-12-31
rules = ["ag43", "c3p2", "vm21"]
inforce.file = "inforce.csv"
funds.equity = {{ mix = {{ us = 1.0 }}, expense = {expense} }}
assumptions = {{ mortality = {{ table = "annuity-2000", multiple = 0 }}, lapse = 0 }}
products.p = {{ maturity_age = {}, living_benefit = {{ kind = "accumulation", term_years = {years} }} }}
[scenarios]
{scenarios}
[hedging]
{hedging}
"#,
        50 + years
    );
    desk.write("valuation.toml", keys).contract(&format!(
        "sex=M issue_date=2025-12-31 issue_age=50 fund_equity=100 living_base={guarantee}"
    ));
    desk
}

fn lognormal(count: u32, drift: f64, volatility: f64) -> String {
    let curve = [2.0 * (exp(RATE / 2.0) - 1.0); 10];
    format!(
        "model = \"lognormal\"\ncount = {count}\ncurve = {curve:?}\nindices.us = {{ drift = {drift}, volatility = {volatility} }}"
    )
}

const DELTA: &str = "delta = 1\nvolatility = 0.18\nerror = 0.1";
/// For tests that do not measure the fit.
const ROUGH: &str = "delta = 1\nvolatility = 0.18\nerror = 0.1\npaths = 512";

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (
        mean,
        (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (count - 1.0))
            .sqrt(),
    )
}

/// Each scenario's present value of claims less hedge gains.
fn costs(desk: &Desk) -> Vec<f64> {
    let sheet = desk.sheet("results/by_scenario.csv");
    sheet
        .numbers("pv_living_claims")
        .iter()
        .zip(sheet.numbers("pv_hedge_gains"))
        .map(|(a, b)| a - b)
        .collect()
}

/// Source: QuantLib 1.44's analytic engine, for a ten-year put at the money.
#[test]
fn the_greeks_of_a_gmab_are_those_of_black_scholes() {
    let desk = gmab(10, 100.0, &lognormal(1, 0.08, 0.3), "volatility = 0.18");
    let greeks = desk.json("greeks valuation.toml --paths 8000 --by-contract each.csv");
    for (name, expected) in [
        ("fair_value", 13.836940),
        ("delta_us", -26.416764),
        ("rho_10y", -402.537046),
        ("rho", -402.537046),
        ("vega", 92.906360),
    ] {
        let [found, error] =
            ["", "_standard_error"].map(|end| figure(&greeks, &format!("total.{name}{end}")));
        assert!(error < 0.01 * f64::abs(expected), "{name}: {error}");
        assert_close(found, expected, 3.0 * error);
        assert_eq!(desk.sheet("each.csv").numbers(name), [found]);
        assert_eq!(figure(&greeks, &format!("by_product.p.{name}")), found);
    }
}

/// With no market risk left in it, a rider fee on a level guarantee is an annuity.
#[test]
fn only_the_fees_of_the_target_come_off_a_fair_value() {
    let desk = gmab(2, 100.0, &lognormal(1, 0.08, 0.3), "volatility = 0.1");
    desk.change("term_years = 2", "term_years = 2, fee = 0.012")
        .change("{ maturity_age", "{ contract_fee = 1, maturity_age");
    let annuity: f64 = (1..=24).map(|month| 0.1 * exp(-RATE * f64::from(month) / 12.0)).sum();
    let fees = || figure(&desk.json("greeks valuation.toml --paths 64"), "total.pv_fees");
    assert_close(fees(), annuity, 1e-12);
    desk.add("target = \"all_fees\"\n");
    assert_close(fees(), annuity + exp(-RATE) + exp(-2.0 * RATE), 1e-12);
}

/// The costs of the same scenarios under Black-Scholes deltas at 18%.
fn exact_costs(desk: &Desk, years: u32, guarantee: f64) -> Vec<f64> {
    desk.ok("scenarios generate valuation.toml --out paths.csv");
    let cost = |returns: &[f64]| {
        let (mut account, mut gains) = (100.0, 0.0);
        for (month, gain) in (0..).zip(&returns[1..]) {
            let left = f64::from(years) - f64::from(month) / 12.0;
            let d1 = (log(account / guarantee) + (RATE - FUND_COST + 0.18 * 0.18 / 2.0) * left)
                / (0.18 * left.sqrt());
            let delta = -exp(-FUND_COST * left) * erfc(d1 / std::f64::consts::SQRT_2) / 2.0;
            gains += delta
                * account
                * (1.0 + gain - exp(RATE / 12.0))
                * exp(-RATE * f64::from(month + 1) / 12.0);
            account *= (1.0 + gain) * exp(-FUND_COST / 12.0);
        }
        (guarantee - account).max(0.0) * exp(-RATE * f64::from(years)) - gains
    };
    desk.sheet("paths.csv").numbers("us").chunks(12 * years as usize + 1).map(cost).collect()
}

fn check_against_exact_deltas(years: u32, guarantee: f64, scenarios: &str) -> (f64, f64) {
    let desk = gmab(years, guarantee, scenarios, DELTA);
    let summary = desk.run();
    let [(mean, deviation), exact] =
        [costs(&desk), exact_costs(&desk, years, guarantee)].map(|all| mean_and_deviation(&all));
    assert!(
        (mean / exact.0 - 1.0).abs() < 0.03 && deviation < 1.4 * exact.1,
        "{mean} {deviation} {exact:?}"
    );
    assert!(
        figure(&summary, "hedging.delta_error") < 0.03
            && !warning_codes(&summary).contains(&"poor_hedge")
    );
    (mean, deviation)
}

#[test]
fn the_fitted_hedge_is_as_good_as_exact_deltas() {
    check_against_exact_deltas(3, 110.0, &lognormal(400, 0.08, 0.18));
}

/// The expected means and deviations are from an independent simulation of 200,000 paths with exact deltas.
#[test]
#[ignore = "slow without optimization"]
fn a_ten_year_gmab_costs_what_it_does_with_exact_deltas() {
    for (drift, volatility, mean, deviation) in
        [(0.03, 0.18, 13.83, 1.33), (0.08, 0.18, 13.88, 1.25), (0.08, 0.24, 19.34, 2.97)]
    {
        let found = check_against_exact_deltas(10, 100.0, &lognormal(4000, drift, volatility));
        assert!((found.0 / mean - 1.0).abs() < 0.03 && found.1 < 1.4 * deviation, "{found:?}");
    }
}

#[test]
#[ignore = "slow without optimization"]
fn the_benchmark_block_keeps_under_three_tenths_of_its_deviation() {
    let desk = Desk::copy_of(&repository("benches/blocks/speed"));
    let summary =
        desk.add("\n[hedging]\ndelta = 1\nrho = 1\nvolatility = 0.18\nerror = 0.1\n").run();
    let sheet = desk.sheet("results/by_scenario.csv");
    let target = sheet.numbers("pv_hedge_target");
    let hedged =
        Vec::from_iter(target.iter().zip(sheet.numbers("pv_hedge_gains")).map(|(a, b)| a - b));
    let ratio = mean_and_deviation(&hedged).1 / mean_and_deviation(&target).1;
    assert!(ratio < 0.3, "{ratio}");
    assert_close(figure(&summary, "hedging.variance_removed"), 1.0 - ratio * ratio, 1e-9);
}

#[test]
#[ignore = "slow without optimization"]
fn the_example_runs_with_a_sound_hedge() {
    let summary = Desk::copy_of(&repository("configs/hedging")).run();
    assert!(!warning_codes(&summary).contains(&"poor_hedge"));
    assert!(
        figure(&summary, "vm21.best_efforts_capital") < figure(&summary, "vm21.capital_cte_amount")
    );
}

const YIELDS: &str = "ust_3m,ust_6m,ust_1y,ust_2y,ust_3y,ust_5y,ust_7y,ust_10y,ust_20y,ust_30y";

/// Five years of moving rates and returns, which depend on `later` only after month 36.
fn wandering(later: usize) -> String {
    long_file(&format!("{YIELDS},us"), 9, 60, |scenario, month| {
        let wave = |pace: usize| {
            libm::sin((pace * scenario * month * if month > 36 { later } else { 1 }) as f64)
        };
        let yields =
            (0..10).map(|at| format!("{},", 0.03 + 0.001 * f64::from(at) + 0.004 * wave(3)));
        format!("{}{}", yields.collect::<String>(), 0.05 * wave(7))
    })
}

/// Futures and swaps, both with costs.
fn on_wandering_scenarios() -> Desk {
    let keys = format!("{ROUGH}\nrho = 0.8\nfutures_cost = 0.001\nswap_cost = 0.0001");
    let desk = gmab(5, 110.0, "files = \"scenarios.csv\"", &keys);
    desk.write("scenarios.csv", wandering(1));
    desk
}

#[test]
fn no_position_foresees_its_scenario() {
    let desk = on_wandering_scenarios();
    let gains = |later| {
        desk.write("scenarios.csv", wandering(later)).run();
        desk.sheet("results/by_year.csv").numbers("hedging_gains")
    };
    for (a, b) in gains(1).chunks(6).zip(gains(2).chunks(6)) {
        assert!(a[..=3] == b[..=3] && a[3] != 0.0 && a[4] != b[4], "{a:?} {b:?}");
    }
}

#[test]
fn on_risk_neutral_scenarios_the_trades_gain_nothing_before_their_costs() {
    let desk = gmab(
        3,
        100.0,
        &lognormal(2000, RATE, 0.25),
        &format!("{ROUGH}\nrho = 1\nfutures_cost = 0.009"),
    );
    desk.run();
    let sheet = desk.sheet("results/by_scenario.csv");
    let (after, costs) = (sheet.numbers("pv_hedge_gains"), sheet.numbers("pv_hedge_costs"));
    let (mean, deviation) =
        mean_and_deviation(&Vec::from_iter(after.iter().zip(&costs).map(|(a, b)| a + b)));
    let error = deviation / 2000_f64.sqrt();
    assert!(
        mean.abs() < 3.0 * error && mean_and_deviation(&costs).0 > 3.0 * error,
        "{mean} {error}"
    );
}

fn tail_mean(mut amounts: Vec<f64>, share: f64) -> f64 {
    amounts.sort_by(|a, b| b.total_cmp(a));
    mean_and_deviation(&amounts[..(share * amounts.len() as f64).round() as usize]).0
}

#[test]
fn each_rule_blends_its_own_two_tails_on_both_sides_of_reinsurance() {
    let desk = gmab(3, 110.0, &lognormal(100, 0.05, 0.18), ROUGH);
    let alone = desk.run();
    let summary = desk.add("[[reinsurance]]\nkind = \"guarantees\"\nshare = 0.4\n").run();
    let sheet = desk.sheet("results/by_scenario.csv");
    for (side, suffix) in [("", ""), ("gross.", "_gross")] {
        let tails = |rule: &str, share| {
            ["", "_best_efforts"]
                .map(|run| tail_mean(sheet.numbers(&format!("{rule}{run}{suffix}")), share))
        };
        let with_error = |[adjusted, best]: [f64; 2]| best + 0.1 * (adjusted - best).max(0.0);
        let [adjusted, best] = tails("ag43", 0.3);
        assert!(best < adjusted);
        for (path, expected) in [
            ("ag43.reserve", 0.7 * best + 0.3 * adjusted),
            ("c3p2.blended", with_error(tails("c3p2", 0.1))),
            ("vm21.reserve", with_error(tails("vm21", 0.3))),
            ("vm21.capital_blended", with_error(tails("vm21", 0.02))),
        ] {
            assert_close(figure(&summary, &format!("{side}{path}")), expected, 1e-9);
        }
    }
    // The company hedges what it keeps: here, 60% of the same claims.
    assert_eq!(figure(&summary, "gross.vm21.reserve"), figure(&alone, "vm21.reserve"));
    assert_close(
        figure(&summary, "vm21.reserve") - 100.0,
        0.6 * (figure(&alone, "vm21.reserve") - 100.0),
        1e-4,
    );
}

#[test]
fn the_adjusted_results_are_those_of_a_run_with_no_strategy() {
    let desk = gmab(3, 110.0, &lognormal(40, 0.05, 0.18), ROUGH);
    let column = |name| {
        desk.run();
        desk.sheet("results/by_scenario.csv").numbers(name)
    };
    let adjusted = column("vm21");
    desk.change("delta = 1", "delta = 0");
    assert_eq!(column("vm21_best_efforts"), adjusted);
    desk.change("error = 0.1", "");
    assert_eq!(column("vm21"), adjusted);
    assert!(desk.run().get("hedging").is_none());
}

/// Scenario 2, from month 1.
fn explained(desk: &Desk) -> Sheet {
    desk.ok("explain valuation.toml --scenario 2 --out block.csv");
    let mut sheet = desk.sheet("block.csv");
    sheet.rows.remove(0);
    sheet
}

/// The put pays just what the guarantee does, so it leaves next to nothing for futures to do.
#[test]
fn a_hedge_that_is_held_counts_toward_the_position() {
    let desk = gmab(3, 100.0, &lognormal(50, 0.05, 0.18), DELTA);
    let traded = || {
        let summary = desk.run();
        assert!(figure(&summary, "hedging.variance_removed") > 0.95);
        mean_and_deviation(&desk.sheet("results/by_scenario.csv").numbers("pv_hedge_gains")).1
    };
    let alone = traded();
    desk.add("[[hedges]]\nkind = \"put\"\nindex = \"us\"\nnotional = 100\nstrike = 1\nexpiry = 2028-12-31\nvolatility = 0.18\ndividend_yield = 0.02\n");
    assert!(traded() < 0.05 * alone);

    // A swap that is held takes the place of as much of the one with the same term.
    let desk = on_wandering_scenarios();
    let before = explained(&desk).numbers("swap_5y")[0];
    desk.add(
        "[[hedges]]\nkind = \"swap\"\nnotional = 20\nfixed_rate = 0.035\nexpiry = 2030-12-31\n",
    );
    assert_close(explained(&desk).numbers("swap_5y")[0], before - 20.0, 1e-9);
}

#[test]
fn futures_follow_the_mapping_and_are_left_alone_between_rebalancings() {
    let two = format!(
        "{}\nindices.int = {{ drift = 0.05, volatility = 0.2 }}\ncorrelations = [[1], [0.8, 1]]",
        lognormal(2, 0.05, 0.18)
    );
    let desk = gmab(2, 100.0, &two, &format!("{ROUGH}\nfutures_cost = 0.002"));
    let own = explained(&desk).numbers("futures_us")[0];
    let sheet = explained(desk.add("mapping.us = { int = 0.7 }\nrebalance_every = \"quarter\"\n"));
    let [held, returns, costs, gains] =
        ["futures_int", "return_int", "trading_costs", "hedging_gains"]
            .map(|name| sheet.numbers(name));
    assert_close(held[0], 0.7 * own, 1e-12);
    for month in 0..24 {
        let before = if month == 0 { 0.0 } else { held[month - 1] * (1.0 + returns[month - 1]) };
        assert_eq!(held[month] == before, month % 3 != 0);
        assert_close(costs[month], 0.002 * (held[month] - before).abs(), 1e-12);
        assert_close(
            gains[month],
            held[month] * (1.0 + returns[month] - exp(RATE / 12.0)) - costs[month],
            1e-12,
        );
    }
    desk.run();
    let amounts = desk.sheet("results/by_scenario.csv").numbers("vm21_best_efforts");
    assert_close(sheet.text("vm21_best_efforts.amount")[23].parse().unwrap(), amounts[1], 1e-9);
}

#[test]
fn a_hedge_on_the_wrong_index_is_called_poor() {
    let two = format!(
        "{}\nindices.int = {{ drift = 0.05, volatility = 0.2 }}\ncorrelations = [[1], [0, 1]]",
        lognormal(50, 0.05, 0.18)
    );
    let summary = gmab(2, 100.0, &two, &format!("{ROUGH}\nmapping.us.int = 1")).run();
    assert!(
        figure(&summary, "hedging.variance_removed") < 0.0
            && warning_codes(&summary).contains(&"poor_hedge")
    );
}

#[test]
fn a_target_with_no_market_risk_is_not_called_poorly_hedged() {
    let desk = gmab(5, 100.0, &lognormal(20, 0.05, 0.18), ROUGH);
    assert!(
        !warning_codes(&desk.change("format = 1", "format = 1\nhorizon_years = 1").run())
            .contains(&"poor_hedge")
    );
}

/// A guarantee's delta lies between minus its account and 0, however little the account's returns say of it.
#[test]
fn a_calm_account_gets_no_wild_position() {
    for volatility in [0.001, 0.004] {
        let desk = gmab(
            3,
            105.0,
            &lognormal(2, 0.02, volatility),
            &DELTA.replace("0.18", &volatility.to_string()),
        );
        let held = explained(&desk).numbers("futures_us");
        assert!(held.iter().all(|dollars| (-105.0..2.0).contains(dollars)), "{held:?}");
    }
}

#[test]
fn the_macro_method_is_disclosed_as_it_would_be_filed() {
    let desk = gmab(3, 110.0, &lognormal(100, 0.05, 0.18), ROUGH);
    let elected = desk.figure("vm21.c3");
    assert_eq!(desk.add("[vm21]\ntax_method = \"specific\"\n").figure("vm21.c3_macro"), elected);
    desk.add("[[reinsurance]]\nkind = \"guarantees\"\nshare = 0.2\nannual_claim_cap = 5\n");
    assert!(warning_codes(&desk.run()).contains(&"capped_treaty"));
}

/// A hedged guarantee costs less than its fair value where the scenarios are calmer than the hedge's volatility.
#[test]
fn best_efforts_below_the_fair_value_must_be_explained() {
    let test = |volatility| {
        let summary = gmab(3, 100.0, &lognormal(60, 0.0, volatility), ROUGH).run();
        let error = figure(&summary, "hedging.fair_value_test.fair_value.standard_error");
        // Black-Scholes, for three years at the money.
        assert_close(
            figure(&summary, "hedging.fair_value_test.fair_value.value"),
            110.155,
            3.0 * error,
        );
        warning_codes(&summary).contains(&"fair_value_test")
    };
    assert_eq!([0.1, 0.25].map(test), [true, false]);
}

#[test]
fn threads_widths_shards_and_real_assets_change_no_bit() {
    let desk = on_wandering_scenarios();
    desk.write("holdings.csv", "asset_id,kind,book_value,par,coupon,maturity_date,rating\nB,bond,10,10,0.04,2032-12-15,A\n");
    desk.add(
        "[general_account]\nfile = \"holdings.csv\"\nreinvestment = [{ rating = \"BBB\", years = 5 }]\n[[sensitivities]]\nname = \"Fall\"\nequity_drop = 0.2\n",
    );
    let files = |folder: &str| {
        ["by_scenario.csv", "by_year.csv", "summary.json"]
            .map(|name| desk.read(&format!("{folder}/{name}")))
    };
    desk.ok("run valuation.toml --threads 1 --simd scalar --out plain");
    desk.ok("run valuation.toml --threads 3");
    for shard in 1..=2 {
        desk.ok(&format!("run valuation.toml --shard {shard}/2 --out shared"));
    }
    desk.ok("merge shared");
    assert!(files("plain") == files("results") && files("plain") == files("shared"));
    desk.ok("verify results --sample 3");
}

#[test]
fn a_strategy_that_cannot_be_meant_is_refused() {
    let refuses = |keys: &str, expected: &str| {
        let desk = gmab(2, 100.0, "files = \"scenarios.csv\"", keys);
        desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, |_, _| "0.03,0".into()));
        desk.refuses("check valuation.toml", &[expected]);
    };
    refuses(&DELTA.replace("error = 0.1", "error = 0.04"), "hedging.error: 0.04 is outside");
    refuses(&DELTA.replace("error = 0.1", ""), "`hedging.error` is missing");
    refuses(&DELTA.replace("0.18", "18"), "write 0.18 for 18%");
    refuses(&DELTA.replace("0.18", "{ int = 0.18 }"), "has none for the index `us`");
    refuses(&format!("{DELTA}\nfutures = [\"us\", \"spx\"]"), "spx");
    refuses(&format!("{DELTA}\nrho = 1"), "ust_10y");
    refuses(&format!("{DELTA}\ncash_rate = \"ust_30y\""), "or a shorter one");
    refuses(&format!("{DELTA}\nfutures = \"us\"\nmapping.us.us = 1"), "has futures of its own");
    refuses(&DELTA.replace("0.18", "{ us = 0.18, own = 0.2 }"), "needs `correlations`");
    refuses(
        &format!("{DELTA}\n[ag43.hedging]\nbest_efforts = 1\neffectiveness = 0.5"),
        "give only one",
    );
    let three = DELTA.replace("0.18", "{ us = 0.18, int = 0.2, small = 0.2 }");
    refuses(&format!("{three}\ncorrelations = -0.9"), "not positive definite");
}
