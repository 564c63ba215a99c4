//! The workbook of `c3 explain`, as its reader meets it. `validation/workbooks.py` recalculates it.

use calamine::{Data, DataType, Reader};

use crate::support::*;

struct Book(Vec<(String, Vec<Vec<Data>>)>);

impl Book {
    fn of(desk: &Desk, flags: &str) -> Self {
        desk.ok(&format!("explain valuation.toml {flags} --out one.xlsx"));
        let sheets = calamine::open_workbook_auto(desk.path("one.xlsx")).unwrap().worksheets();
        Self(
            sheets
                .into_iter()
                .map(|(name, cells)| (name, cells.rows().map(<[Data]>::to_vec).collect()))
                .collect(),
        )
    }

    fn rows(&self, sheet: &str) -> &[Vec<Data>] {
        self.0.iter().find(|(name, _)| name == sheet).map_or(&[], |(_, rows)| rows)
    }

    /// What the first sheet has under a heading, for all years.
    fn total(&self, heading: &str) -> f64 {
        let rows = &self.0[0].1;
        rows[3][rows[2].iter().position(|cell| cell == heading).unwrap()].as_f64().unwrap()
    }
}

#[test]
fn the_contracts_present_values_add_up_to_the_scenarios() {
    let desk = Desk::small_case();
    desk.run();
    let by_scenario = desk.sheet("results/by_scenario.csv");
    let [fees, deaths, living, expenses] = ["fees", "death_claims", "living_claims", "expenses"]
        .map(|name| by_scenario.numbers(&format!("pv_{name}"))[2]);
    let book = |id: &&str| Book::of(&desk, &format!("--contract {id} --scenario 3"));
    let books = Vec::from_iter(desk.sheet("inforce.csv").text("contract_id").iter().map(book));
    for (heading, expected) in [
        ("fees", fees),
        ("claims", deaths + living),
        ("expenses", expenses),
        ("claims and expenses less fees", deaths + living + expenses - fees),
    ] {
        let found =
            books.iter().map(|book| book.total(&format!("Present value of {heading}"))).sum();
        assert!(expected != 0.0);
        assert_close(found, expected, 1e-10 * expected.abs());
    }
}

#[test]
fn the_blocks_story_adds_its_segments_and_ends_at_the_scenarios_amount() {
    let desk = Desk::copy_of(&repository("crates/c3/tests/independent-features"));
    desk.run();
    let (book, by_year) = (Book::of(&desk, "--scenario 2"), desk.sheet("results/by_year.csv"));
    let amount = desk.sheet("results/by_scenario.csv").numbers("vm21")[1];
    assert_close(book.total("Scenario amount"), amount, 1e-10 * amount);
    let years = by_year.numbers("fees").into_iter().zip(by_year.text("scenario"));
    let fees: f64 = years.filter(|&(_, scenario)| scenario == "2").map(|(fees, _)| fees).sum();
    assert_close(book.total("Fees"), fees, 1e-10 * fees);
}

#[test]
fn every_name_in_a_workbook_is_defined() {
    let desk = Desk::copy_of(&repository("crates/c3/tests/independent-features"));
    let inforce = desk.sheet("inforce.csv");
    let contracts = inforce.text("contract_id").into_iter().map(|id| format!("--contract {id}"));
    for flags in contracts.chain([String::new()]) {
        let book = Book::of(&desk, &format!("{flags} --scenario 2"));
        let is_sentence = |cell: &Data| cell.to_string().ends_with('.');
        for sheet in ["Projection", "Scenario", "Rates"] {
            for name in book.rows(sheet).get(1).iter().flat_map(|row| &row[1..]) {
                let is_defined =
                    |row: &Vec<Data>| row[0] == *name && row[1] == sheet && is_sentence(&row[3]);
                assert!(book.rows("Names").iter().any(is_defined), "{name}");
            }
        }
        assert!(book.rows("Assumptions").len() > 3);
        let inputs = ["Contract", "Assumptions"]
            .into_iter()
            .flat_map(|sheet| book.rows(sheet).iter().skip(3));
        inputs.for_each(|row| assert!(is_sentence(row.last().unwrap()), "{row:?}"));
        book.rows("Workings").iter().skip(3).for_each(|row| assert!(!row[2].is_empty(), "{row:?}"));
    }
}

/// Some names are recorded only for rare terms, so the source is read too.
#[test]
fn every_name_in_the_source_is_defined() {
    let code = all_text(&repository("crates/c3-projection/src"))
        + &all_text(&repository("crates/c3-statutory/src"));
    let table = std::fs::read_to_string(repository("crates/c3-report/tables/names.csv")).unwrap();
    let calls = [
        ".named(\"",
        ".named_in(\"",
        ".worked(\"",
        ".result(\"",
        "input(\"",
        "::entry(\"",
        "::step(\"",
    ];
    let mut names = Vec::from_iter(
        calls
            .iter()
            .flat_map(|call| code.split(call).skip(1))
            .filter_map(|rest| rest.split('"').next()),
    );
    assert!(names.len() > 150);
    // `x` is in a unit test.
    names.retain(|name| {
        *name != "x"
            && !table.contains(&format!(",{name},"))
            && !table.contains(&format!(",pv.{name},"))
    });
    assert_eq!(names, [""; 0]);
}

#[test]
fn the_blocks_story_has_its_account_value_under_the_older_rules_too() {
    let desk = Desk::small_case();
    desk.run();
    let accounts = desk.sheet("results/by_year.csv").numbers("account_value");
    let rules = desk
        .read("valuation.toml")
        .lines()
        .find(|line| line.starts_with("rules"))
        .unwrap()
        .to_owned();
    desk.edit("valuation.toml", &rules, "rules = ['ag43']");
    let book = Book::of(&desk, "--scenario 1");
    assert!(book.rows("Story").len() > 10 && book.rows("Story")[2][1] == "Account value");
    for (row, expected) in book.rows("Story")[4..].iter().zip(accounts) {
        assert_close(row[1].as_f64().unwrap(), expected, 1e-10 * expected);
    }
}
