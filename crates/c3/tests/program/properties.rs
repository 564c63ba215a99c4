//! What must hold for any block. The cases are seeded, so every run tries the same ones.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// The example's products on a few made-up contracts and scenarios, without the later passes.
fn block(seed: u32) -> Desk {
    let desk = Desk::example(&format!("--contracts 12 --seed {seed}"));
    let text = desk.read("valuation.toml");
    desk.edit(
        "valuation.toml",
        &text[text.find("[ag43.").unwrap()..text.find("[assumptions]").unwrap()],
        "",
    );
    desk.edit("valuation.toml", "count = 1000", &format!("count = 8\nseed = {seed}"));
    desk.edit("valuation.toml", "horizon_years = 50", "horizon_years = 20");
    desk
}

fn by_scenario(desk: &Desk) -> Sheet {
    desk.run();
    desk.sheet("results/by_scenario.csv")
}

fn rewrite(desk: &Desk, change: impl Fn(&Sheet, &mut Vec<String>) -> Vec<Vec<String>>) {
    let sheet = desk.sheet("inforce.csv");
    let rows = sheet
        .rows
        .iter()
        .flat_map(|row| change(&sheet, &mut row.clone()))
        .map(|row| row.join(",") + "\n");
    desk.write("inforce.csv", sheet.header.join(",") + "\n" + &rows.collect::<String>());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_higher_death_base_never_lowers_death_claims(seed: u32, rise in 1.0..2.0_f64) {
        let desk = block(seed);
        desk.edit("valuation.toml", "dynamic_lapse", "# dynamic_lapse").edit("valuation.toml", "fee = 0.005, ", "");
        let before = by_scenario(&desk).numbers("pv_death_claims");
        rewrite(&desk, |sheet, row| {
            let at = sheet.header.iter().position(|name| name == "death_base").unwrap();
            row[at] = (row[at].parse::<f64>().unwrap() * rise).to_string();
            vec![row.clone()]
        });
        let after = by_scenario(&desk).numbers("pv_death_claims");
        prop_assert!(after.iter().zip(&before).all(|(after, before)| after >= before) && after != before);
    }

    #[test]
    fn splitting_a_row_changes_nothing(seed: u32, share in 0.0..1.0_f64) {
        let desk = block(seed);
        let whole = by_scenario(&desk);
        rewrite(&desk, |_, row| [share, 1.0 - share].iter().zip(["a", "b"]).map(|(count, half)| [&[format!("{count},{half}{}", row[0])], &row[1..]].concat()).collect());
        desk.edit("inforce.csv", "contract_id", "count,contract_id");
        by_scenario(&desk).assert_matches(&whole);
    }

    #[test]
    fn full_reinsurance_leaves_no_net_claims(seed: u32, kind in prop::sample::select(vec!["guarantees", "coinsurance"])) {
        let desk = block(seed);
        let gross = by_scenario(&desk);
        let net = by_scenario(desk.edit("valuation.toml", "[assumptions]", &format!("[[reinsurance]]\nkind = '{kind}'\nshare = 1\n[assumptions]")));
        prop_assert!(gross.numbers("pv_death_claims").iter().any(|&claims| claims > 0.0));
        prop_assert_eq!([net.numbers("pv_death_claims"), net.numbers("pv_living_claims")], [[0.0; 8]; 2]);
        prop_assert_eq!(net.numbers("ag43_gross"), gross.numbers("ag43"));
    }

    /// Every scenario then needs the cash value and the put's price, and no more.
    #[test]
    fn a_matching_put_removes_a_maturity_guarantees_tail(seed: u32, strike in 1.0..1.5_f64, volatility in 0.1..0.3_f64) {
        let desk = plain_case();
        desk.edit("valuation.toml", "death_benefit = {}", "living_benefit = { kind = 'accumulation', term_years = 2 }");
        desk.edit("valuation.toml", "scenarios.files = \"scenarios.csv\"", &format!("scenarios = {{ model = 'airg', count = 40, seed = {seed} }}"));
        desk.edit("inforce.csv", "death_base", "living_base").edit("inforce.csv", "1000,1000", &format!("1000,{}", 1000.0 * strike));
        let spread = |amounts: Vec<f64>| amounts.iter().copied().fold(f64::MIN, f64::max) - amounts.iter().copied().fold(f64::MAX, f64::min);
        prop_assert!(spread(by_scenario(&desk).numbers("ag43")) > 10.0);
        let put = format!("hedges = {{ kind = 'put', index = 'us', notional = 1000, strike = {strike}, expiry = 2027-12-31, volatility = {volatility} }}\nfunds.");
        prop_assert!(spread(by_scenario(desk.edit("valuation.toml", "funds.", &put)).numbers("ag43")) < 1e-9);
    }
}
