//! The guide's commands and the recipes, run as a reader would run them.

use std::fs;

use crate::support::*;

/// The contents of a page's fenced blocks, each with the words after its opening fence.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(repository(page)).unwrap();
    let blocks = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    blocks.map(|(kind, lines)| (kind.to_owned(), lines.to_owned())).collect()
}

/// Each line that is shown must have been printed, in that order. `...` stands for what is left out.
fn assert_shown(shown: &str, printed: &str) {
    let words = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ").replace('\\', "/");
    let mut lines = printed.lines().map(words);
    for line in shown.lines().map(words).filter(|line| !line.is_empty() && line != "...") {
        let is_it = |other: String| {
            line.strip_suffix("...").map_or(other == line, |start| other.starts_with(start))
        };
        assert!(lines.any(is_it), "`{line}` is not in its place in:\n{printed}");
    }
}

/// Runs a page's `console` blocks, makes the edits of its `diff` blocks, and holds its `toml` blocks to the file.
/// The outputs on a page are a snapshot of our own.
fn follow(page: &str, desk: &Desk) -> usize {
    let mut commands = 0;
    for (kind, block) in blocks(page) {
        match kind.as_str() {
            "console" => {
                for step in format!("\n{block}").split("\n$ c3 ").skip(1) {
                    let (words, shown) = step.split_once('\n').unwrap_or((step, ""));
                    let Finished { code, stdout, stderr } = desk.c3(words);
                    assert_eq!(code != 0, shown.starts_with("error:"), "{words}: {stderr}");
                    assert_shown(shown, &(stdout + &stderr));
                    commands += 1;
                }
            }
            "diff" => {
                let side = |sign| block.lines().filter_map(move |line| line.strip_prefix(sign));
                side('-')
                    .zip(side('+'))
                    .for_each(|(old, new)| _ = desk.edit("valuation.toml", old, new));
            }
            "toml" => assert_shown(&block, &desk.read("valuation.toml")),
            _ => {}
        }
    }
    commands
}

#[test]
#[ignore = "is slow"]
fn the_guide_prints_what_it_shows() {
    assert!(follow("docs/guide.md", &Desk::copy_of(&repository("configs/company"))) >= 8);
}

#[test]
#[ignore = "is slow"]
fn the_readme_shows_what_the_example_prints() {
    let desk = Desk::copy_of(&repository("configs/year-end-2025"));
    let printed = desk.ok("run valuation.toml");
    let summary = serde_json::from_str(&desk.read("results/summary.json")).unwrap();
    let tied = format!("{} of the 300 scenarios", figure(&summary, "vm21.cte.at_floor"));
    assert!(fs::read_to_string(repository("docs/audit.md")).unwrap().contains(&tied), "{tied}");
    let (_, shown) = blocks("README.md").into_iter().find(|(kind, _)| kind == "text").unwrap();
    assert!(shown.contains("capital"));
    assert_shown(&shown, &printed);
}

/// Equities halve and stay there, except for the earnings benefit, which needs them to double.
#[test]
fn every_recipe_runs_and_pays_claims() {
    let recipes = Vec::from_iter(blocks("docs/recipes.md").into_iter().map(|(_, block)| block));
    assert!(recipes.len() >= 15);
    let desk = Desk::new();
    let row = |scenario, month| {
        format!("0.03,0.04,{}", if month != 1 { 0.0 } else { [-0.5, 1.0][scenario - 1] })
    };
    desk.write("scenarios.csv", long_file("ust_1y,ust_10y,us", 2, 360, row));
    for recipe in recipes {
        let (table, name) = recipe[1..recipe.find(']').unwrap()].split_once('.').unwrap();
        let (side, claims) = if table == "death_riders" {
            ("death", "pv_death_claims")
        } else {
            ("living", "pv_living_claims")
        };
        desk.write(
            "valuation.toml",
            format!(
                "format = 1\nvaluation_date = 2025-12-31\nrules = ['vm21']\nhorizon_years = 30\ninforce.file = 'inforce.csv'\n\
                 scenarios.files = 'scenarios.csv'\nfunds.stock.mix = {{ us = 1.0 }}\nplans.B = {{ maturity_age = 95, me_charge = 0.013 }}\n\
                 [assumptions]\nmortality.table = '2012-iam-basic'\nannuity_table = '2012-iar'\nlapse = [0.02]\nincome_election = 0.1\n\
                 withdrawal_start_age = 66\n{recipe}"
            ),
        );
        desk.write(
            "inforce.csv",
            format!(
                "contract_id,plan,{side}_rider,sex,issue_date,issue_age,premium,fund_stock,{side}_base,withdrawal_balance\n\
                 1,B,{name},F,2023-06-15,62,100000,100000,100000,100000\n"
            ),
        );
        assert!(!warning_codes(&desk.run()).contains(&"unused_key"), "{name}");
        let claims = desk.sheet("results/by_scenario.csv").numbers(claims);
        assert!(claims[0] > 100.0 && (name != "EEB" || claims[1] > 100.0), "{name}: {claims:?}");
    }
}
