//! A profit test, as tables and as a report.

use c3_statutory::Warning;
use c3_statutory::profit::{Earned, GRADE_NAMES, Measures, ProfitTest, Step, Year};

use crate::chart::{Chart, Layer, Unit};
use crate::document::{Headline, Part, inputs};
use crate::manifest::Manifest;
use crate::{Cell, Csv, Document, Table};

const METHOD: &str = "A cohort of universal life policies is projected in yearly steps, before tax. The company holds its reserve, and \
    capital on it, in bonds that are bought at one rating and held. Their ratings migrate each year, and credit losses and capital follow \
    the current rating. Earnings are what can be distributed once the reserve and capital are funded.";

fn irr(measures: &Measures) -> Cell {
    measures.irr.map_or("none".into(), |rate| Cell::percent(rate, 2))
}

fn side_by_side(title: &str, all: &[Earned], rows: Vec<(String, Vec<Cell>)>) -> Table {
    let header = [""].into_iter().chain(all.iter().map(|one| one.name.as_str()));
    Table::new(
        title,
        header,
        rows.into_iter().map(|(label, cells)| [vec![label.into()], cells].concat()),
    )
}

fn tables(all: &[Earned]) -> [Table; 3] {
    let row = |label: &str, cell: &dyn Fn(&Earned) -> Cell| {
        (label.to_owned(), all.iter().map(cell).collect())
    };
    let measures = vec![
        row("Net yield at purchase", &|one| Cell::percent(one.net_yield, 2)),
        row("Internal rate of return", &|one| irr(&one.baseline)),
        row("Break-even year", &|one| {
            one.baseline.break_even_year.map_or("never".into(), Cell::Whole)
        }),
        row("Margin on premiums", &|one| Cell::percent(one.baseline.margin, 2)),
    ];
    let rates = |steps: fn(&Earned) -> &[Step], label: fn(&str) -> &str| {
        steps(&all[0])
            .iter()
            .enumerate()
            .map(|(at, step)| row(label(&step.name), &|one| irr(&steps(one)[at].measures)))
            .collect()
    };
    [
        side_by_side("With migration", all, measures),
        side_by_side(
            "Attribution of the internal rate of return",
            all,
            rates(|one| &one.attribution, crate::labels::profit_step),
        ),
        side_by_side("The same in a recession", all, rates(|one| &one.recessions, |name| name)),
    ]
}

/// For the screen.
pub fn text(all: &[Earned]) -> String {
    tables(all)
        .iter()
        .filter(|table| !table.is_empty())
        .map(Table::to_string)
        .collect::<Vec<_>>()
        .join("\n")
}

/// `by_year.csv`: each strategy's baseline.
pub fn by_year_csv(all: &[Earned]) -> String {
    let mut csv = Csv::with_header([
        "strategy",
        "year",
        "premiums",
        "expenses",
        "deaths",
        "surrenders",
        "in_force",
        "reserve",
        "investment_income",
        "credit_losses",
        "capital",
        "earnings",
    ]);
    for one in all {
        for (year, &Year { policies: p, investment_income, credit_losses, capital, earnings }) in
            (1_u32..).zip(&one.years)
        {
            csv.text(&one.name).number(year).numbers([
                p.premiums,
                p.expenses,
                p.deaths,
                p.surrenders,
                p.in_force,
                p.reserve,
            ]);
            csv.numbers([investment_income, credit_losses, capital, earnings]).end_row();
        }
    }
    csv.finish()
}

/// The report.
pub fn report(
    test: &ProfitTest,
    all: &[Earned],
    manifest: &Manifest,
    warnings: &[Warning],
) -> Document {
    let mut document = Document {
        title: test.name.clone().unwrap_or("Profit test".into()),
        subtitle: format!(
            "Universal life over {} years, after credit losses and capital.",
            test.policy.years
        ),
        headlines: all
            .iter()
            .map(|one| Headline::new(&one.name, irr(&one.baseline), "internal rate of return"))
            .collect(),
        warnings: warnings.to_vec(),
        chapters: Vec::new(),
    };
    document.add("Strategies", tables(all).map(Part::Table));
    let chart = |title: &str, amount: fn(&Year) -> f64| Chart {
        title: title.into(),
        note: String::new(),
        x_label: "Policy year",
        x: (1..=test.policy.years).map(f64::from).collect(),
        unit: Unit::Money,
        layers: all
            .iter()
            .map(|one| (one.name.clone(), Layer::Line(one.years.iter().map(amount).collect())))
            .collect(),
    };
    let charts = [
        chart("Distributable earnings", |year| year.earnings),
        chart("Credit losses", |year| year.credit_losses),
        chart("Capital", |year| year.capital),
    ];
    let left = |label: &str, share: &dyn Fn(&Earned) -> f64| {
        (label.to_owned(), all.iter().map(|one| Cell::number(1e3 * share(one), 0)).collect())
    };
    let grades = GRADE_NAMES
        .iter()
        .enumerate()
        .map(|(grade, name)| left(name, &|one| one.left_of_one[grade]));
    let rows =
        grades.chain([left("Lost", &|one| 1.0 - one.left_of_one.iter().sum::<f64>())]).collect();
    let left = side_by_side(
        &format!("1,000 bought at the start, after {} years", test.policy.years),
        all,
        rows,
    );
    document.add("Over time", charts.map(Part::Chart).into_iter().chain([Part::Table(left)]));
    let credit = GRADE_NAMES.iter().enumerate().map(|(grade, &name)| {
        let rates =
            [test.credit.defaults[grade], test.credit.losses[grade], test.credit.capital[grade]]
                .into_iter()
                .chain(test.credit.migration[grade]);
        [name.into()].into_iter().chain(rates.map(|rate| Cell::percent(rate, 2))).collect()
    });
    let header = ["Rating", "Defaults", "Losses", "Capital"]
        .map(String::from)
        .into_iter()
        .chain(GRADE_NAMES.map(|name| format!("To {name}")));
    let credit = Part::Table(Table::new("Credit, each year", header, credit));
    document.add(
        "Data, methods and assumptions",
        [Part::Text(METHOD.into()), credit].into_iter().chain(inputs(manifest)),
    );
    document
}
