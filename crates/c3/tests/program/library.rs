//! The library gives the program's bits from inputs in memory, and its faults as data.

use c3::{Model, Progress, Rbc, RuleSet, RunOptions, Scenarios, Table, Tail, Valuation, Worse};

use crate::support::*;

/// A file as a caller would hold it: numbers where every cell is one or is blank.
fn in_memory(text: &str) -> Table {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.headers().unwrap().iter().enumerate().fold(Table::new(), |table, (at, name)| {
        let number = |cell: &str| if cell.is_empty() { Ok(f64::NAN) } else { cell.parse() };
        match rows.iter().map(|row| number(&row[at])).collect::<Result<Vec<f64>, _>>() {
            Ok(numbers) => table.with_numbers(name, numbers),
            Err(_) => table.with_texts(name, rows.iter().map(|row| &row[at])),
        }
    })
}

fn example() -> (Desk, Model) {
    let desk = Desk::example("--contracts 12");
    desk.edit("valuation.toml", "count = 1000", "count = 24");
    let mut model = Model::from_toml(&desk.read("valuation.toml")).unwrap();
    model.set_table("inforce.file", &in_memory(&desk.read("inforce.csv")));
    (desk, model)
}

fn run(model: &Model) -> c3::Results {
    Valuation::new(model).unwrap().run(&RunOptions::default()).unwrap()
}

#[test]
fn a_model_gives_the_programs_bits() {
    let (desk, mut model) = example();
    let (summary, results) = (desk.run(), run(&model));
    let reserve = results.reserve(RuleSet::Vm21).unwrap();
    assert_eq!(reserve.value, figure(&summary, "vm21.reserve"));
    assert_eq!(reserve.standard_error, Some(figure(&summary, "vm21.reserve_standard_error")));
    assert_eq!(results.capital(RuleSet::Vm21).unwrap().value, figure(&summary, "vm21.c3"));
    assert_eq!((results.reserve(RuleSet::C3p2), results.capital(RuleSet::C3p1)), (None, None));
    let fees = desk.sheet("results/by_year.csv").numbers("fees");
    assert_eq!(Vec::from_iter(results.by_year("fees").unwrap()), fees);
    let reserves = desk.sheet("results/by_contract.csv").numbers("vm21");
    assert_eq!(results.by_contract().unwrap().numbers("vm21").unwrap().to_vec(), reserves);
    results.write(desk.path("again")).unwrap();
    assert_eq!(desk.read("again/by_scenario.csv"), desk.read("results/by_scenario.csv"));
    desk.refuses("explain again --scenario 1", &["(model)"]);

    let generated = Scenarios::new(&model).unwrap();
    let names = generated.series();
    let names = Vec::from_iter(names.iter().map(String::as_str));
    model.set_scenarios(&Scenarios::from_array(&names, generated.to_array().view()).unwrap());
    assert_eq!(run(&model).by_scenario(), results.by_scenario());

    let amounts = results.by_scenario().numbers("ag43").unwrap();
    let tail = Tail::new((1..).zip(amounts.to_vec()), Worse::Larger).unwrap();
    // Bare amounts cannot say which of those at the floor are the worse.
    let (bare, ranked) = (tail.cte(70.0).unwrap(), results.cte(RuleSet::Ag43).unwrap());
    assert_eq!((bare.value, bare.confidence_interval), (ranked.value, ranked.confidence_interval));
    let amounts_in = |tail: &c3::TailMeasure| {
        Vec::from_iter(
            tail.scenarios.iter().map(|&(number, weight)| (amounts[number as usize - 1], weight)),
        )
    };
    assert_eq!(amounts_in(&bare), amounts_in(&ranked));
}

#[test]
fn a_key_that_is_set_acts_as_it_does_in_the_file() {
    let (desk, _) = example();
    let mut model = Model::read(desk.path("valuation.toml")).unwrap();
    model.set("sensitivities", [serde_json::json!({ "name": "a", "lapse": 2 })]);
    model
        .set("sensitivities.0.lapse", 0.5)
        .set("assumptions.expense_inflation", 0.06)
        .unset("assumptions.expense_inflation");
    let text = desk.read("valuation.toml");
    let kept = text
        .lines()
        .filter(|line| !line.starts_with("expense_inflation"))
        .collect::<Vec<_>>()
        .join("\n");
    desk.write("valuation.toml", kept.split("[[sensitivities]]").next().unwrap());
    desk.add("\n[[sensitivities]]\nname = \"a\"\nlapse = 0.5\n").run();
    assert_eq!(run(&model).summary_json(), desk.read("results/summary.json"));
}

#[test]
fn every_fault_comes_at_once_as_data() {
    let (desk, mut model) = example();
    let rows = desk.read("inforce.csv").replacen(",F,", ",X,", 1);
    let line = 1 + rows.lines().position(|row| row.contains(",X,")).unwrap() as u64;
    let ragged = Table::new().with_numbers("age", [1, 2]).with_numbers("rate", [0.1]);
    model.set_table("inforce.file", &in_memory(&rows)).set("tax_rate", 21).set("format.x", 1);
    model.set("no key", 1).set("name", None::<f64>).set_table("assumptions.annuity_table", &ragged);
    let error = Valuation::new(&model).unwrap_err();
    let places = error
        .faults()
        .iter()
        .map(|one| (one.key.as_deref().or(one.column.as_deref()).unwrap(), one.line));
    let keys = ["assumptions.annuity_table", "format.x", "name", "no key", "tax_rate"];
    assert_eq!(
        Vec::from_iter(places),
        Vec::from_iter(keys.map(|key| (key, None)).into_iter().chain([("sex", Some(line))]))
    );
    assert!(error.is_bad_input() && error.to_string().contains("(inforce.file), line"));
    assert_eq!(Model::from_toml("a = 1\nb = ").unwrap_err().faults()[0].line, Some(2));
}

#[test]
fn an_array_is_checked_as_a_file_is() {
    let (_, mut model) = example();
    let generated = Scenarios::new(&model).unwrap();
    let (names, mut values) = (generated.series(), generated.to_array());
    let names = Vec::from_iter(names.iter().map(String::as_str));
    assert!(Scenarios::from_array(&names[1..], values.view()).unwrap_err().is_bad_input());
    values[[2, 5, names.iter().position(|&name| name == "us").unwrap()]] = f64::NAN;
    model.set_scenarios(&Scenarios::from_array(&names, values.view()).unwrap());
    let error = Valuation::new(&model).unwrap_err().to_string();
    assert!(error.contains("scenario 3, month 5, `us`"), "{error}");
}

#[test]
fn a_run_can_be_followed_and_canceled() {
    let (_, mut model) = example();
    let phase1 = Valuation::read(repository("configs/phase1/valuation.toml")).unwrap();
    let options = |progress: &Progress| {
        let mut options = RunOptions::default();
        options.progress = Some(progress.clone());
        options
    };
    let whole = Progress::new();
    Valuation::new(&model).unwrap().run(&options(&whole)).unwrap();
    assert_eq!(whole.fraction(), 1.0);

    for valuation in [Valuation::new(model.set("scenarios.count", 5000)).unwrap(), phase1] {
        let progress = Progress::new();
        let error = std::thread::scope(|scope| {
            let run = scope.spawn(|| valuation.run(&options(&progress)));
            while progress.fraction() == 0.0 && !run.is_finished() {
                std::thread::yield_now();
            }
            progress.cancel();
            run.join().unwrap().unwrap_err()
        });
        assert!(error.is_canceled() && !error.is_bad_input() && progress.fraction() < 0.99);
    }
}

#[test]
fn rbc_from_holdings_in_memory() {
    let desk = Desk::new();
    let holdings = "asset_id,kind,rating,book_value,issuer\n-B1,bond,BBB,1000,a\nB2,bond,A,500,b\n";
    let keys = "format = 1\ntotal_adjusted_capital = 100\nc1.holdings = \"holdings.csv\"\n";
    let summary = desk.write("rbc.toml", keys).write("holdings.csv", holdings).json("rbc rbc.toml");
    let rbc =
        Rbc::new(Model::from_toml(keys).unwrap().set_table("c1.holdings", &in_memory(holdings)))
            .unwrap();
    assert_eq!(rbc.ratio(), figure(&summary, "ratio"));
    assert_eq!(rbc.total_adjusted_capital() / rbc.authorized_control_level(), rbc.ratio());
    assert_eq!(rbc.by_holding().unwrap().texts("asset_id").unwrap(), ["-B1", "B2"]);
}
