//! Terms and cells that a product cannot use are refused, or named.

use crate::support::*;

const CHECK: &str = "check valuation.toml";

/// The plain case, with one more cell in its row.
fn with_cell(desk: Desk, column: &str, cell: &str) -> Desk {
    desk.edit("inforce.csv", "\n", &format!(",{column}\n"));
    desk.write("inforce.csv", format!("{},{cell}\n", desk.read("inforce.csv").trim_end()));
    desk
}

fn with_transaction(desk: Desk, row: &str) -> Desk {
    desk.edit("valuation.toml", "inforce.file", "inforce.transactions = 't.csv'\ninforce.file");
    desk.write("t.csv", format!("contract_id,date,withdrawal\n{row}\n"));
    desk
}

fn immediate_annuity(floor: &str) -> Desk {
    let desk = plain_case();
    desk.edit("valuation.toml", "maturity_age = 95\n", "");
    desk.edit("valuation.toml", "lapse = [0]", "lapse = [0]\nannuity_table = 'annuity-2000'");
    desk.add(&format!(
        "living_benefit = {{ kind = 'payout', assumed_rate = 0.03, valuation_rate = 0.04{floor} }}\n"
    ));
    desk
}

fn warnings(desk: &Desk) -> String {
    desk.run()["warnings"].to_string()
}

#[test]
fn an_immediate_annuity_refuses_a_deferred_annuitys_terms() {
    immediate_annuity("").ok(CHECK);
    immediate_annuity(", ratchet = true").refuses(CHECK, &["is a yearly income"]);
    immediate_annuity(", rollup = 0.02, rollup_cap = 2").refuses(CHECK, &["is a yearly income"]);
    immediate_annuity("")
        .add("surrender_charges = [0.05]")
        .refuses(CHECK, &["cannot be surrendered"]);
    with_cell(immediate_annuity(""), "annual_premium", "5")
        .refuses(CHECK, &["line 2, column annual_premium: an immediate annuity takes no premiums"]);
    with_transaction(immediate_annuity(""), "A,2026-03-01,5")
        .refuses(CHECK, &["t.csv, line 2, column contract_id: an immediate annuity takes no"]);
}

#[test]
fn a_treaty_that_takes_an_annuitys_mortality_result_is_named() {
    for (benefit, is_named) in [("death", true), ("living", false)] {
        let treaty =
            format!("[[reinsurance]]\nkind = 'guarantees'\nshare = 1\nbenefits = ['{benefit}']");
        assert_eq!(
            warnings(immediate_annuity("").add(&treaty)).contains("mortality_ceded"),
            is_named
        );
    }
}

#[test]
fn an_amount_for_a_feature_that_the_product_lacks_is_named() {
    for (column, words) in [
        ("death_rollup_cap", "roll-up cap"),
        ("death_bonus_base", "bonus base"),
        ("death_highest_quarter", "highest quarter"),
        ("withdrawal_base", "withdrawal base"),
        ("late_floor", "late floor"),
    ] {
        assert!(warnings(&with_cell(plain_case(), column, "5")).contains(words), "{column}");
        assert!(!warnings(&with_cell(plain_case(), column, "0")).contains(words), "{column}");
    }
}

#[test]
fn a_transaction_that_is_too_late_or_too_early_is_named() {
    for (date, is_late) in [("2060-12-31", false), ("2061-01-01", true)] {
        let desk = with_transaction(plain_case(), &format!("A,{date},5"));
        assert_eq!(warnings(&desk).contains("after their contract matures"), is_late);
    }
    for (date, is_early) in [("2026-12-01", true), ("2027-01-01", false)] {
        let desk = with_cell(
            with_transaction(plain_case(), &format!("A,{date},5")),
            "living_base",
            "1000",
        );
        desk.edit("valuation.toml", "lapse = [0]", "lapse = [0]\nwithdrawal_start_age = 65");
        desk.add("living_benefit = { kind = 'withdrawal', lifetime = false, withdrawal_rates = { 61 = 0.05 } }");
        assert_eq!(warnings(&desk).contains("fixes that rate"), is_early);
    }
}
