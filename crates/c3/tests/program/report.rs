//! What a run shows: the screen, the report and its workbook.

use std::io::Read;

use calamine::{Data, Reader};

use crate::support::*;

fn example() -> Desk {
    let desk = Desk::new();
    desk.ok("init . --contracts 40");
    desk.edit("valuation.toml", "count = 1000", "count = 100");
    desk
}

/// A sheet's rows below its title, note and header.
fn rows(desk: &Desk, sheet: &str) -> Vec<Vec<Data>> {
    let mut book = calamine::open_workbook_auto(desk.path("results/results.xlsx")).unwrap();
    book.worksheet_range(sheet).unwrap().rows().skip(3).map(<[Data]>::to_vec).collect()
}

fn number(cell: &Data) -> f64 {
    let &Data::Float(number) = cell else { panic!("{cell:?} is not a number") };
    number
}

#[test]
fn ties_at_the_floor_go_by_the_unfloored_amount_and_are_counted() {
    let desk = example();
    let (summary, by_scenario) = (desk.run(), desk.sheet("results/by_scenario.csv"));
    let (unfloored, floor) =
        (by_scenario.numbers("vm21_unfloored"), figure(&summary, "cash_value"));
    let mut expected = Vec::from_iter(0..100);
    expected.sort_by(|&a, &b| unfloored[b].total_cmp(&unfloored[a]));
    let tail = (0..30)
        .map(|rank| figure(&summary, &format!("vm21.cte.scenarios.{rank}.scenario")) as usize - 1);
    assert_eq!(Vec::from_iter(tail), expected[..30]);

    let tied = expected[..30].iter().filter(|&&at| unfloored[at] <= floor).count();
    assert!((5..28).contains(&tied), "{tied}");
    assert_eq!(figure(&summary, "vm21.cte.at_floor"), tied as f64);
    assert!(
        desk.read("results/report.html").contains(&format!("{tied} are at the cash value floor"))
    );
    let claims = by_scenario.numbers("pv_living_claims");
    let in_tail = expected[..30].iter().map(|&at| claims[at]).sum::<f64>() / 30.0;
    let by_product = rows(&desk, "Present values by product");
    assert_close(by_product.iter().map(|row| number(&row[6])).sum(), in_tail, 1e-9 * in_tail);
}

/// With no deaths, every scenario is at the floor, and the worst is the one with the least fees.
#[test]
fn the_worst_scenario_is_shown_with_its_markets() {
    let desk = plain_case();
    desk.edit("valuation.toml", "me_charge = 0", "me_charge = 0.02");
    let first_months = |scenario| [[0.1, 0.0], [-0.2, -0.5], [0.0, 0.3]][scenario - 1];
    let row = |scenario: usize, month: usize| {
        let [first, second]: [f64; 2] = first_months(scenario);
        let equity = if month == 1 {
            first
        } else if month == 13 {
            second
        } else {
            0.0
        };
        format!("{},{equity}", 0.01 * scenario as f64)
    };
    desk.write("scenarios.csv", long_file("ust_1y,us", 3, 24, row)).run();
    let table = rows(&desk, "AG 43 worst scenarios");
    assert_eq!([0, 1, 2].map(|rank| number(&table[rank][1])), [2.0, 1.0, 3.0]);
    let [first_year, low, yearly, rate] = [4, 5, 6, 7].map(|at| number(&table[0][at]));
    for (found, expected) in
        [(first_year, -0.2), (low, -0.6), (yearly, 0.4_f64.sqrt() - 1.0), (rate, 0.02)]
    {
        assert_close(found, expected, 1e-12);
    }
    assert_close(number(&table[3][5]), 0.0, 1e-12);
    assert!(desk.ok("explain valuation.toml --scenario worst").contains("\n2,1,"));
}

#[test]
fn the_rules_in_force_come_first_in_whole_dollars() {
    let desk = Desk::example("--contracts 20");
    desk.edit("valuation.toml", "count = 1000", "count = 20");
    let (screen, summary) = (desk.ok("run valuation.toml"), desk.run());
    let mut lines = screen.lines().skip_while(|line| !line.contains("Standard error")).skip(1);
    for (label, path) in [
        ("Reserve under VM-21 and AG 43", "vm21.reserve"),
        ("C-3 Phase II capital, after tax", "vm21.c3"),
    ] {
        let shown =
            lines.next().unwrap().strip_prefix(label).unwrap().split_whitespace().next().unwrap();
        assert_eq!(shown.replace(',', "").parse::<f64>().unwrap(), figure(&summary, path).round());
        assert!(
            desk.read("results/report.html")
                .contains(&format!("<span>{label}</span><strong>{shown}</strong>"))
        );
    }
    assert_eq!(lines.take(4).filter(|line| line.contains("(superseded)")).count(), 3);

    let steps =
        Vec::from_iter(rows(&desk, "C-3 Phase II 2005-2019").iter().map(|row| row[0].to_string()));
    let heading_of = |step: &str| {
        let at = steps.iter().position(|label| label.contains(step)).unwrap();
        steps[..at].iter().rfind(|label| !label.starts_with(' ')).unwrap().as_str()
    };
    assert_eq!(
        ["Tax reserve", "Worst net revenue", "Less the reserve"].map(heading_of),
        ["Stochastic amount", "Standard scenario", "Capital"]
    );
}

#[test]
fn the_workbook_has_numbers_as_numbers_under_frozen_headers() {
    let desk = example();
    let summary = desk.run();
    assert_eq!(
        number(&rows(&desk, "Summary")[0][2]),
        figure(&summary, "vm21.reserve_standard_error")
    );
    let path = desk.path("results/results.xlsx");
    let (mut book, mut parts) = (
        calamine::open_workbook_auto(&path).unwrap(),
        zip::ZipArchive::new(std::fs::File::open(&path).unwrap()).unwrap(),
    );
    for (at, (name, cells)) in (1..).zip(book.worksheets()) {
        let is_number =
            |text: &str| text.replace([',', '%'], "").parse::<f64>().is_ok_and(f64::is_finite);
        assert!(
            !cells
                .used_cells()
                .any(|(.., cell)| matches!(cell, Data::String(text) if is_number(text))),
            "{name}"
        );
        let mut xml = String::new();
        parts
            .by_name(&format!("xl/worksheets/sheet{at}.xml"))
            .unwrap()
            .read_to_string(&mut xml)
            .unwrap();
        assert!(xml.contains(r#"<pane ySplit="3""#) && xml.contains(r#"state="frozen""#), "{name}");
    }
}

#[test]
fn an_alternative_reserve_is_not_shown_as_an_excess_over_the_cash_value() {
    let desk = plain_case();
    desk.edit("valuation.toml", r#""ag43", "c3p2", "#, "").run();
    let is_shown = || desk.read("results/report.html").contains(" over the cash value</span>");
    assert!(is_shown());
    desk.add("[vm21]\nalternative_reserve = 5000\n").run();
    assert!(!is_shown());
}
