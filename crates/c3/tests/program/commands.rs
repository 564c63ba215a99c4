//! `init`, `sample`, `check` and `cte`, and what `run` says of its limits.

use crate::support::*;

#[test]
fn the_example_is_what_init_writes() {
    let desk = Desk::new();
    desk.ok("init . --contracts 5000");
    let example = Desk::copy_of(&repository("configs/year-end-2025"));
    for name in ["valuation.toml", "inforce.csv"] {
        assert!(desk.read(name) == example.read(name), "{name} differs");
    }
    let checked = desk.json("check valuation.toml");
    assert_eq!((figure(&checked, "contracts"), warning_codes(&checked)), (5000.0, vec![]));
    desk.refuses("init .", &["exists already"]);
}

#[test]
fn a_sample_needs_no_inforce_file_and_passes_the_checks() {
    let desk = Desk::small_case();
    std::fs::remove_file(desk.path("inforce.csv")).unwrap();
    desk.ok("sample valuation.toml --contracts 300 --seed 7 --out inforce.csv");
    assert_eq!(figure(&desk.json("check valuation.toml"), "contracts"), 300.0);
}

/// Source: the Academy's C-3 Phase II report, June 2005.
#[test]
fn cte_gives_the_published_example_from_either_side() {
    let losses = [0, 0, 0, 3, 7, 12, 22, 38, 58, 100].into_iter().chain([-5; 90]);
    let rows: String = losses.map(|loss| format!("{loss},{}\n", -loss)).collect();
    let desk = Desk::new();
    desk.write("x.csv", format!("loss,surplus\n{rows}"));
    for (flags, level, value) in
        [("loss", 90.0, 24.0), ("loss", 95.0, 46.0), ("surplus --smaller-is-worse", 90.0, -24.0)]
    {
        let cte = desk.json(&format!("cte x.csv --level {level} --column {flags}"));
        assert_eq!((figure(&cte, "level"), figure(&cte, "value")), (level, value));
        assert_eq!(figure(&cte, "scenarios.0.scenario"), 10.0);
        assert!(figure(&cte, "standard_error") > 0.0);
    }
    desk.refuses("cte x.csv --column loss --level 0.9", &["write 90 for 90%"]);
    desk.refuses("cte x.csv --column los", &["did you mean `loss`?"]);
}

#[test]
fn a_result_says_what_it_lacks() {
    let desk = plain_case();
    desk.edit("inforce.csv", "1000,1000", "1000,1500");
    let summary = desk.run();
    for code in ["missing_part", "thin_tail", "sampling_unknown", "horizon_cuts_guarantees"] {
        assert!(warning_codes(&summary).contains(&code), "{code}");
    }
    assert!(desk.c3("run valuation.toml").stderr.contains("lacks its standard scenario"));
}

#[test]
fn a_subset_is_called_picked_and_other_levels_are_reported() {
    let desk = Desk::example("--contracts 5");
    desk.edit("valuation.toml", "count = 1000", "subset = 50");
    let summary =
        desk.edit("valuation.toml", "[inforce]", "[tail]\ncte_levels = [0]\n[inforce]").run();
    assert!(warning_codes(&summary).contains(&"picked_scenarios"));
    let amounts = desk.sheet("results/by_scenario.csv").numbers("ag43");
    assert_close(
        figure(&summary, "ag43.other_ctes.0.value"),
        amounts.iter().sum::<f64>() / 50.0,
        1e-6,
    );
}

/// The contract matures at 95, 35 years on.
#[test]
fn the_horizon_defaults_to_the_last_contracts_end() {
    let desk = plain_case();
    desk.edit("valuation.toml", "horizon_years = 2", "");
    desk.refuses("check valuation.toml", &["a horizon of 35 years"]);
}

#[test]
fn a_slip_in_out_loses_no_input() {
    let desk = plain_case();
    let inforce = desk.read("inforce.csv");
    for words in [
        "explain valuation.toml --scenario 1 --out ./inforce.csv",
        "scenarios convert scenarios.csv --years 1 --out scenarios.csv",
        "scenarios pick valuation.toml --size 1 --out scenarios.csv",
    ] {
        desk.refuses(words, &["is an input"]);
    }
    for _ in 0..2 {
        desk.ok("sample valuation.toml --contracts 5 --out inforce.csv");
    }
    assert_eq!(desk.read("inforce.csv.1.bak"), inforce);
    assert_eq!(desk.sheet("inforce.csv").rows.len(), 5);
}

#[test]
fn an_export_is_packed_by_its_name_and_says_when_it_renumbers() {
    let desk = plain_case();
    desk.ok("scenarios convert scenarios.csv --out packed.csv.gz");
    assert!(std::fs::read(desk.path("packed.csv.gz")).unwrap().starts_with(&[0x1f, 0x8b]));
    let renumbers = |numbers: &str| {
        let words =
            format!("scenarios convert packed.csv.gz --numbers {numbers} --layout airg --out a");
        let finished = desk.c3(&words);
        assert_eq!(finished.code, 0, "{}", finished.stderr);
        finished.stderr.contains("scenario 2 becomes 1")
    };
    assert!(renumbers("2") && !renumbers("1-2"));
}

#[test]
fn a_row_of_totals_is_never_the_worst_scenario() {
    let desk = Desk::new();
    for rows in ["1,5\n2,7\nAverage,6", "1,5\n2,7\n,12", "S1,5\nS2,7\nTotal,12"] {
        desk.write("x.csv", format!("path,loss\n{rows}\n"));
        desk.refuses("cte x.csv --column loss", &["line 4, column path", "row of totals"]);
    }
}
