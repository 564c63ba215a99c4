//! The kinds of holding, how they are sold, and holdings files as companies have them.

use crate::support::*;

const CHECK: &str = "check valuation.toml";
/// A million at par, with no defaults.
const BOND: &str =
    "asset_id=X kind=bond default_cost=0 par=1000000 book_value=1000000 market_value=1000000";

/// These holdings against these payments, with no tax, no reinvestment and reserves at 0%.
fn holding(years: u32, shift: f64, payments: &str, rows: &[&str]) -> Desk {
    let desk = one_payment(years, shift, payments, "");
    desk.change("rules =", "tax_rate = 0\nrules =").change("rate = 0.04", "rate = 0");
    desk.change("[{ rating = \"A\", years = 5, spread = 0.005 }]", "[]");
    desk.set("c3p1", "allow_any_scale = true").write("holdings.csv", table_of(rows));
    desk
}

/// What a holding fetches in month 1 after a shift, for each 100 of par.
fn price(cells: &str, schedule: &str, shift: f64) -> f64 {
    let desk =
        holding(1, shift, "2026-01-31,2000000\n2040-12-31,-1000000", &[&format!("{BOND} {cells}")]);
    if !schedule.is_empty() {
        desk.add("schedules = 's.csv'\n")
            .write("s.csv", format!("asset_id,date,call_price\n{schedule}"));
    }
    let summary = desk.run();
    let scale = 1e6 / figure(&summary, "holdings.0.book_value");
    desk.sheet("results/c3p1_by_year.csv").numbers("sales")[1] / scale / 1e4
}

/// One column of the first holding's flows, by month from 0.
fn flows(desk: &Desk, column: &str) -> Vec<f64> {
    desk.ok("asset-flows valuation.toml --out out.csv");
    desk.sheet("out.csv").numbers(column)
}

fn alone(shift: f64, cells: &str) -> Desk {
    holding(10, shift, "2035-12-31,1000000", &[&format!("{BOND} {cells}")])
}

/// Source: QuantLib 1.44's Hull-White tree, as `benches/peers/quantlib_options.py` prints it.
#[test]
fn a_callable_bond_is_within_three_quarters_of_a_point_of_quantlibs() {
    let steps = "X,2027-09-30,103.5\nX,2028-09-30,101.75\nX,2029-09-30,100\n";
    for (cells, schedule, expected) in [
        (
            "coupon=0.055 maturity_date=2045-12-31 call_date=2030-12-31",
            "",
            [118.93, 107.10, 93.14, 78.01],
        ),
        (
            "coupon=0.05 maturity_date=2055-12-31 call_date=2035-12-31 market_value=920000",
            "",
            [125.46, 102.94, 82.54, 65.67],
        ),
        (
            "coupon=0.045 maturity_date=2035-12-31 call_date=2026-06-30 market_value=970000",
            "",
            [101.76, 100.34, 92.63, 81.22],
        ),
        (
            "coupon=0.07 maturity_date=2033-09-30 market_value=1020000",
            steps,
            [112.18, 107.60, 100.26, 91.08],
        ),
        (
            "coupon=0.06 maturity_date=2050-12-31 call_date=2026-12-31 call_price=102 market_value=990000",
            "",
            [106.16, 103.33, 93.19, 77.88],
        ),
    ] {
        for (shift, expected) in [-0.03, -0.01, 0.01, 0.03].into_iter().zip(expected) {
            assert_close(price(&format!("kind=callable {cells}"), schedule, shift), expected, 0.75);
        }
    }
}

/// Source: QuantLib 1.44.
#[test]
fn a_floaters_price_follows_its_reset() {
    let cells = "kind=floating coupon=0.0548 margin=0.015 maturity_date=2032-12-31";
    assert_close(price(cells, "", 0.03), 99.91, 0.05);
    assert_close(price(cells, "", -0.03), 101.02, 0.05);
}

/// Each must score what a `bond` does, which is 19,922 and 0.
#[test]
fn a_commercial_loan_with_only_a_maturity_is_a_bullet() {
    let rows = "S,bond,A,800000,800000,800000,0.045,2028-12-31,,\nM,commercial_mortgage,A,200000,200000,200000,0.045,2040-12-31,,";
    assert_close(
        one_payment(15, 0.03, "2028-12-31,1124864", rows).figure("c3p1.charge"),
        19_922.0,
        0.5,
    );
    let cmbs = "X,cmbs,AAA,1000000,1000000,1000000,0.045,2035-12-31,,";
    assert_eq!(one_payment(10, -0.02, "2035-12-31,1480244", cmbs).figure("c3p1.charge"), 0.0);
}

/// At 6% over 30 years a million pays 5,995.51 a month, and owes 930,543.57 after five.
#[test]
fn a_commercial_loan_amortizes_to_its_balloon_and_prepays_once_it_is_open() {
    let loan = "kind=commercial_mortgage coupon=0.06 maturity_date=2031-12-31 interest_only_date=2026-12-31";
    for terms in ["amortization_months=360", "balloon=930543.57"] {
        let principal = flows(&alone(-0.03, &format!("{loan} {terms}")), "principal");
        assert_close(principal[12], 0.0, 1e-9);
        assert_close(principal[13], 995.51, 0.005);
        assert_close(principal[72], 930_543.57 + 995.505_251_5 * libm::pow(1.005, 59.0), 0.01);
    }
    let filled = "coupon=0.06 maturity_date=2031-12-31 balloon=0 amortization_months=0";
    assert_eq!(flows(&alone(0.0, filled), "principal")[72], 1e6);
    let open =
        format!("{loan} balloon=900000 lockout_date=2027-06-30 yield_maintenance_date=2029-03-31");
    assert_eq!(
        [-0.03, 0.03].map(|shift| flows(&alone(shift, &open), "principal").len() - 1),
        [39, 72]
    );
}

#[test]
fn sinking_funds_stepped_calls_and_make_whole_calls() {
    let with_schedule = |shift, cells, rows: &str| {
        let desk = alone(shift, &format!("coupon=0.06 maturity_date=2030-12-15 {cells}"));
        desk.add("schedules = 's.csv'\n")
            .write("s.csv", format!("asset_id,date,principal,call_price\n{rows}"));
        desk
    };
    let desk = with_schedule(0.0, "kind=sinking_fund", "X,2024-12-15,1,\nX,2027-12-15,400000,\n");
    let (principal, interest) = (flows(&desk, "principal"), flows(&desk, "interest"));
    assert_eq!([principal[24], principal[60], interest[24], interest[30]], [4e5, 6e5, 3e4, 1.8e4]);

    // At 125 a call does not pay, and at 102 it does.
    let desk = with_schedule(-0.03, "kind=callable", "X,2026-12-15,,125\nX,2027-12-15,,102\n");
    let gains = flows(&desk, "gains");
    assert_eq!(gains.len() - 1, 24);
    assert_close(gains[24], 20_000.0, 1e-6);

    let last_month = |cells| flows(&with_schedule(-0.03, cells, ""), "principal").len() - 1;
    let cases = [
        "call_date=2026-06-15",
        "call_date=2026-06-15 make_whole=yes",
        "make_whole=yes par_call_date=2029-12-15",
    ];
    assert_eq!(cases.map(last_month), [6, 60, 48]);
    for (rows, message) in [
        (
            "X,2027-11-15,1,\n",
            "s.csv, line 2, column date: the holding has no coupon in this month",
        ),
        ("X,2027-12-15,2000000,\n", "above the `par`"),
        ("Y,2027-12-15,1,\n", "no holding is named `Y`"),
        (
            "X,2027-12-15,,101\nX,2027-12-31,,100\n",
            "line 3, column call_price: line 2 has this holding and month too",
        ),
    ] {
        with_schedule(0.0, "", rows).refuses(CHECK, &[message]);
    }
}

#[test]
fn preferred_stock_equity_and_policy_loans() {
    let preferred = alone(0.0, "kind=preferred_stock coupon=0.06");
    assert_eq!(flows(&preferred, "interest")[120], 15_000.0);
    assert_close(flows(&preferred, "book_value")[120], 1e6, 1e-3);

    assert_close(
        flows(&alone(0.0, "kind=real_estate return=0.07"), "book_value")[24],
        1_144_900.0,
        1e-6,
    );
    let loan = alone(0.0, "kind=policy_loan coupon=0.06 repayment_rate=0.1");
    assert_close(flows(&loan, "book_value")[24], 810_000.0, 1e-6);
    assert_close(flows(&loan, "interest")[25], 4_050.0, 1e-8);

    let stock = alone(0.0, "kind=common_stock coupon=0.012");
    stock.refuses(CHECK, &["holdings.csv, line 2, column kind: it cannot be projected"]);
    let text = stock.read("valuation.toml");
    let line = text.lines().find(|line| line.starts_with("scenarios")).unwrap();
    stock.change(line, "scenarios.files = 's.csv'").add("returns = { common_stock = 'us' }\n");
    let tenors = "ust_3m,ust_6m,ust_1y,ust_2y,ust_3y,ust_5y,ust_7y,ust_10y,ust_20y,ust_30y,us";
    let row = |_, month| format!("{}{}", "0,".repeat(10), if month == 12 { -0.3 } else { 0.0 });
    stock.write("s.csv", long_file(tenors, 1, 120, row));
    assert_close(stock.yearly("surplus")[1], -0.3e6 * libm::pow(0.999, 11.0), 1e-6);
    assert!(stock.yearly("portfolio_yield")[1] > 0.01, "a fall in the index is not a yield");
}

/// Rates rise from 4% to 7% in month 1, and the first reset is in month 3.
#[test]
fn swaps_caps_and_floors_settle_on_the_scenarios_rate() {
    let income = |cells: &str| {
        let derivative = format!("asset_id=D maturity_date=2026-12-31 book_value=0 {cells}");
        let desk =
            holding(1, 0.03, "2040-12-31,1", &["asset_id=C kind=cash book_value=1", &derivative]);
        desk.add("borrowing_spread = 0\n").yearly("surplus")[1]
    };
    let grown = |first: i32, last: i32| -> f64 {
        (first..=last).map(|month| libm::pow(1.035, f64::from(12 - month) / 6.0)).sum()
    };
    let on_cash = income("kind=cap par=0 coupon=0.05");
    for (cells, early, late) in [
        ("kind=cap par=1200 coupon=0.05", 0.0, 2.0),
        ("kind=floor par=1200 coupon=0.05", 1.0, 0.0),
        ("kind=swap par=1200 coupon=0.05", 1.0, -2.0),
        ("kind=swap par=-1200 coupon=0.05 margin=0.01 current_rate=0.06", 1.0, 3.0),
    ] {
        assert_close(income(cells) - on_cash, early * grown(1, 3) + late * grown(4, 12), 1e-9);
    }
}

#[test]
fn sales_follow_their_order_and_spare_what_is_not_for_sale() {
    let rows = [
        "asset_id=A kind=bond default_cost=0 par=500 book_value=500 market_value=500 coupon=0 maturity_date=2045-12-31",
        "asset_id=B kind=private_stock return=0 book_value=500",
    ];
    let sell = |keys: &str| {
        let desk = holding(1, 0.03, "2026-12-31,700\n2040-12-31,300", &rows);
        desk.add(keys).run();
        let years = desk.sheet("results/c3p1_by_year.csv");
        ["sales", "borrowing", "assets"].map(|column| years.numbers(column)[1])
    };
    // The bond has no coupon and no yield, so its spread cancels the opening 4%.
    let bond = 500.0 * libm::pow(1.02 / 1.035, 38.0);
    for (keys, expected) in [
        ("", [700.0, 0.0, 1000.0 * (1.0 - 700.0 / (500.0 + bond))]),
        ("sale_order = { bond = 2 }", [700.0, 0.0, 500.0 * (1.0 - 200.0 / bond)]),
        ("sale_order = { private_stock = 3 }", [700.0, 0.0, bond - 200.0]),
        ("not_for_sale = ['bond']", [500.0, 200.0, 300.0]),
    ] {
        sell(keys)
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found, expected, 1e-6));
    }
}

#[test]
fn the_opening_maintenance_reserve_follows_a_schedule() {
    let desk = alone(0.0, "coupon=0.04 maturity_date=2035-12-31");
    desk.set("c3p1", "maintenance_schedule = [600, -100, 400]");
    for (found, expected) in
        desk.yearly("interest_maintenance_reserve").into_iter().zip([900.0, 300.0, 400.0, 0.0])
    {
        assert_close(found, expected, 1e-9);
    }
    desk.set("c3p1", "interest_maintenance_reserve = 1000").refuses(CHECK, &["adds up to 900.00"]);
}

#[test]
fn what_cannot_be_projected_stops_the_run_unless_it_is_left_out() {
    let bond = format!("{BOND} coupon=0.04 maturity_date=2035-12-31");
    let others = [
        "asset_id=M kind=commercial_mortgage book_value=200",
        "asset_id=Q kind=clo book_value=30",
        "asset_id=Z kind=art book_value=4",
    ];
    let desk = holding(1, 0.0, "2035-12-31,1000000", &[&bond, others[0], others[1], others[2]]);
    desk.refuses(
        CHECK,
        &[
            "line 3, column par",
            "line 4, column kind: this holding is projected by imported",
            "unknown kind `art`",
        ],
    );
    desk.add("leave_out = ['commercial_mortgage', 'Q', 'art']\n");
    assert!(
        desk.ok(&format!("{CHECK} --json"))
            .contains("drops 3 holding(s) with a book value of 234.00")
    );
    desk.change("'Q'", "'Q', 'q2'").refuses(CHECK, &["`q2` is neither a kind nor"]);
    for (cells, message) in [
        (
            "kind=cmbs maturity_date=2025-06-30",
            "line 2, column maturity_date: the balloon is past due",
        ),
        ("amortization_months=24", "would be repaid before"),
        ("balloon=2000000", "above the `par`"),
        ("interest_only_date=2027-01-01", "needs `amortization_months` or `balloon`"),
        ("kind=floating margin=0 balloon=5", "a floater or a home loan cannot"),
        ("kind=sinking_fund", "needs its `principal`"),
    ] {
        alone(0.0, &format!("coupon=0.04 maturity_date=2035-12-31 {cells}"))
            .refuses(CHECK, &[message]);
    }
    alone(0.0, "")
        .add("sale_order = { pass_through = 3, rmbs = 2 }")
        .refuses(CHECK, &["given twice"]);
    alone(0.0, "")
        .add("[[hedges]]\nkind = 'swap'\n")
        .refuses(CHECK, &["as rows of its holdings file"]);
}

#[test]
fn a_statements_list_gives_what_our_own_layout_does() {
    let ours = "A,bond,1.G,1000000,1000000,990000,0.049,2046-02-01,,\nB,bond,2.B,1000000,1000000,980000,0.0505,2036-03-25,,\nC,bond,2.C,1000000,1000000,970000,0.0388,2030-04-15,,";
    let desk = one_payment(30, 0.03, "2028-12-31,3400000", ours);
    let expected = desk.run();
    desk.write(
        "holdings.csv",
        "Schedule D, Part 1\n\nCUSIP,Type,NAIC Designation,Par Value,Book Value,Market Value,Accrued Interest,Coupon (%),Maturity\n\
         A,Bond,1.G FE,\"1,000,000\",\"1,000,000\",\"1,010,400\",\"20,400\",4.9,\"Feb 01, 2046\"\n\
         B,Bond,2.B PL,\"1,000,000\",\"1,000,000\",\"992,625\",,5.05,\"Mar 25, 2036\"\n\
         C,Bond,2FE,\"1,000,000\",\"1,000,000\",\"978,000\",\"8,000\",3.88,\"Apr 15, 2030\"\n\
         D,Bond,6 *,\"500,000\",0,0,,9.5,\"Apr 15, 2024\"\n\n\
         \"The content herein is owned by its makers, and is given as is.\nHoldings are subject to change, at any time.\"\n\
         \u{a0}\n© 2025 Example Funds. All rights reserved.\n",
    );
    desk.add("columns = { coupon = 'Coupon (%)', kind = 'Type', book_value = 'Book Value' }\n");
    desk.refuses(CHECK, &["set `units = { \"coupon_(%)\" = \"percent\" }`"]);
    desk.change("columns = {", "# {").add(
        "columns = { asset_id = 'CUSIP', kind = 'Type', rating = 'NAIC Designation', par = 'Par Value', coupon = 'Coupon (%)', maturity_date = 'Maturity' }\n\
         units = { 'coupon_(%)' = 'percent' }\nwith_accrued_interest = ['market_value']\ndate_format = '%b %d, %Y'\n",
    );
    let found = desk.run();
    assert!(figure(&expected, "c3p1.charge") > 1e5);
    assert_close(figure(&found, "c3p1.charge"), figure(&expected, "c3p1.charge"), 1e-6);
    for part in ["as a footer", "book value of 0", "class with no letter"] {
        assert!(found["warnings"].to_string().contains(part), "{part}");
    }
}

/// A zero's duration is its term, and 4% twice a year is 4.04% effective.
#[test]
fn holdings_are_listed_by_kind() {
    let zero = format!(
        "{BOND} coupon=0 maturity_date=2032-12-31 book_value={} market_value=700000",
        1e6 / libm::pow(1.02, 14.0)
    );
    let floater = format!(
        "{BOND} asset_id=F kind=floating coupon=0.04 margin=0 maturity_date=2035-12-31 market_value="
    );
    let desk = holding(1, 0.0, "2035-12-31,1000000", &[&zero, &format!("{floater} rating=A")]);
    let summary = desk.run();
    assert_eq!(summary["holdings"], desk.json(CHECK)["holdings"]);
    assert_eq!(
        [&summary["holdings"][0]["kind"], &summary["holdings"][1]["kind"]],
        ["floating", "bond"]
    );
    assert_close(figure(&summary, "holdings.0.duration"), 0.25, 0.01);
    assert_close(figure(&summary, "holdings.1.duration"), 7.0, 0.001);
    assert_close(figure(&summary, "holdings.1.book_yield"), 0.0404, 1e-12);
    assert_close(figure(&summary, "holdings.1.market_value"), 700_000.0, 1e-6);
    assert!(desk.read("results/report.html").contains("Most borrowing"));
}

#[test]
fn an_unclosed_quote_is_not_taken_for_a_footer() {
    let row = "bond,A,1000000,1000000,,0.05,2035-12-31,,";
    one_payment(
        1,
        0.0,
        "2026-12-31,1040000",
        &format!("A,{row}\n\"Acme Holdings Inc,{row}\nAcme Group of America,{row}"),
    )
    .refuses(CHECK, &["holdings.csv, line 3"]);
}

/// A life of 2.5 years takes the cost of 3, whatever the amount.
#[test]
fn a_holdings_size_does_not_change_its_default_cost() {
    let yields = ["1000000", "123456.78", "777777.77"].map(|par| {
        let cells = format!("default_cost= rating=B coupon=0.06 payments_a_year=1 maturity_date=2028-06-30 par={par} book_value={par} market_value={par}");
        figure(&alone(0.0, &cells).json(CHECK), "holdings.0.book_yield")
    });
    yields.iter().for_each(|&found| assert_close(found, yields[0], 1e-14));
}

#[test]
fn an_account_whose_purchases_have_all_matured_earns_the_one_year_yield() {
    let desk = one_payment(
        9,
        0.03,
        "2027-03-31,1400000\n2045-12-31,-700000",
        "X,amortizing,A,1000000,1000000,,0.0437,2026-12-31,,",
    );
    let yields = desk.add("shortfall = 'borrow'\n").yearly("portfolio_yield");
    assert_close(yields[9], 1.035 * 1.035 - 1.0, 1e-12);
}

/// The cap pays 2% a year from month 4, and the rest earns 7% twice a year.
#[test]
fn a_hedge_adds_no_more_to_the_yield_than_its_own_rate() {
    let on_cash = libm::pow(1.035, 1.0 / 6.0);
    for (notional, added) in [(1e3, 0.02 * 1e3 / 1e6), (1e9, 0.02)] {
        let cap = format!(
            "asset_id=D kind=cap par={notional} book_value=0 coupon=0.05 maturity_date=2030-12-31"
        );
        let desk = holding(
            1,
            0.03,
            "2040-12-31,1000000",
            &["asset_id=C kind=cash book_value=1000000", &cap],
        );
        let found =
            12.0 * (libm::pow(1.0 + desk.yearly("portfolio_yield")[1], 1.0 / 12.0) - on_cash);
        assert!((0.9 * added..=1.000_001 * added).contains(&found), "{found}");
    }
}
