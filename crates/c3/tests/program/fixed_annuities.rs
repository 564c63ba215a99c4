//! The terms of Phase I's deferred and payout annuities, its reinsurance, and its reserves by product.

use libm::pow;

use crate::support::*;

const CHECK: &str = "check valuation.toml";
const MYGA: &str = "kind = 'deferred'\nguarantee_years = 5\nminimum_rate = 0.01\nportfolio_weight = 0\nmaturity_age = 95\nlapse = 0.1\nexcess_lapse = 'none'\n";
const NEW: &str = "sex=M issue_age=60 issue_date=2025-12-31 account=100000 premium=100000 credited_rate=0.04 reference_yield=0.04";

/// One contract of the product `p`, on a flat curve of 7%. A share `q` die each year until 120.
fn block(product: &str, q: f64, cells: &str) -> Desk {
    let desk = Desk::new();
    let head = format!(
        r#"format = 1
valuation_date = 2025-12-31
rules = ["c3p1"]
horizon_years = 8
scenarios = {{ model = "deterministic", curve = {:?}, paths = [{{}}] }}
[c3p1]
inforce.file = "inforce.csv"
assets = {{ file = "holdings.csv", reinvestment = [] }}
allow_any_scale = true
[c3p1.products.p]
valuation_rate = 0.04
mortality.table = "q.csv"
valuation_mortality.table = "q.csv"
"#,
        [0.07; 10]
    );
    let ages = (0..120).map(|age| format!("{age},{q},{q}\n"));
    desk.write("q.csv", format!("age,male,female\n{}120,1,1\n", String::from_iter(ages)));
    desk.write("valuation.toml", format!("{head}{product}\n"));
    desk.write("holdings.csv", "asset_id,kind,book_value\nC,cash,100000\n").contract(cells);
    desk
}

/// A contract's months, with 0 for month 0 and for a blank.
fn explained(desk: &Desk, id: &str) -> impl Fn(&str) -> Vec<f64> + use<> {
    desk.ok(&format!("explain valuation.toml --contract {id} --scenario 1 --out x.csv"));
    let sheet = desk.sheet("x.csv");
    move |column| {
        [""].into_iter().chain(sheet.text(column)).map(|cell| cell.parse().unwrap_or(0.0)).collect()
    }
}

fn cash_values(desk: &Desk, id: &str) -> Vec<f64> {
    let column = explained(desk, id);
    column("surrender_benefits")
        .iter()
        .zip(column("lapses"))
        .map(|(paid, lapses)| paid / lapses)
        .collect()
}

/// In month 18 the charge is 7%, 3.5 years are left, and the Treasury yield is 3 points higher.
#[test]
fn the_forms_and_limits_of_the_adjustment() {
    let account = 1e5 * pow(1.04, 1.5);
    let (charge, linear) = (0.07 * 0.9 * account, -0.105 * account);
    for (terms, adjustment) in [
        ("0.05", -0.05 * account),
        ("{}", linear),
        ("{ spares_free_amount = true, spread = 0.005 }", -0.1225 * 0.9 * account),
        ("{ form = 'geometric' }", account * (pow(1.04 / 1.07, 3.5) - 1.0)),
        ("{ follows = 'declared' }", (0.04 - 0.075) * 3.5 * account),
        ("{ limit = 'charge' }", -charge),
        ("{ limit = 'charge', loss_limit = 'none' }", linear),
        ("{ loss_limit = 'minimum_rate' }", 1e5 * pow(1.01, 1.5) - account),
    ] {
        let keys = format!(
            "{MYGA}surrender_charges = [0.08, 0.07]\nfree_withdrawal = 0.1\nmarket_value_adjustment = {terms}"
        );
        assert_close(
            cash_values(&block(&keys, 0.0, NEW), "A")[18],
            account - charge + adjustment,
            1e-7,
        );
    }
}

#[test]
fn renewal_charges_follow_a_window_of_thirty_days() {
    let keys = "renewal_years = 5\ncharges_restart = true\nsurrender_charges = [0.09, 0.08, 0.07, 0.06, 0.05]\nrenewal_charges = [0.04, 0.03]\n\
        free_window = 'month'\nwindow_lapse = 0.5\nfree_withdrawal = 0.1\nfree_withdrawal_on = 'anniversary'";
    let desk = block(&format!("{MYGA}{keys}"), 0.0, NEW);
    let (paid, column) = (cash_values(&desk, "A"), explained(&desk, "A"));
    let (account, in_force) = (column("account"), column("in_force"));
    for (month, rate, anniversary) in
        [(60, 0.05, 48), (61, 0.0, 60), (62, 0.04, 60), (73, 0.03, 72), (85, 0.0, 84)]
    {
        assert_close(
            paid[month],
            account[month] - rate * (account[month] - 0.1 * account[anniversary]),
            1e-7,
        );
    }
    assert_close(in_force[72] / in_force[60], 0.45, 1e-12);
    desk.change("free_window = 'month'", "").refuses(CHECK, &["window_lapse: has no use without"]);
}

#[test]
fn a_contract_that_renews_on_the_valuation_date_is_reserved_for_its_free_window() {
    let keys =
        format!("{MYGA}renewal_years = 5\ncharges_restart = true\nsurrender_charges = [0.09]");
    let desk = block(&keys, 0.0, &format!("{NEW} issue_date=2020-12-01 credited_rate=0.01"));
    assert_eq!(desk.figure("c3p1.reserves"), 100_000.0);
}

/// The floor grows at 5% and is discounted at 4%, so CARVM waits the 35 years to maturity.
#[test]
fn the_nonforfeiture_value_floors_benefits_and_the_reserve() {
    let keys = format!("{MYGA}surrender_charges = [0.2]\nnonforfeiture.rate = 0.03");
    assert_close(cash_values(&block(&keys, 0.0, NEW), "A")[6], 87_500.0 * 1.03_f64.sqrt(), 1e-7);
    let own =
        block(&keys, 0.0, &format!("{NEW} nonforfeiture_value=99000 nonforfeiture_rate=0.05"));
    assert_close(own.figure("c3p1.reserves"), 99_000.0 * pow(1.05 / 1.04, 35.0), 1e-6);
    block(&keys, 0.0, &format!("{NEW} premium="))
        .refuses(CHECK, &["line 2, column premium", "nonforfeiture value of `p` needs it"]);
}

/// It has 19.5 years to go at 4.5%, against a valuation rate of 4%.
#[test]
fn a_contracts_own_minimum_rate_is_reserved_and_its_own_reserve_is_held_against_that() {
    let cells = "sex=M issue_age=50 issue_date=2000-06-01 account=100000 credited_rate=0.045 minimum_rate=0.045 reserve=104000 count=2";
    let summary = block(MYGA, 0.0, cells).run();
    let reserve = 1e5 * pow(1.045 / 1.04, 19.5);
    assert_close(reserve, 109_804.0, 0.5);
    assert_close(figure(&summary, "c3p1.reserves_by_product.0.gross"), 2.0 * reserve, 1e-6);
    assert_close(
        figure(&summary, "c3p1.reserves_by_product.0.difference"),
        2.0 * reserve - 208_000.0,
        1e-6,
    );
    assert!(warning_codes(&summary).contains(&"reserves_differ"));
    assert!(
        !block(&format!("{MYGA}statement_reserve = 219000"), 0.0, cells).warns("reserves_differ")
    );
}

#[test]
fn coinsurance_takes_its_share_of_benefits_reserves_and_expenses() {
    for (product, cells) in [
        (MYGA, NEW),
        (
            "kind = 'payout'\nlifetime = true\n",
            "sex=F issue_age=70 issue_date=2020-03-01 payment=9000",
        ),
    ] {
        let desk = block(&format!("{product}expense_per_contract = 100"), 0.02, cells);
        let year = || {
            ["reserves", "surrender_benefits", "other_payments", "expenses"]
                .map(|column| desk.yearly(column)[2])
        };
        let gross = year();
        desk.add("[[c3p1.reinsurance]]\nshare = 0.4\nexpense_allowance = 0.5\n");
        for ((net, gross), kept) in year().into_iter().zip(gross).zip([0.6, 0.6, 0.6, 0.8]) {
            assert_close(net, kept * gross, 1e-8);
        }
        desk.add("[[c3p1.reinsurance]]\nshare = 0.7\nproducts = ['p']")
            .refuses(CHECK, &["cede more than all of `p`"]);
    }
}

/// With a fifth dying each year, a life is alive after t years with the chance 0.8^t.
#[test]
fn joint_deferred_advance_and_refund_annuities_by_arithmetic() {
    let value = |paid: &dyn Fn(f64, f64) -> f64| -> f64 {
        (1..=100).map(f64::from).map(|t| 1000.0 * paid(t, pow(0.8, t)) / pow(1.04, t)).sum()
    };
    let reserve = |keys: &str, cells: &str| {
        let keys = format!("kind = 'payout'\nlifetime = true\npayment_every = 'year'\n{keys}");
        block(&keys, 0.2, &format!("sex=M issue_age=20 issue_date=2025-12-01 payment=1000 {cells}"))
            .figure("c3p1.reserves")
    };
    let (joint, deferred) = (
        "joint_sex=F joint_issue_age=20",
        "first_payment_date=2030-12-01 maturity_date=2033-12-01",
    );
    let by_month = |month: u32| {
        let t = f64::from(month) / 12.0;
        let left = 2500.0 - 1000.0 * f64::from((month - 1) / 12);
        left * (pow(0.8, t - 1.0 / 12.0) - pow(0.8, t)) / pow(1.04, t)
    };
    let (for_life, refund) = (value(&|_, p| p), (1..=36).map(by_month).sum::<f64>());
    let once_started = |t: f64, p: f64| {
        if t < 5.0 {
            0.0
        } else if t <= 8.0 {
            pow(0.8, 5.0)
        } else {
            p
        }
    };
    for (found, expected) in [
        (reserve("survivor_share = 0.6", joint), value(&|_, p| p * p + 1.2 * p * (1.0 - p))),
        (
            reserve("reduces_on = 'primary_death'", &format!("{joint} survivor_share=0.5")),
            value(&|_, p| p + 0.5 * p * (1.0 - p)),
        ),
        (
            reserve("", deferred),
            value(&|t, p| {
                if t < 5.0 {
                    0.0
                } else if t <= 8.0 {
                    1.0
                } else {
                    p
                }
            }),
        ),
        (reserve("certain_once_started = true", deferred), value(&once_started)),
        (
            reserve("increase = 0.1\nin_advance = true", "issue_date=2025-12-31"),
            1000.0 + value(&|t, p| p * pow(1.1, t)),
        ),
        (reserve("increase = 0.1\nin_advance = true", ""), value(&|t, p| p * pow(1.1, t - 1.0))),
        (reserve("cash_refund = true", "premium=2500"), for_life + refund),
        (
            reserve(
                "cash_refund = true\nin_advance = true",
                "premium=4500 issue_date=2024-12-01 issue_age=19",
            ),
            for_life + refund,
        ),
    ] {
        assert_close(found, expected, 1e-7);
    }
}

fn lifelib(point: &str) -> Desk {
    Desk::copy_of(&reference_data(&format!("lifelib/fixed/lifelib-{point}")))
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn lifelibs_deferred_annuities_match_in_account_and_surrender_value() {
    let both = "free_window = 'month'\nfree_withdrawal_on = 'anniversary'\nnonforfeiture.rate = 0.028\nmarket_value_adjustment.spares_free_amount = true";
    for (point, old, new) in [
        (
            "myga-2",
            " = 0.09\n",
            ".limit = 'charge'\nrenewal_charges = [0.05, 0.04, 0.03, 0.02, 0.01]\n",
        ),
        ("myga-3", " = 0.2\n", ".loss_limit = 'minimum_rate'\n"),
    ] {
        let desk = lifelib(point);
        desk.change(&format!("adjustment{old}"), &format!("adjustment{new}")).add(both);
        desk.edit("inforce.csv", "yield\nP,", "yield,premium\nP,").edit(
            "inforce.csv",
            "0.05",
            "0.05,100000",
        );
        let (expected, column) = (desk.sheet("expected.csv"), explained(&desk, "P"));
        let ours = [column("account"), cash_values(&desk, "P"), column("nonforfeiture_value")];
        for (name, ours) in ["av_lifelib", "sv_lifelib", "floor_lifelib"].into_iter().zip(ours) {
            for (month, expected) in
                expected.numbers("month").into_iter().zip(expected.numbers(name))
            {
                assert_close(ours[month as usize], expected, 0.005);
            }
        }
    }
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn lifelibs_payout_annuities_match_in_the_value_of_their_payments() {
    let desk = lifelib("spia");
    desk.set("c3p1.products.rising", "survivor_share = 0.6666666667");
    // The stated values are of 56 years' payments, and the second life has two more.
    let summary = desk.change("horizon_years = 56", "horizon_years = 60").run();
    for (id, product, expected) in
        [("P7", "level", 91_006.99), ("P8", "rising", 141_732.84), ("P15", "certain", 54_947.76)]
    {
        let payments = explained(&desk, id)("other_payments");
        let value = payments
            .iter()
            .zip(0..)
            .map(|(paid, month)| paid / pow(1.045, f64::from(month) / 12.0));
        assert_close(value.clone().take(12 * 56 + 1).sum(), expected, 0.005);
        let own = summary["c3p1"]["reserves_by_product"]
            .as_array()
            .unwrap()
            .iter()
            .find(|one| one["product"] == product);
        assert_close(figure(own.unwrap(), "net"), value.sum(), 1e-6);
    }
}

/// Its policy year ends in the base year, so only the next one is improved. The table ends a year later.
#[test]
fn a_life_policys_year_takes_the_improvement_of_the_year_in_which_it_ends() {
    let keys = "kind = 'life'\nlapse = 0\nexcess_lapse = 'none'\nvaluation_mortality.improvement = 'scale.csv'\nvaluation_mortality.base_year = 2025";
    let desk =
        block(keys, 0.4, "sex=M issue_age=118 issue_date=2024-12-01 face=1000 credited_rate=0.1");
    desk.write("scale.csv", "age,male,female\n118,0.05,0.05\n119,0.05,0.05\n120,0,0\n")
        .change("2025-12-31", "2025-09-30");
    let (next, this) = (1.0 / 1.04, (0.4 + 0.6 / 1.04) / 1.04);
    assert_close(desk.figure("c3p1.reserves"), 1000.0 * (0.25 * this + 0.75 * next), 1e-9);
}
