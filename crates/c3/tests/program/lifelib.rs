//! lifelib's US variable annuity, `VA_US_S`, written as a valuation file. Its month t is our t + 1.

use c3_projection::va::{Flow, TracedMonth};

use crate::support::*;

const CENT: f64 = 0.005;

fn input(name: &str) -> Sheet {
    Sheet::read(reference_data(&format!("lifelib/va_us/{name}.csv")))
}

/// Our trace of one of lifelib's model points, from its month 0.
fn trace(point: usize) -> Vec<TracedMonth> {
    let points = input("in_model_point_table");
    let text = |column| points.text(column)[point - 1];
    let number = |column| points.numbers(column)[point - 1];
    let desk = Desk::copy_of(&repository("crates/c3/tests/lifelib"));
    let rolled_up = desk.read("valuation.toml");
    let rolled_up = &rolled_up[rolled_up.find("fee = 0.009").unwrap()..];
    match text("gmdb_option") {
        "basic" => desk.edit("valuation.toml", rolled_up, ""),
        // lifelib calls this the highest quarterly value, but ratchets it yearly.
        "HQAV" => desk.edit("valuation.toml", rolled_up, "fee = 0.009\nratchet = true"),
        _ => &desk,
    };
    if text("glwb_stepup_basis") != "annual_CV" {
        desk.edit("valuation.toml", "ratchet = true", "ratchet = 'highest_quarter'");
    }
    if text("fee_reset_rule") == "quinquennial" {
        let steps: Vec<String> =
            (0..8).map(|k| format!("{} = {}", 5 * k + 1, 0.0125 + 0.0025 * f64::from(k))).collect();
        desk.edit("valuation.toml", "fee = 0.0125", &format!("fee = {{ {} }}", steps.join(", ")));
    }
    let scheduled = if text("txn_id") == "excess" {
        "A,2031-01-01,0,20000\nA,2032-01-01,25000,0\n"
    } else {
        ""
    };
    desk.write("transactions.csv", format!("contract_id,date,premium,withdrawal\n{scheduled}"));

    let table = input("in_mort_table");
    let ages =
        table.rows.chunks(2).map(|pair| format!("{},{},{}\n", pair[0][0], pair[0][2], pair[1][2]));
    desk.write("mortality.csv", format!("age,male,female\n{}", ages.collect::<String>()));
    let (returns, gone) = (input("in_return_scenario"), number("duration_mth_init") as usize);
    let gain = |fund: &str, month: usize| {
        let applies = |row: &&Vec<String>| {
            row[0] == text("scenario_id")
                && row[1] == fund
                && row[2].parse::<usize>().unwrap() < (gone + month).max(1)
        };
        returns.rows.iter().rfind(applies).unwrap()[3].clone()
    };
    desk.write(
        "scenarios.csv",
        long_file("ust_1y,equity,bond", 1, 684, |_, month| {
            format!("0,{},{}", gain("1", month), gain("2", month))
        }),
    );

    let now = |column| number("premium") + number(column);
    let (account, start_age) = (
        now("av_init"),
        if number("wd_start_age") == 0.0 { 150.0 } else { number("wd_start_age") },
    );
    let issued = jiff::civil::date(2025, 12, 1) - jiff::Span::new().months(gone as i64);
    let cells = [
        0.6 * account,
        0.4 * account,
        now("np_init"),
        now("rb_init"),
        now("gwb_init"),
        now("bb_init"),
        number("bonus_end_init").max(10.0),
        start_age,
    ];
    let header = "contract_id,product,sex,issue_age,issue_date,fund_equity,fund_bond,premium,death_base,living_base,living_bonus_base,living_bonus_end_year,withdrawal_start_age";
    desk.write(
        "inforce.csv",
        format!("{header}\nA,va,M,60,{issued},{}\n", cells.map(|cell| cell.to_string()).join(",")),
    );
    let valuation = c3_input::read_valuation(&desk.path("valuation.toml")).unwrap().0;
    valuation
        .annuities
        .as_ref()
        .unwrap()
        .block
        .tracer(&valuation.scenarios, 0)
        .trace(&valuation.annuities.as_ref().unwrap().block.contracts[0])
        .split_off(1)
}

fn state(month: &TracedMonth) -> [f64; 4] {
    [month.account, month.living.amount(), month.bonus_base, month.death.amount()]
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_account_the_bases_and_the_lifetime_payments() {
    for point in [1, 2, 3, 7, 8] {
        let (ours, theirs) = (trace(point), input(&format!("expected_point{point}")));
        let [account, base, bonus_base, death, allowance, paid, in_force, withdrawn] =
            ["av_pp", "gwb_pp", "bb_pp", "rb_pp", "gawa_pp", "glwb_payments", "pols_if", "wd_pp"]
                .map(|column| theirs.numbers(column));
        assert_eq!(ours.len(), 684);
        for (t, month) in ours.iter().enumerate() {
            // Our death benefit is 0 once it has ended with the account; lifelib keeps the figure and pays nothing.
            let expected =
                [account[t], base[t], bonus_base[t], if account[t] > 0.0 { death[t] } else { 0.0 }];
            for (found, expected) in state(month).into_iter().zip(expected) {
                assert!(
                    (found - expected).abs() < CENT,
                    "point {point}, t = {t}: {:?}",
                    state(month)
                );
            }
            if allowance[t] > 0.0 {
                assert_close(month.allowance, allowance[t], CENT);
            }
            if t > 0 {
                // In the year that the account runs out, lifelib leaves the rest of the allowance unpaid.
                let unpaid = if withdrawn[t] > 0.0 { allowance[t] - withdrawn[t] } else { 0.0 };
                assert_close(
                    month.flow(Flow::WithdrawalClaims) / ours[t - 1].in_force,
                    paid[t] / in_force[t] + unpaid,
                    CENT,
                );
            }
        }
    }
}

/// The multiplier is the same. We apply it to the monthly rate, and lifelib to the annual one.
#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn lapses_differ_only_by_where_the_multiplier_is_applied() {
    let (ours, theirs) = (trace(3), input("expected_point3"));
    let [annual, deaths, in_force] =
        ["lapse_rate", "pols_death", "pols_if"].map(|column| theirs.numbers(column));
    let monthly = |rate: f64| 1.0 - libm::pow(1.0 - rate, 1.0 / 12.0);
    for t in 1..133 {
        let base = [0.04, 0.25, 0.15, 0.15 * 0.6][[84, 96, 120].partition_point(|&from| from <= t)];
        let lapse_rate =
            1.0 - ours[t].in_force / ours[t - 1].in_force / (1.0 - deaths[t] / in_force[t]);
        assert_close(lapse_rate, monthly(base) * annual[t] / base, 1e-10);
    }
    let more_lapses = 1.0 - ours[132].in_force / in_force[133];
    assert!((0.01..0.03).contains(&more_lapses), "{more_lapses}");
}

/// Point, t, and the account, withdrawal base, bonus base and death base. Source: lifelib 0.17.2, run
/// for an excess withdrawal and a later premium (4), the highest quarter (5) and the basic death benefit (9).
const RECORDED: [(usize, usize, [f64; 4]); 21] = [
    (4, 11, [104000.0000, 106000.0000, 100000.0000, 106000.0000]),
    (4, 60, [90450.7663, 109989.1959, 109989.1959, 133822.5578]),
    (4, 71, [89956.2056, 109989.1959, 109989.1959, 117727.6839]),
    (4, 72, [115196.3316, 134989.1959, 134989.1959, 142727.6839]),
    (4, 119, [113717.3758, 167386.6029, 134989.1959, 180190.4124]),
    (4, 143, [93265.5360, 148806.6900, 134989.1959, 182176.3985]),
    (4, 179, [61460.1133, 120936.8206, 134989.1959, 185624.9697]),
    (5, 11, [104000.0000, 106000.0000, 100000.0000, 104000.0000]),
    (5, 60, [110696.3233, 132772.0550, 112518.6907, 112518.6907]),
    (5, 71, [110579.9389, 139523.1764, 112518.6907, 112518.6907]),
    (5, 72, [110813.0754, 139523.1764, 112518.6907, 112518.6907]),
    (5, 119, [110479.4670, 166527.6622, 112518.6907, 112518.6907]),
    (5, 143, [90859.9064, 147376.9810, 112518.6907, 92993.2670]),
    (5, 179, [61150.7769, 118650.9593, 112518.6907, 63478.7772]),
    (9, 11, [104920.6607, 106000.0000, 100000.0000, 100000.0000]),
    (9, 60, [115859.0847, 135118.8048, 114507.4617, 100000.0000]),
    (9, 71, [116855.7834, 141989.2525, 114507.4617, 100000.0000]),
    (9, 72, [117102.1513, 141989.2525, 114507.4617, 100000.0000]),
    (9, 119, [121552.1114, 169471.0433, 114507.4617, 100000.0000]),
    (9, 143, [103918.5370, 149981.8734, 114507.4617, 84035.4268]),
    (9, 179, [76751.1582, 120748.1184, 114507.4617, 60589.2943]),
];

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_other_contracts_with_fixed_fees() {
    for (point, t, expected) in RECORDED {
        state(&trace(point)[t])
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found, expected, CENT));
    }
}
