//! The figures, laid out to be carried into the VM-31 report and page LR027.

use c3_statutory::{Figures, Statement};

use super::Run;
use crate::document::Part;
use crate::{Cell, Table};

const VM_31: [(&str, &str); 12] = [
    ("cte_amount", "CTE of the scenario reserves, with no future hedging (adjusted)"),
    ("best_efforts", "CTE of the scenario reserves, with future hedging (best efforts)"),
    ("prescribed_projections_amount", "Prescribed projections amount"),
    ("buffer", "Buffer"),
    ("additional_standard_projection_amount", "Additional standard projection amount"),
    ("aggregation_impact", "Impact of aggregation on the standard projection"),
    ("alternative_reserve", "Alternative Methodology reserve"),
    ("voluntary_reserve", "Voluntary reserve"),
    ("reserve", "Aggregate reserve"),
    ("separate_account_reserve", "  in the separate account"),
    ("general_account_reserve", "  in the general account"),
    ("c3", "C-3 amount, after tax"),
];

const PHASE_1: [(&str, u32, &str); 6] = [
    ("line_16", 16, "Callable assets of tested reserves"),
    ("line_17", 17, "Factor charge on tested reserves"),
    ("line_31", 31, "Other callable assets"),
    ("line_32", 32, "Interest rate risk by factors"),
    ("line_33", 33, "Result of cash flow testing"),
    ("line_34", 34, "Interest rate risk after testing"),
];

const PHASE_2: [(&str, u32, &str); 2] = [
    ("interest_rate_risk", 35, "Interest rate risk of variable annuities"),
    ("market_risk", 37, "Market risk of variable annuities"),
];

fn lines(statement: &Statement, lines: &[(&str, u32, &str)]) -> Vec<Vec<Cell>> {
    let row = |&(key, line, label): &(&str, u32, &str)| {
        Some(vec![
            label.into(),
            Cell::Whole(line),
            crate::labels::title(statement).into(),
            Cell::money(statement.amount(key)?),
        ])
    };
    lines.iter().filter_map(row).collect()
}

impl Run<'_> {
    pub(super) fn filing(&self) -> Vec<Part> {
        let figures = self.summary.figures.as_ref();
        let sides = [figures, figures.and_then(|figures| figures.gross.as_deref())];
        let row = |&(key, label): &(&str, &str)| {
            let [net, gross] = sides.map(|side| side?.vm21.as_ref()?.statement.amount(key));
            Some(vec![label.into(), Cell::money(net?), Cell::money(gross)])
        };
        let [net, gross] = sides.map(|side| side.map(|figures| figures.cash_value));
        let cash_value = vec!["Cash surrender value".into(), Cell::money(net), Cell::money(gross)];
        let cash_value = figures.and_then(|figures| figures.vm21.as_ref()).map(|_| cash_value);
        let rows = cash_value.into_iter().chain(VM_31.iter().filter_map(row));
        let vm31 = Table::new(
            "For the VM-31 report",
            ["Item", "After reinsurance", "Before reinsurance"],
            rows,
        );

        let phase1 = self.summary.c3p1.iter().flat_map(|phase1| lines(&phase1.statement, &PHASE_1));
        let phase2 = figures
            .into_iter()
            .flat_map(Figures::rules)
            .flat_map(|(_, one)| lines(&one.statement, &PHASE_2));
        let lr027 = Table::new(
            "For page LR027",
            ["Item", "Line", "Rule", "Before tax"],
            phase1.chain(phase2),
        )
        .with_note("Lines 33 to 36 are those of earlier years' forms, and the others are unconfirmed. Check them against this year's.");
        vec![Part::Table(vm31.without_blank_columns()), Part::Table(lr027)]
    }
}
