//! The RBC ratio, as tables and as a report.

use c3_statutory::Warning;
use c3_statutory::rbc::{Charge, Company, Ratio, Status};

use crate::document::{Headline, Part, inputs};
use crate::labels::{component_title, risk};
use crate::manifest::Manifest;
use crate::{Cell, Document, Frame, Table, steps};

const METHOD: &str = "Each component is after tax. C-0 and C-4a are added to the square root of the sum of the squares of C-1o + C-3a, \
    C-1cs + C-3c, C-2, C-3b and C-4b. Operational risk is a share of that, less C-4a. The authorized control level is half the total. \
    This is not the NAIC's form, and covers only the exposures that were given. No regulator has approved this software.";

fn words(key: &str) -> String {
    key.replace('_', " ")
}

fn headlines(ratio: &Ratio) -> Vec<Headline> {
    let trend = ratio
        .trend_test
        .map(|test| format!("trend test {}", if test.triggered { "failed" } else { "passed" }));
    let tests = ratio.phase1_tests;
    let stress = tests
        .stress_ratio
        .map_or("needs line_17".into(), |ratio| Cell::percent(ratio, 0).to_string());
    let testing =
        tests.compulsory.map_or("not known", |is_so| if is_so { "compulsory" } else { "optional" });
    let measured =
        format!("significance {}, stress test {stress}", Cell::percent(tests.significance, 1));
    vec![
        Headline::new("Ratio to the authorized control level", Cell::percent(ratio.ratio, 1), ""),
        Headline::new(
            "Ratio to the company action level",
            Cell::percent(ratio.company_action_ratio, 1),
            "",
        ),
        Headline::new("Action level", words(ratio.action_level).into(), trend.unwrap_or_default()),
        Headline::new("Phase I testing", testing.into(), measured),
    ]
}

fn shares(ratio: &Ratio) -> Table {
    let held = ratio.components.iter().filter(|(_, one)| one.after_tax > 0.0);
    let rows = held.map(|(component, one)| {
        vec![
            component_title(*component).into(),
            Cell::money(one.after_tax),
            Cell::number(one.marginal, 3),
            Cell::percent(one.share, 1),
            Cell::Bar(one.share),
        ]
    });
    Table::new(
        "Each component's part in the authorized control level",
        ["", "After tax", "For one more dollar", "Share", ""],
        rows,
    )
}

fn unclaimed(ratio: &Ratio) -> Table {
    let rows = ratio.unclaimed_benefits.iter().map(|one| {
        let [low, high] =
            [0, 1].map(|end| Cell::money(one.confidence_interval.map(|ends| ends[end])));
        let after = [
            Cell::money(one.total_adjusted_capital),
            Cell::percent(one.ratio, 1),
            words(one.action_level).into(),
        ];
        [words(one.method).into(), Cell::money(one.amount), low, high]
            .into_iter()
            .chain(after)
            .collect()
    });
    let header = ["Method", "Estimate", "95% from", "to", "Capital left", "Ratio", "Action level"];
    Table::new("Unclaimed life benefits", header, rows)
        .without_blank_columns()
        .with_note("The ratio is to the authorized control level. No tax credit is taken.")
}

/// For the screen.
pub fn text(ratio: &Ratio) -> String {
    let rows = headlines(ratio)
        .into_iter()
        .map(|Headline { label, value, note, .. }| vec![label.into(), value, note.into()]);
    let tables = [
        steps::table(&ratio.statement, None),
        shares(ratio),
        unclaimed(ratio),
        Table::new(format!("On the {} edition", ratio.edition), [""; 0], rows),
    ];
    tables
        .into_iter()
        .filter(|table| !table.is_empty())
        .map(|table| table.in_whole_dollars().to_string())
        .collect::<Vec<_>>()
        .join("\n")
}

/// `by_holding.csv`, if there are holdings.
pub fn by_holding(company: &Company, ratio: &Ratio) -> Option<Frame> {
    let (holdings, mut frame) = (&company.assets.as_ref()?.holdings, Frame::default());
    let rows = || holdings.iter().zip(&ratio.rated);
    frame.texts("asset_id", rows().map(|(one, _)| &*one.id));
    frame.texts("category", rows().map(|(_, rated)| &*rated.category));
    frame.numbers("book_value", rows().map(|(one, _)| one.book_value));
    frame.numbers("factor", rows().map(|(_, rated)| rated.factor));
    frame.numbers("charge", rows().map(|(one, rated)| one.book_value * rated.factor));
    Some(frame)
}

/// The report.
pub fn report(
    company: &Company,
    ratio: &Ratio,
    manifest: &Manifest,
    warnings: &[Warning],
) -> Document {
    let mut document = Document {
        title: company.name.clone().unwrap_or("Risk-based capital".into()),
        subtitle: format!("Life risk-based capital, on the {} edition.", ratio.edition),
        headlines: headlines(ratio),
        warnings: warnings.to_vec(),
        chapters: Vec::new(),
    };
    document.add(
        "The ratio",
        [steps::table(&ratio.statement, None), shares(ratio), unclaimed(ratio)].map(Part::Table),
    );
    let table = |lines: &[Charge]| {
        let rows = lines.iter().map(|line| {
            vec![
                risk(&line.risk).into(),
                Cell::money(line.exposure),
                Cell::money(line.before_tax),
                Cell::money(line.after_tax),
            ]
        });
        let [before, after] = [
            lines.iter().map(|line| line.before_tax).sum::<f64>(),
            lines.iter().map(|line| line.after_tax).sum(),
        ]
        .map(Cell::money);
        let table = Table::new(
            component_title(lines[0].component),
            ["", "Exposure", "Before tax", "After tax"],
            rows,
        );
        Part::Table(
            table
                .with_total(vec!["Total".into(), Cell::Blank, before, after])
                .without_blank_columns(),
        )
    };
    document.add("Charges", ratio.charges.chunk_by(|a, b| a.component == b.component).map(table));
    let factors = ratio.factors.iter().map(|(name, factor)| {
        let status = match factor.status {
            Status::Sourced => "",
            Status::Unconfirmed => "unconfirmed",
            Status::Stated => "as stated",
        };
        vec![
            name.as_str().into(),
            Cell::number(factor.value, if factor.value.fract() == 0.0 { 0 } else { 5 }),
            status.into(),
        ]
    });
    let factors = Part::Table(Table::new("Factors used", ["Factor", "Value", ""], factors));
    document.add(
        "Data, methods and assumptions",
        [Part::Text(METHOD.into()), factors].into_iter().chain(inputs(manifest)),
    );
    document
}

/// The figures of `summary.json`.
pub fn figures(ratio: &Ratio) -> impl serde::Serialize {
    #[derive(serde::Serialize)]
    struct Line {
        component: c3_statutory::rbc::Component,
        label: String,
        exposure: Option<f64>,
        before_tax: f64,
        after_tax: f64,
    }
    #[derive(serde::Serialize)]
    struct Figures<'a> {
        #[serde(flatten)]
        ratio: &'a Ratio,
        charges: Vec<Line>,
    }
    let line = |&Charge { component, risk: ref of, exposure, before_tax, after_tax }| Line {
        component,
        label: risk(of),
        exposure,
        before_tax,
        after_tax,
    };
    Figures { ratio, charges: ratio.charges.iter().map(line).collect() }
}
