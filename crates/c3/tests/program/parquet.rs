//! Parquet, as far as our own writer goes. python/tests has the files of Arrow and polars.

use c3::Table;

use crate::support::*;

#[test]
fn a_parquet_file_gives_what_its_csv_file_does() {
    let desk = plain_case();
    desk.edit("inforce.csv", "1000,1000", "1000.1,1300.7").change("multiple = 0", "multiple = 1");
    let expected = desk.run();
    let file = |age: f64| {
        let texts = [
            ("product", "plain"),
            ("sex", "M"),
            ("issue_date", "2025-12-01"),
            ("contract_id", "A"),
        ];
        let table =
            texts.iter().fold(Table::new(), |table, (name, cell)| table.with_texts(name, [*cell]));
        let numbers = [("issue_age", age), ("fund_equity", 1000.1), ("death_base", 1300.7)];
        let table =
            numbers.iter().fold(table, |table, (name, cell)| table.with_numbers(name, [*cell]));
        table.to_parquet().unwrap()
    };
    desk.change("inforce.csv", "inforce.parquet").write("inforce.parquet", file(60.0));
    assert_eq!(desk.json("run valuation.toml --parquet"), expected);
    let cte = |ending| desk.json(&format!("cte results/by_scenario.{ending} --column vm21"));
    assert_eq!(cte("parquet"), cte("csv"));

    desk.write("inforce.parquet", file(f64::NAN));
    desk.refuses(
        "check valuation.toml",
        &["inforce.parquet, line 2, column issue_age: the cell is blank"],
    );
    desk.write("inforce.parquet", &file(60.0)[..200])
        .refuses("check valuation.toml", &["damaged, cut off"]);
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Desk::new().ok(&format!("completions {shell}")).contains("keep-inputs"), "{shell}");
    }
}
