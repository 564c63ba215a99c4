//! The steps to a rule set's figures, each under its heading.

use c3_statutory::{Figures, Line, Rule, RuleFigures, Statement, whole_dollars};

use crate::labels::{heading, label, title};
use crate::{Cell, Table, text};

/// A statement's steps. `beside` is the same statement before reinsurance.
pub(crate) fn table(statement: &Statement, beside: Option<&Statement>) -> Table {
    let header = ["Step", "Amount", "Standard error", "Before reinsurance"];
    let (mut table, mut above) = (Table::new(title(statement), header, []), "");
    for line in &statement.lines {
        if let Some(next) = heading(statement.subject, line).filter(|&next| next != above) {
            table.headings.push(table.rows.len());
            table.rows.push(vec![next.into(), Cell::Blank, Cell::Blank, Cell::Blank]);
            above = next;
        }
        table.strong.extend(line.is_filed.then_some(table.rows.len()));
        table.rows.push(vec![
            format!("  {}", label(statement.subject, line)).into(),
            Cell::money(line.amount),
            Cell::money(line.standard_error),
            Cell::money(beside.and_then(|gross| gross.amount(line.key))),
        ]);
    }
    table.without_blank_columns()
}

/// Amounts for the screen, in whole dollars, each with its standard error.
pub(crate) struct Screen(Vec<Vec<String>>);

impl Screen {
    pub(crate) fn new() -> Self {
        Self(vec![["", "Amount", "Standard error"].map(str::to_owned).to_vec()])
    }

    pub(crate) fn add(&mut self, label: impl Into<String>, amount: f64, error: Option<f64>) {
        let error = error.map(whole_dollars).unwrap_or_default();
        self.0.push(vec![label.into(), whole_dollars(amount), error]);
    }

    fn start(&mut self, title: String) {
        self.0.extend([Vec::new(), vec![title]]);
    }

    pub(crate) fn add_statement(&mut self, statement: &Statement) {
        self.start(title(statement));
        let indented =
            |(at, cell): (usize, &Cell)| format!("{}{cell}", if at == 0 { "  " } else { "" });
        let rows = table(statement, None).in_whole_dollars().rows;
        self.0.extend(rows.iter().map(|row| row.iter().enumerate().map(indented).collect()));
    }

    /// A rule set's steps, and any further CTEs that were asked for.
    pub(crate) fn add_rule(&mut self, figures: &RuleFigures) {
        self.add_statement(&figures.statement);
        self.0.extend(figures.other_ctes.first().map(|_| vec!["  Other tail measures".into()]));
        for cte in &figures.other_ctes {
            self.add(format!("    CTE {}", cte.level), cte.value, cte.standard_error);
        }
    }

    pub(crate) fn add_cash_value(&mut self, figures: &Figures) {
        let mut label = "Cash surrender value".to_owned();
        if let Some(moved) = figures.year_end {
            self.add("Cash surrender value at the date of the run", moved.cash_value_before, None);
            label += &format!(
                " at the year end (accounts x {:.4}, contracts x {:.4})",
                moved.account_multiple, moved.count_multiple
            );
        }
        self.add(label, figures.cash_value, None);
    }

    /// The main figures before reinsurance.
    pub(crate) fn add_gross(&mut self, gross: &Figures) {
        self.start("Before reinsurance".into());
        self.add("  Cash surrender value", gross.cash_value, None);
        for (rule, one) in gross.rules() {
            let key = if rule == Rule::C3p2 { "total_asset_requirement" } else { "reserve" };
            if let Some(&Line { amount, standard_error, .. }) = one.statement.line(key) {
                self.add(
                    format!("  {} {}", rule.title(), key.replace('_', " ")),
                    amount,
                    standard_error,
                );
            }
        }
    }

    pub(crate) fn finish(self) -> String {
        text::columns(&self.0)
    }
}

/// One statement's steps, for the screen.
pub fn statement(statement: &Statement) -> String {
    let mut screen = Screen::new();
    screen.add_statement(statement);
    screen.finish()
}
