//! Hedged against unhedged results, and the evidence on the hedge.

use c3_statutory::hedging::{Evidence, HedgingResult, NestedCheck};

use super::Run;
use crate::chart::{Chart, Layer, Unit};
use crate::document::Part;
use crate::{Cell, Table};

fn ranked(title: String, note: &str, lines: [(&str, Vec<f64>); 2]) -> Part {
    let count = lines[0].1.len();
    let line = |(name, mut amounts): (&str, Vec<f64>)| {
        amounts.sort_by(f64::total_cmp);
        (name.to_owned(), Layer::Line(amounts))
    };
    Part::Chart(Chart {
        title,
        note: note.into(),
        x_label: "Percentile",
        x: (1..=count).map(|rank| 100.0 * rank as f64 / count as f64).collect(),
        unit: Unit::Money,
        layers: lines.map(line).into(),
    })
}

/// How well the hedge did, and the fair value test.
pub(crate) fn hedging_tables(evidence: &Evidence) -> Vec<Table> {
    let rows = [
        (
            "Standard deviation of the target's present value",
            Cell::money(evidence.unhedged_deviation),
        ),
        ("  after the hedges' gains", Cell::money(evidence.hedged_deviation)),
        ("Variance removed", Cell::percent(evidence.variance_removed, 1)),
        ("Error of the fitted delta", Cell::percent(evidence.delta_error, 1)),
        ("Error of the fitted rho", Cell::percent(evidence.rho_error, 1)),
        ("Months outside the fitted range, by size", Cell::percent(evidence.share_outside, 1)),
        (
            "Scenarios with over 10% of them outside it",
            Cell::number(evidence.scenarios_outside as f64, 0),
        ),
    ];
    let note = format!(
        "Fitted on {} contracts and {} paths of its own. An error is the distance from the nested valuations beyond two standard errors, as a share of the Greek.",
        evidence.sample_contracts, evidence.fitting_paths
    );
    let rows = rows
        .into_iter()
        .filter(|row| row.1 != Cell::Blank)
        .map(|(label, cell)| vec![label.into(), cell]);
    let test = evidence.fair_value_test.iter().map(|test| {
        let rows = [
            (
                "Fair value of the contracts",
                test.fair_value.value,
                Some(test.fair_value.standard_error),
            ),
            ("Best efforts", test.best_efforts, None),
            ("Adjusted", test.adjusted, None),
        ];
        let rows = rows.map(|(label, amount, error)| {
            vec![label.into(), Cell::money(amount), Cell::money(error)]
        });
        let verdict = match test.needs_explanation {
            true => "Best efforts is below both, which the company must explain.",
            false => "Best efforts is not below both, so no explanation is needed.",
        };
        Table::new(
            "Fair value test (VM-21 section 9.D)",
            ["Without the cash value floor", "Amount", "Standard error"],
            rows,
        )
        .with_note(format!("{verdict} The fair value is from {} contracts.", test.contracts))
    });
    [Table::new("The hedge", ["", "Measured"], rows).with_note(note)]
        .into_iter()
        .chain(test)
        .collect()
}

fn nested(evidence: &Evidence) -> Table {
    let row = |one: &NestedCheck| {
        let (delta, rho) = (one.nested_delta, one.nested_rho);
        let amounts = [
            one.fitted_delta,
            delta.value,
            delta.standard_error,
            one.fitted_rho,
            rho.value,
            rho.standard_error,
        ];
        let keys = [
            one.chosen_as.replace('_', " ").into(),
            Cell::Whole(one.scenario),
            Cell::Whole(one.month as u32),
        ];
        keys.into_iter().chain(amounts.map(|amount| Cell::number(amount, 0))).collect()
    };
    let header = [
        "Chosen as",
        "Scenario",
        "Month",
        "Fitted delta",
        "Nested",
        "Its error",
        "Fitted rho",
        "Nested",
        "Its error",
    ];
    let note = format!(
        "The sample is projected again from that month on {} risk-neutral paths. Each Greek is for a change of 1.",
        evidence.nested_paths
    );
    Table::new("Fitted Greeks against nested valuations", header, evidence.nested.iter().map(row))
        .with_note(note)
}

impl Run<'_> {
    pub(super) fn future_hedging(&self) -> Vec<Part> {
        let Some(evidence) = &self.summary.hedging else { return Vec::new() };
        let mut parts = Vec::new();
        for (rule, one) in self.summary.rules() {
            let hedged = one.best_efforts_amounts().unwrap_or_default().to_vec();
            let lines = [("Adjusted", one.amounts.clone()), ("Best efforts", hedged)];
            let title = format!("{}: without and with future hedging", rule.title());
            parts.push(ranked(title, "Each line is ranked on its own.", lines));
        }
        let each = |value: fn(&HedgingResult) -> f64| self.hedging.iter().map(value).collect();
        let lines =
            [("Unhedged", each(|one| one.pv_target)), ("Hedged", each(HedgingResult::pv_hedged))];
        let note = "Guarantee claims less the fees that are hedged, before trading costs.";
        parts.push(ranked("Present value of the target".into(), note, lines));
        parts.extend(
            hedging_tables(evidence).into_iter().chain([nested(evidence)]).map(Part::Table),
        );
        parts
    }
}
