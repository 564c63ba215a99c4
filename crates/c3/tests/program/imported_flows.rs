//! Asset cash flows from another system.

use crate::support::*;

const CHECK: &str = "check valuation.toml";

/// The example on a few scenarios, with every tenth of its public bonds.
fn example() -> Desk {
    let desk = Desk::copy_of(&repository("configs/phase1"));
    let text = desk.read("valuation.toml");
    desk.write("valuation.toml", text.split("[[sensitivities]]").next().unwrap());
    desk.change("count = 200", "count = 5").change("horizon_years = 30", "horizon_years = 12");
    for (name, kept) in [("holdings.csv", "B0"), ("inforce.csv", "F0")] {
        let text = desk.read(name);
        let rows =
            text.lines().enumerate().filter(|(at, row)| at % 10 == 0 || !row.starts_with(kept));
        desk.write(name, String::from_iter(rows.map(|(_, row)| format!("{row}\n"))));
    }
    desk.set("c3p1", "allow_any_scale = true");
    desk
}

/// Writes out the flows of the holdings, and has those holdings take them. The ABS stay as they were.
fn import_again(desk: &Desk) {
    desk.ok("asset-flows valuation.toml --out exported.csv");
    let (exported, holdings) = (desk.sheet("exported.csv"), desk.read("holdings.csv"));
    let ids = std::collections::BTreeSet::from_iter(exported.text("asset_id"));
    let with_id = |row: &str| match row.split(',').next().unwrap() {
        "asset_id" => format!("{row},flows_id\n"),
        id => format!("{row},{}\n", if ids.contains(id) { id } else { "" }),
    };
    desk.write("holdings.csv", String::from_iter(holdings.lines().map(with_id)));
    desk.change("\"asset_flows.csv\"", "[\"asset_flows.csv\", \"exported.csv\"]");
}

fn assert_same(found: &[f64], expected: &[f64]) {
    assert!(found.len() == expected.len() && expected.iter().any(|&amount| amount != 0.0));
    for (found, expected) in found.iter().zip(expected) {
        assert_close(*found, *expected, 1e-9 * expected.abs());
    }
}

#[test]
fn exported_flows_give_the_same_scores_in_any_order() {
    let desk = example();
    desk.set("c3p1", "skip_year_zero = true");
    let results = || {
        let assets = desk.yearly("assets");
        [desk.sheet("results/by_scenario.csv").numbers("c3p1"), assets].concat()
    };
    let expected = results();
    assert!(desk.sheet("results/c3p1_by_year.csv").numbers("sales").iter().any(|&sold| sold > 0.0));
    import_again(&desk);
    assert_same(&results(), &expected);

    let text = desk.read("exported.csv");
    let mut lines = Vec::from_iter(text.lines());
    lines[1..].reverse();
    desk.write("exported.csv", lines.join("\n") + "\n");
    assert_same(&results(), &expected);
}

#[test]
fn a_general_account_takes_the_same_assets_and_shows_its_trades() {
    let (desk, fixed) = (
        one_contract(
            GLWB,
            "sex=M issue_age=70 issue_date=2015-06-01 fund_equity=60000 living_base=150000 withdrawal_start_age=80",
        ),
        example(),
    );
    for name in ["holdings.csv", "schedules.csv", "asset_flows.csv"] {
        desk.write(name, fixed.read(name));
    }
    desk.change("2026-12-31", "2025-12-31").change("earned_spread = 0.005", "horizon_years = 20");
    desk.change("count = 200", "count = 6").set("products.p", "maturity_age = 100");
    desk.add(
        "[general_account]\nfile = 'holdings.csv'\nschedules = 'schedules.csv'\ncash_flows = \"asset_flows.csv\"\n\
         returns = { common_stock = 'small', other_invested = 0.07 }\nsale_order = { purchases = 2 }\nreinvestment = [{ rating = 'A', years = 5 }]\n",
    );
    let results = || {
        let summary = desk.run();
        assert_eq!(summary["holdings"][0]["account"], "general_account");
        let sales = desk.sheet("results/general_account_by_year.csv").numbers("sales");
        assert_eq!(sales.len(), 6 * 21);
        [figure(&summary, "vm21.reserve"), sales.iter().sum()]
    };
    let expected = results();
    assert!(expected[1] > 1000.0);
    import_again(&desk);
    assert_same(&results(), &expected);
}

/// A million against as much in two years, with no tax, as rates stay level and as they rise. `flows` are by month.
fn clo(header: &str, flows: impl Fn(usize) -> String) -> Desk {
    let desk = one_payment(2, 0.03, "2027-12-31,1081600", "");
    desk.change("rules =", "tax_rate = 0\nrules =").change("paths = [", "paths = [{}, ");
    desk.add("cash_flows = 'clo.csv'\n");
    desk.write("holdings.csv", "asset_id,kind,book_value,market_value,flows_id\nA,clo,600000,600000,G\nB,clo,400000,400000,G\n");
    desk.write("clo.csv", format!("{header}\n{}", String::from_iter((1..=24).map(flows))));
    desk
}

/// It pays 100,000 of interest at the end, but in the second scenario loses a tenth of its principal.
fn by_scenario() -> Desk {
    clo("scenario,asset_id,month,principal,interest,losses,book_value,market_value", |month| {
        match month {
            24 => "1,G,24,1000000,100000,,0,0\n2,G,24,900000,100000,100000,0,0\n".into(),
            _ => format!("1,G,{month},0,0,,1000000,990000\n2,G,{month},0,0,,1000000,800000\n"),
        }
    })
}

#[test]
fn each_scenario_has_its_own_flows() {
    let desk = by_scenario();
    let [surplus, market] = ["surplus", "market_value"].map(|column| desk.yearly(column));
    assert_close(surplus[2], 18_400.0, 1e-6);
    assert_close(surplus[5], -81_600.0, 1e-6);
    assert_close(market[4], 800_000.0, 1e-6);
}

#[test]
fn a_fixed_schedule_is_valued_as_the_bond_that_it_is() {
    let desk = clo("asset_id,date,principal,interest,book_value", |month| {
        let (principal, interest) =
            (if month == 24 { 1e6 } else { 0.0 }, if month % 6 == 0 { 25e3 } else { 0.0 });
        format!(
            "G,{}-{:02}-15,{principal},{interest},{}\n",
            2026 + (month - 1) / 12,
            (month - 1) % 12 + 1,
            1e6 - principal
        )
    });
    desk.change("[{ rating = \"A\", years = 5, spread = 0.005 }]", "[]\ndefault_costs = { A = 0 }");
    let market = desk.yearly("market_value");
    // December's coupon is not a month's income.
    assert_close(desk.yearly("portfolio_yield")[1], 0.051, 0.001);
    desk.change("cash_flows = 'clo.csv'", "");
    desk.write("holdings.csv", table_of(&["asset_id=A kind=bond rating=A par=1e6 book_value=1e6 market_value=1e6 coupon=0.05 maturity_date=2027-12-31"]));
    assert_same(&market[..5], &desk.yearly("market_value")[..5]);
}

#[test]
fn a_stated_book_yield_holds_from_the_start() {
    let row = |month| format!("G,{month},0,4000,1000000,0.031\n");
    let desk = clo("asset_id,month,principal,interest,book_value,book_yield", row);
    assert_close(desk.yearly("portfolio_yield")[0], 0.031, 1e-12);
}

#[test]
fn flows_that_are_not_whole_are_refused_by_place_and_cause() {
    for (old, new, message) in [
        (
            "2,G,5,0,0,,1000000",
            "2,G,5,0,0,,999000",
            "clo.csv, line 11, column book_value: `G` in scenario 2 does not roll forward in month 5",
        ),
        (
            "1,G,7,0,0,,1000000,990000\n",
            "",
            "line 15: `G` in scenario 1 has month 8, but no month 7",
        ),
        ("2,G,24,900000,100000,100000,0,0\n", "", "line 47: `G` in scenario 2 has no month 24"),
        ("1,G,3,", "1,G,2,", "line 6: an earlier row also has month 2 of `G` in scenario 1"),
        ("1,G,3,", "1,H,3,", "line 6, column asset_id: no holding takes the flows of `H`"),
        ("1,G,3,0", "1,G,3,", "line 6, column principal: the cell is blank"),
        (
            "1,G,1,",
            "1,G,0,0,0,,900000,900000\n1,G,1,",
            "opens at 900,000.00, but its holdings' book value is 1,000,000.00",
        ),
        (",market_value", ",price", "a file with scenarios needs it"),
    ] {
        by_scenario().edit("clo.csv", old, new).refuses(CHECK, &[message]);
    }
    by_scenario()
        .change("paths = [", "paths = [{}, ")
        .refuses(CHECK, &["there are no rows for `G` in scenario 3"]);
    by_scenario()
        .edit("holdings.csv", "\nB,", "\nC,abs,5,5,\nB,")
        .refuses(CHECK, &["holdings.csv, line 3: `cash_flows` has no rows for `C`"]);
    by_scenario()
        .edit("holdings.csv", "400000,G", ",G")
        .refuses(CHECK, &["`G` needs a `market_value`"]);
    let test = "[[sensitivities]]\nname = 'x'\n";
    assert!(by_scenario().add(test).add("curve_shift = 0.01").warns("imported_flows_fixed"));
    by_scenario()
        .add(test)
        .add("scenarios = { model = 'airg', count = 2 }")
        .refuses(CHECK, &["valuation's own scenarios"]);
}

#[test]
fn fixed_liability_flows_cannot_be_by_scenario() {
    let desk = by_scenario();
    desk.write("flows.csv", "Scenario,date,amount\n1,2027-12-31,1081600\n2,2026-12-31,1040000\n");
    desk.refuses(
        CHECK,
        &["flows.csv, line 1, column Scenario: these liabilities are the same in every scenario"],
    );
}

#[test]
fn a_test_on_other_scenarios_gives_what_a_run_on_them_does() {
    let (desk, other) = (example(), "{ model = 'phase1-1999', count = 7 }");
    let summary = desk.add(&format!("[[sensitivities]]\nname = 'x'\nscenarios = {other}\n")).run();
    desk.change("model = \"airg\"", "model = 'phase1-1999'").change("count = 5", "count = 7");
    let expected = desk.figure("c3p1.charge");
    assert!(expected != figure(&summary, "c3p1.charge"));
    assert_eq!(summary["sensitivities"][0]["figures"]["c3p1.charge"], expected);
}
