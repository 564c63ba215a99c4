//! From one quarter to the next: kept inputs, and why the reserve moved.

use std::fs;

use serde_json::Value;

use crate::company::{DECEMBER, set_line, small_company};
use crate::support::{Desk, figure};

const FILE: &str = "valuation.toml";
const COMPARE: &str = "compare a b --attribute";

/// Its expenses lift the reserves off the cash value, where most changes would not show.
fn costly_company() -> Desk {
    let desk = small_company();
    set_line(&desk, "rules =", "rules = ['ag43', 'vm21']");
    set_line(&desk, "expense_per_contract =", "expense_per_contract = 4000");
    desk
}

fn cents(json: &Value) -> i64 {
    (100.0 * json.as_f64().unwrap()).round() as i64
}

/// Runs the desk, changes it in place, and runs it again.
fn attribution(desk: &Desk, change: impl Fn(&Desk)) -> Value {
    desk.ok("run valuation.toml --out a --keep-inputs");
    change(desk);
    desk.ok("run valuation.toml --out b");
    desk.json(COMPARE)
}

/// The steps and the parts of `inforce` that move any figure.
fn moving(comparison: &Value) -> Vec<&str> {
    let steps = comparison["attribution"].as_array().unwrap();
    let all = steps[0]["parts"].as_array().into_iter().flatten().chain(&steps[1..]);
    let moves = |step: &&Value| {
        step["figures"].as_object().unwrap().values().any(|amount| cents(amount) != 0)
    };
    all.filter(moves).map(|step| step["step"].as_str().unwrap()).collect()
}

#[test]
fn september_to_december_adds_up_to_the_cent() {
    let desk = costly_company();
    let december = desk.read(FILE);
    desk.edit(FILE, DECEMBER, "VAEXT_20260930.csv").edit(FILE, "2026-12-31", "2026-09-30");
    set_line(
        &desk,
        "curve =",
        "curve = [0.0371, 0.0366, 0.0360, 0.0362, 0.0368, 0.0383, 0.0401, 0.0424, 0.0481, 0.0486]",
    );
    let comparison = attribution(&desk, |desk| {
        fs::remove_file(desk.write(FILE, &december).path("VAEXT_20260930.csv")).unwrap();
    });
    assert_eq!(moving(&comparison), ["exits", "time", "accounts", "new_business", "scenarios"]);
    let steps = &comparison["attribution"];
    for path in ["cash_value", "vm21.reserve", "vm21.excess_over_cash_value", "vm21.c3"] {
        let total = |steps: &Value| {
            steps.as_array().unwrap().iter().map(|step| cents(&step["figures"][path])).sum::<i64>()
        };
        let pair = comparison["figures"]
            .as_array()
            .unwrap()
            .iter()
            .find(|pair| pair["name"] == path)
            .unwrap();
        assert_eq!(total(steps), cents(&pair["b"]) - cents(&pair["a"]));
        assert_eq!(total(&steps[0]["parts"]), cents(&steps[0]["figures"][path]));
    }
    desk.ok(&format!("{COMPARE} --out why"));
    assert_eq!(
        desk.read("why/attribution.html").matches("<svg").count(),
        steps[0]["figures"].as_object().unwrap().len()
    );
    assert!(desk.path("why/attribution.xlsx").is_file());
}

#[test]
fn extracts_that_differ_in_one_way_move_in_that_step_alone() {
    let row = |desk: &Desk| desk.read(DECEMBER).lines().nth(2).unwrap().to_owned() + "\n";
    let alone = |step: &str, cash_value: Option<f64>, change: &dyn Fn(&Desk)| {
        let comparison = attribution(&costly_company(), change);
        assert_eq!(moving(&comparison), [step]);
        let found = comparison["attribution"][0]["figures"]["cash_value"].as_f64().unwrap();
        assert!(cash_value.is_none_or(|expected| (found - expected).abs() < 0.005), "{found}");
    };
    alone("exits", Some(-22281.65), &|desk| {
        _ = desk.edit(DECEMBER, "0004267906,A", "0004267906,T")
    });
    alone("new_business", Some(22281.65), &|desk| {
        desk.write(DECEMBER, desk.read(DECEMBER) + &row(desk).replace("0004267906", "NEW"));
    });
    alone("accounts", Some(-2000.0), &|desk| {
        desk.edit(DECEMBER, "22281.65,22281.65", "20281.65,20281.65")
            .edit(DECEMBER, "3459.88", "1459.88");
    });

    // The same extract a quarter later. Its cash values would be stale, and the scenarios would move with the date.
    let desk = costly_company();
    for start in ["as_of_date =", "cash_value ="] {
        set_line(&desk, start, "");
    }
    desk.edit(FILE, DECEMBER, "VAEXT_20260930.csv").edit(FILE, "2026-12-31", "2026-09-30");
    let comparison = attribution(&desk, |desk| _ = desk.edit(FILE, "2026-09-30", "2026-12-31"));
    assert_eq!(moving(&comparison), ["time"]);
}

#[test]
fn a_changed_sheet_is_attributed_to_the_keys_that_read_it() {
    let desk = costly_company();
    set_line(
        &desk,
        "partial_withdrawal =",
        "partial_withdrawal = { file = 'own.csv', rates = 'rate' }",
    );
    desk.write("own.csv", "age,rate\n0,0.02\n");
    assert_eq!(
        moving(&attribution(&desk, |desk| _ = desk.edit("own.csv", "0.02", "0.09"))),
        ["assumptions"]
    );
}

#[test]
fn kept_inputs_outlast_their_originals_wherever_those_were() {
    let desk = costly_company();
    let whole = desk.path(DECEMBER).display().to_string().replace('\\', "/");
    let text =
        desk.read(FILE).replace(DECEMBER, &whole).replace("\"Assumptions", "\"../Assumptions");
    fs::create_dir(desk.path("model")).unwrap();
    let summary = desk.write("model/v.toml", text).json("run model/v.toml --keep-inputs");
    for name in [DECEMBER, "Assumptions_2026.xlsx", "model/v.toml"] {
        fs::remove_file(desk.path(name)).unwrap();
    }
    fs::rename(desk.path("results"), desk.path("moved")).unwrap();
    assert_eq!(
        figure(&desk.json("verify moved --all"), "scenarios"),
        figure(&summary, "scenarios")
    );
    assert!(desk.ok("explain moved --contract 0004267906 --scenario worst").contains("account"));
}
