//! Index-linked annuities.

use libm::{exp, log, pow};

use crate::support::{
    Desk, Sheet, assert_close, figure, long_file, reference_data, repository, warning_codes,
};

const CAPPED: &str = "buffer = 0.1\ncap = 0.12\ninterim_value = \"straight_line\"";
const COLUMNS: &str = "contract_id,strategy,base,start_date,start_level";

/// One new contract with 100,000 in one segment of a one-year strategy, and no decrements or charges.
/// Rates are 4%, and the index gains or loses 2% in every month.
fn rila(strategy: &str) -> Desk {
    let desk = Desk::new();
    let keys = r#"format = 1
valuation_date = 2026-12-31
rules = ["vm21"]
horizon_years = 2
inforce.file = "inforce.csv"
scenarios.files = "scenarios.csv"
[assumptions]
mortality = { table = "annuity-2000", multiple = 0 }
lapse = 0
[products.p]
maturity_age = 90
death_benefit = {}
[index_linked]
segments = "segments.csv"
indices.us = { level = 100, dividend_yield = 0.02, volatility = 0.2 }
[index_linked.strategies.s]
index = "us"
years = 1
rate = "ust_1y"
"#;
    desk.write("valuation.toml", format!("{keys}{strategy}\n"));
    desk.contract("sex=M issue_date=2026-12-31 issue_age=75 death_base=100000");
    desk.write("segments.csv", format!("{COLUMNS}\nA,s,100000,2026-12-31,100\n"));
    let row = |scenario: usize, _| format!("0.04,{}", [0.02, -0.02][scenario - 1]);
    desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, row));
    desk
}

fn explained(desk: &Desk, flags: &str) -> Sheet {
    desk.ok(&format!("explain valuation.toml --contract A --out a.csv {flags}"));
    desk.sheet("a.csv")
}

fn first_surpluses(desk: &Desk) -> [f64; 2] {
    desk.run();
    let surplus = desk.sheet("results/by_year.csv").numbers("surplus");
    [surplus[1], surplus[4]]
}

#[test]
fn the_first_term_s_profit_depends_on_the_index_only_through_the_margin() {
    let desk = rila(CAPPED);
    desk.change("\"vm21\"", "\"ag43\"").set("index_linked", "hedge_margin = 0");
    // The bonds start at the base less the options' cost, and must end at the base.
    let cost: f64 = explained(&desk, "--scenario 1").numbers("fixed_invested")[0];
    let profit = cost * 1.02 * 1.02 - 100_000.0;
    assert_close(cost, 100_000.0 * (1.0 - 0.015), 30.0);
    first_surpluses(&desk).into_iter().for_each(|surplus| assert_close(surplus, profit, 1e-8));

    let loss = 100_000.0 * (0.9 - pow(0.98, 12.0) * exp(-0.02));
    let [up, down] = first_surpluses(desk.change("hedge_margin = 0", "hedge_margin = 0.05"));
    assert_close(up, profit - 0.05 * 12_000.0, 1e-8);
    assert_close(down, profit - 0.05 * loss, 1e-8);
    assert_close(
        first_surpluses(desk.set("index_linked", "margin_on_losses = false"))[1],
        profit,
        1e-8,
    );
}

#[test]
fn an_annual_lock_multiplies_its_years_and_then_renews() {
    let desk = rila(&format!("{CAPPED}\ncrediting = \"annual_lock\""));
    desk.change("years = 1\nrate", "years = 3\nrate");
    desk.write(
        "segments.csv",
        format!("{COLUMNS},cap,locked_growth\nA,s,100000,2025-06-15,125,0.07,1.05\n"),
    );
    let price = |gain: f64, months: f64| pow(1.0 + gain, months) * exp(-0.02 * months / 12.0);
    let account =
        |scenario| explained(&desk, &format!("--scenario {scenario}")).numbers("account")[17];
    // The index is down 20% since the last anniversary, which leaves 6 months of that year and one more.
    assert_close(account(1), 105_000.0 * (0.8 * price(0.02, 6.0) + 0.1) * 1.07, 1e-8);
    assert_close(
        account(2),
        105_000.0 * (0.8 * price(-0.02, 6.0) + 0.1) * (price(-0.02, 12.0) + 0.1),
        1e-8,
    );
}

/// Source: Brighthouse's prospectuses. A pro rata value lets the index be chosen to give their interim value.
#[test]
fn withdrawals_and_surrenders_settle_at_the_interim_value() {
    let desk = rila("buffer = 0.1\ncap = 0.5\ninterim_value = \"pro_rata\"");
    desk.change("level = 100, dividend_yield = 0.02", "level = 107.02954, dividend_yield = 0");
    desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, |_, _| "0.04,0".into()));
    desk.write("segments.csv", format!("{COLUMNS}\nA,s,50000,2026-06-30,100\n"));
    desk.write("moves.csv", "contract_id,date,withdrawal\nA,2027-01-01,20000\n");
    desk.change("inforce.file", "inforce.transactions = \"moves.csv\"\ninforce.file");
    assert_close(desk.figure("cash_value"), 53_514.77, 1e-9);
    let sheet = explained(&desk, "--scenario 1");
    assert_close(sheet.numbers("account")[5] / 1.0702954, 31_313.57, 0.005);
    assert_close(sheet.numbers("death_amount")[0], 100_000.0 * (1.0 - 20_000.0 / 53_514.77), 1e-8);

    desk.write("segments.csv", format!("{COLUMNS}\nA,s,80000,2026-12-31,107.02954\n"));
    desk.set(
        "products.p",
        "surrender_charges = [0.03]\nsurrender_charge_on = \"account\"\nfree_withdrawal = 0.1",
    );
    assert_close(desk.figure("cash_value"), 77_840.0, 1e-9);
}

#[test]
fn the_floor_leaves_out_the_rate_adjustment_and_no_more() {
    let desk = rila(&CAPPED.replace("straight_line", "rate_adjusted"));
    desk.write(
        "segments.csv",
        format!("{COLUMNS},start_option_cost,start_yield\nA,s,100000,2026-06-30,100,0.02,0.01\n"),
    );
    desk.add("[vm21]\nstandard_projection = { discount_rate = 0.04 }\n");
    let both = || {
        (desk.figure("cash_value"), desk.sheet("results/by_scenario.csv").numbers("vm21_unfloored"))
    };
    let (at_book, needed) = both();
    desk.set("index_linked", "floor_has_rate_adjustment = true");
    let (at_market, still_needed) = both();
    assert_close(at_book - at_market, 99_000.0 * (1.0 - (1.01 / 1.0404_f64).sqrt()), 1e-8);
    needed.into_iter().zip(still_needed).for_each(|(a, b)| assert_close(a, b, 1e-8));
}

#[test]
fn the_standard_projection_has_their_own_surrender_rates() {
    let desk = rila(CAPPED);
    desk.set("products.p", "surrender_charges = [0.05]\nsurrender_charge_on = \"account\"");
    desk.add("[vm21]\nstandard_projection = { discount_rate = 0.04 }\n")
        .change("horizon_years = 2", "horizon_years = 3");
    desk.write("scenarios.csv", long_file("ust_1y,us", 2, 36, |_, _| "0.04,-0.02".into()));
    let yearly = || {
        let rates = explained(&desk, "--scenario 1 --standard-projection").numbers("lapse_rate");
        [0, 12, 24].map(|month| (1000.0 * (1.0 - pow(1.0 - rates[month], 12.0))).round() / 10.0)
    };
    assert_eq!(yearly(), [3.0, 60.0, 15.0]);
    desk.add("edition = 2024\n");
    assert!(yearly()[1] < 30.0);
}

fn small_example() -> Desk {
    let desk = Desk::copy_of(&repository("configs/index-linked"));
    desk.change("count = 1000", "count = 19").change("horizon_years = 50", "horizon_years = 8");
    desk
}

#[test]
fn a_mixed_block_has_the_same_bits_everywhere_and_lacks_nothing() {
    let desk = small_example();
    let files = |folder: &str| {
        ["by_scenario.csv", "by_contract.csv", "summary.json"]
            .map(|name| desk.read(&format!("{folder}/{name}")))
    };
    desk.ok("run valuation.toml --simd scalar --out plain");
    let summary = desk.run();
    (1..=2).for_each(|shard| {
        _ = desk.ok(&format!("run valuation.toml --shard {shard}/2 --out shared"))
    });
    desk.ok("merge shared");
    assert!(files("plain") == files("results") && files("plain") == files("shared"));
    assert_eq!(summary["vm21"]["missing"], serde_json::json!([]));
    assert!(!warning_codes(&summary).contains(&"doubtful_rows"));
    let allocated: f64 = desk.sheet("results/by_contract.csv").numbers("vm21").iter().sum();
    assert_close(allocated, figure(&summary, "vm21.reserve"), 1e-4);
}

#[test]
fn a_mixed_block_needs_no_more_than_its_parts() {
    let desk = rila(CAPPED);
    desk.set("index_linked", "hedge_margin = 0.015\ncredible_experience = true");
    desk.change("[assumptions]", "funds.stock.mix.us = 1\nproducts.va = { maturity_age = 77, me_charge = 0.01, living_benefit = { kind = \"accumulation\", term_years = 2 } }\n[assumptions]");
    let rows = "contract_id,product,sex,issue_date,issue_age,death_base,living_base,fund_stock,segment\nA,p,M,2026-12-31,75,100000,,,one\nB,va,M,2026-12-31,75,,100000,100000,";
    let [together, apart] = ["one", "two"].map(|segment| {
        desk.write("inforce.csv", format!("{rows}{segment}\n")).figure("vm21.reserve")
    });
    assert!(together > 200_000.0 && together < apart, "{together} {apart}");
}

#[test]
fn a_contract_that_is_left_out_takes_its_segments_with_it() {
    let desk = small_example();
    let count = || figure(&desk.json("check valuation.toml"), "contracts");
    let all = count();
    desk.set("inforce", "leave_out = { contract_id = \"R0002\" }");
    assert_eq!(count(), all - 1.0);
}

#[test]
fn a_locked_growth_that_is_impossible_is_refused_and_an_unlikely_one_doubted() {
    let desk = rila(&format!("{CAPPED}\ncrediting = \"annual_lock\""));
    desk.change("years = 1\nrate", "years = 6\nrate");
    let locked = |growth| {
        desk.write(
            "segments.csv",
            format!(
                "{COLUMNS},locked_growth,start_option_cost\nA,s,100,2024-06-15,100,{growth},0.1\n"
            ),
        )
    };
    desk.contract("sex=M issue_date=2024-06-15 issue_age=70 death_base=100");
    locked(1.3).refuses("check valuation.toml", &["between 0.0100 and 1.2544"]);
    assert_eq!([0.25, 1.25].map(|growth| locked(growth).warns("doubtful_rows")), [true, false]);
}

#[test]
fn what_cannot_be_meant_is_refused_by_its_place() {
    let keys = |old: &str, new: &str, expected: &str| {
        rila(CAPPED)
            .change(old, new)
            .refuses("check valuation.toml", &["valuation.toml, line", expected])
    };
    keys("buffer = 0.1", "buffer = 10", "write 0.1 for 10%");
    keys("level = 100, ", "", "`index_linked.indices.us.level` is missing");
    keys("[index_linked]", "[index_linked]\nhedge_margin = 0.1", "minimum of 0.2");
    keys(
        "[index_linked]",
        "[index_linked]\nhedge_margin = 0.01\ncredible_experience = true",
        "minimum of 0.015",
    );
    keys("cap = 0.12", "cap = 0.12\nfloor = 0.1", "either `buffer` or `floor`");
    keys(
        "cap = 0.12",
        "cap = 0.12\ncrediting = \"step\"\ntrigger_rate = 0.05",
        "only its `trigger_rate`",
    );
    let row = |row: &str, expected: &str| {
        let desk = rila(CAPPED);
        desk.write("segments.csv", format!("{}{row}\n", desk.read("segments.csv")));
        desk.refuses("check valuation.toml", &["segments.csv, line 3", expected]);
    };
    row("A,s,100,2025-12-31,100", "has ended");
    row("B,s,100,2026-12-31,100", "no such contract");
    row("A,s,100,2026-12-31,", "start_level");
    row("A,t,100,2026-12-31,100", "unknown strategy");
}

/// lifelib withdraws at the end of a month, before its deaths; we do so at the start of the next, at the same value.
/// Its anniversary month bears the next year's surrender charge, and ours the old one.
#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn lifelib_s_points_match_month_by_month() {
    let read = |name: &str| {
        Sheet::read(reference_data(&format!("lifelib/index-linked/rila_plain/{name}.csv")))
    };
    let (points, market, deaths) =
        (read("in_model_point_table"), read("in_market_scenario"), read("in_mort_table"));
    let (levels, rates) = (market.numbers("index_level"), market.numbers("risk_free"));
    for (at, point) in points.text("point_id").into_iter().enumerate() {
        let (cell, expected) =
            (|name| points.text(name)[at], read(&format!("expected_point{point}")));
        let design = match cell("crediting_type") {
            "STEP" => format!(
                "crediting = \"step\"\ntrigger_rate = {}\nbuffer = {}",
                cell("declared_step"),
                cell("buffer")
            ),
            "EDGE" => format!(
                "crediting = \"dual_trigger\"\ntrigger_rate = {}\nbuffer = {}",
                cell("declared_edge"),
                cell("buffer")
            ),
            "FLOOR" => format!("cap = {}\nfloor = {}", cell("declared_cap"), cell("floor_rate")),
            _ => format!(
                "cap = {}\nparticipation = {}\nbuffer = {}",
                cell("declared_cap"),
                cell("participation"),
                cell("buffer")
            ),
        };
        let form = if cell("iv_family") == "delta" {
            "\"straight_line\""
        } else {
            "\"rate_adjusted\"\nreference_rate = \"ust_1y\"\ntrading_cost = 0.001"
        };
        let budget = if cell("nge_reset") == "True" {
            "earned_rate = 0.04\ntarget_spread = 0.0222\nminimum_rate = 0.02"
        } else {
            ""
        };
        let desk = rila(&format!("{design}\ninterim_value = {form}\n{budget}"));
        desk.change("years = 1\nrate", &format!("years = {}\nrate", cell("term_years")))
            .change("horizon_years = 2", "horizon_years = 15");
        desk.change("dividend_yield = 0.02", &format!("dividend_yield = {}", log(1.02)));
        desk.change("\"annuity-2000\", multiple = 0", "\"deaths.csv\"").change(
            "lapse = 0",
            "lapse = 0.04\nexpense_per_contract = 60\nexpense_inflation = 0.025",
        );
        desk.set("products.p", "surrender_charges = [0.07, 0.07, 0.06, 0.05, 0.04, 0.03]\nsurrender_charge_on = \"account\"");
        desk.write(
            "deaths.csv",
            format!(
                "age,sex,rate\n{}",
                String::from_iter(deaths.rows.iter().map(|row| row.join(",") + "\n"))
            ),
        );
        desk.contract(&format!(
            "sex={} issue_date=2026-12-31 issue_age=75 death_base=100000",
            cell("sex")
        ));
        desk.write(
            "scenarios.csv",
            long_file("ust_1y,us", 1, 180, |_, month| {
                let gain = if month == 0 {
                    0.0
                } else {
                    levels[month] / levels[month - 1] * pow(1.02, 1.0 / 12.0) - 1.0
                };
                format!("{},{gain}", 2.0 * ((1.0 + rates[month]).sqrt() - 1.0))
            }),
        );
        let [taken, before, account, benefit, dying, lapsing, expenses] = [
            "withdrawal",
            "account_before_withdrawal",
            "account",
            "death_benefit",
            "deaths",
            "lapses",
            "expenses",
        ]
        .map(|name| expected.numbers(name));
        let moves = (1..).zip(&taken).filter(|one| *one.1 > 0.0).map(|(month, amount)| {
            format!("A,{}-{:02}-01,{amount}\n", 2027 + month / 12, month % 12 + 1)
        });
        if taken.iter().any(|&amount| amount > 0.0) {
            desk.write(
                "moves.csv",
                format!("contract_id,date,withdrawal\n{}", String::from_iter(moves)),
            );
            desk.change("inforce.file", "inforce.transactions = \"moves.csv\"\ninforce.file");
        }
        let ours = explained(&desk, "--scenario 1");
        assert_eq!(ours.rows.len(), expected.rows.len());
        let [accounts, claims, our_expenses, charges] =
            ["account", "death_claims", "expenses", "surrender_charges"]
                .map(|name| ours.numbers(name));
        let cash_values = expected.numbers("cash_value");
        for month in 0..ours.rows.len() {
            let (left, new_charge) =
                (account[month] / before[month], 1.0 - cash_values[month] / account[month]);
            let charge = if month % 12 == 11 {
                1.0 - cash_values[month - 1] / account[month - 1]
            } else {
                new_charge
            };
            assert_close(accounts[month] / before[month], 1.0, 1e-9);
            assert_close(our_expenses[month] / expenses[month], 1.0, 1e-9);
            assert_close(
                claims[month] * left,
                dying[month] * (benefit[month] - account[month]),
                1e-9 * dying[month] * benefit[month],
            );
            assert_close(
                charges[month],
                lapsing[month] * before[month] * charge,
                1e-9 * lapsing[month] * before[month],
            );
        }
    }
}
