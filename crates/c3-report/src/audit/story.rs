//! The sheet that a workbook opens on: the main amounts by year, as formulas on the monthly sheets.

use c3_projection::audit::Place;
use rust_xlsxwriter::utility::{cell_range, row_col_to_cell};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Formula, Worksheet, XlsxError};

use super::Subject;
use super::book::Book;
use super::layout::SHEETS;
use crate::workbook::{TOP, heading, write_top};

/// How a year's amount comes from its months, and what stands for all the years.
#[derive(Clone, Copy, PartialEq)]
enum By {
    /// Their sum, and the sum of those.
    Flow,
    /// The last month's, and nothing.
    Balance,
    /// The same for a rate or a factor, which is not added over model segments.
    Factor,
    /// The last month's, and the last year's.
    ToDate,
}

/// A heading, the columns that are added under it, and its number format. `RULE` is the rule set's key.
type Told = (&'static str, &'static [&'static str], By, &'static str);

const DOLLARS: &str = "#,##0";

const VARIABLE: [Told; 13] = [
    ("Account value", &["account"], By::Balance, DOLLARS),
    ("GMDB", &["death_amount"], By::Balance, DOLLARS),
    ("Living benefit base", &["living_amount"], By::Balance, DOLLARS),
    ("Withdrawals", &["withdrawal", "other_withdrawal"], By::Flow, DOLLARS),
    ("Contracts in force", &["in_force"], By::Balance, "#,##0.0000"),
    ("Fees", &["fees"], By::Flow, DOLLARS),
    ("Death claims", &["death_claims"], By::Flow, DOLLARS),
    ("Living claims", &["withdrawal_claims", "other_claims"], By::Flow, DOLLARS),
    ("Discount factor", &["pv.discount"], By::Factor, "0.0000"),
    ("Present value of fees", &["pv.fees"], By::ToDate, DOLLARS),
    ("Present value of claims", &["pv.death_claims", "pv.living_claims"], By::ToDate, DOLLARS),
    ("Present value of expenses", &["pv.expenses"], By::ToDate, DOLLARS),
    ("Present value of claims and expenses less fees", &["pv.net_cost"], By::ToDate, DOLLARS),
];

const VARIABLE_BLOCK: [Told; 13] = [
    ("Account value", &["year_end_account"], By::Balance, DOLLARS),
    ("Fees", &["fees"], By::Flow, DOLLARS),
    ("Death claims", &["death_claims"], By::Flow, DOLLARS),
    // As one column of 200 segments, they would be too long a formula for Excel.
    ("GLWB and GMWB claims", &["withdrawal_claims"], By::Flow, DOLLARS),
    ("Other living claims", &["other_claims"], By::Flow, DOLLARS),
    ("Expenses", &["expenses"], By::Flow, DOLLARS),
    ("One-year Treasury yield", &["ust_1y"], By::Factor, "0.00%"),
    ("Surplus over the cash value", &["RULE.surplus"], By::Balance, DOLLARS),
    ("Discount factor", &["RULE.discount"], By::Factor, "0.0000"),
    ("Present value of the deficiency", &["RULE.deficiency"], By::Balance, DOLLARS),
    ("Greatest present value so far", &["RULE.greatest_deficiency"], By::ToDate, DOLLARS),
    ("Scenario amount", &["RULE.amount"], By::ToDate, DOLLARS),
    ("Scenario amount with future hedging", &["RULE_best_efforts.amount"], By::ToDate, DOLLARS),
];

const FIXED: [Told; 9] = [
    ("Credited rate", &["credited_rate"], By::Factor, "0.00%"),
    ("Account value", &["account"], By::Balance, DOLLARS),
    ("Cash surrender value", &["cash_value"], By::Balance, DOLLARS),
    ("Contracts in force", &["in_force"], By::Balance, "#,##0.0000"),
    ("Death benefits", &["death_benefits"], By::Flow, DOLLARS),
    ("Surrender benefits", &["surrender_benefits"], By::Flow, DOLLARS),
    ("Other payments", &["other_payments"], By::Flow, DOLLARS),
    ("Expenses", &["expenses"], By::Flow, DOLLARS),
    ("Reserve", &["reserve"], By::Balance, DOLLARS),
];

const FIXED_BLOCK: [Told; 10] = [
    ("One-year Treasury yield", &["ust_1y"], By::Factor, "0.00%"),
    ("Reserves", &["reserves"], By::Balance, DOLLARS),
    ("Investment income, after tax", &["investment_income"], By::Flow, DOLLARS),
    ("Benefits and expenses", &["outgo"], By::Flow, DOLLARS),
    ("Rise in reserves", &["rise_in_reserves"], By::Flow, DOLLARS),
    ("Net income", &["net_income"], By::Flow, DOLLARS),
    ("Surplus", &["surplus"], By::Balance, DOLLARS),
    ("Discount factor", &["discount"], By::Factor, "0.0000"),
    ("Present value of the deficiency", &["deficiency"], By::Balance, DOLLARS),
    ("Score: the greatest so far", &["score"], By::ToDate, DOLLARS),
];

/// A subject's columns, and the note above them.
fn story(subject: Subject) -> (&'static [Told], &'static str) {
    match subject {
        Subject::Variable => (
            &VARIABLE,
            "The columns before Contracts in force are for one contract that stays, and those after it are for \
             all that are in force. Claims are benefits beyond the account value. Present values run from the \
             valuation date through that year, before tax and reinsurance.",
        ),
        Subject::VariableBlock => (
            &VARIABLE_BLOCK,
            "Amounts are after reinsurance. The scenario's amount is the cash surrender value plus the greatest \
             present value of the deficiency, and under VM-21 it is at least the cash surrender value.",
        ),
        Subject::Fixed => (
            &FIXED,
            "Any account value or cash surrender value is for one contract, and the other amounts are for all \
             that are in force. The reserve is the present value of the guaranteed benefits.",
        ),
        Subject::FixedBlock => (
            &FIXED_BLOCK,
            "All the portfolios are added. The score is the greatest present value of negative surplus.",
        ),
    }
}

/// A formula, with the value that the engine gives it.
type Live = (String, f64);

/// Writes one column: its heading, its figure for all the years, and each year's.
fn write_column(
    sheet: &mut Worksheet,
    column: u16,
    &(title, _, by, shown): &Told,
    cells: &[Option<Live>],
) -> Result<(), XlsxError> {
    let live = |(formula, value): &Live| Formula::new(formula).set_result(value.to_string());
    sheet.write_string_with_format(
        TOP - 1,
        column,
        title,
        &heading().set_align(FormatAlign::Right),
    )?;
    let (format, first, mut all, mut sum) =
        (Format::new().set_num_format(shown), TOP + 1, None, 0.0);
    for (row, cell) in (first..).zip(cells).filter_map(|(row, cell)| Some((row, cell.as_ref()?))) {
        sheet.write_formula_with_format(row, column, live(cell), &format)?;
        sum += cell.1;
        all = match by {
            By::Flow => Some((format!("SUM({})", cell_range(first, column, row, column)), sum)),
            By::ToDate => Some((row_col_to_cell(row, column), cell.1)),
            By::Balance | By::Factor => None,
        };
    }
    let format = of_all_years().set_num_format(shown);
    match all {
        Some(cell) => sheet.write_formula_with_format(TOP, column, live(&cell), &format).map(drop),
        None => sheet.write_blank(TOP, column, &format).map(drop),
    }
}

fn of_all_years() -> Format {
    Format::new().set_bold().set_border_bottom(FormatBorder::Thin).set_background_color(0xf4f8fc)
}

impl Book<'_> {
    /// The column of this name, or else that of each model segment or portfolio.
    fn columns_named(&self, name: &str) -> Vec<usize> {
        let name = name.replace("RULE", self.explanation.rule);
        let all = || SHEETS.iter().flat_map(|&(sheet, _)| self.layout.audit.columns(sheet));
        if let Some((at, _)) = all().find(|(_, column)| column.name == name) {
            return vec![at];
        }
        let ending = format!(".{name}");
        let mut parts = Vec::from_iter(all().filter(|(_, column)| {
            self.explanation.contract.is_none() && column.name.ends_with(&ending)
        }));
        // A given series may be shown again beside the formulas.
        let mut seen = std::collections::HashSet::new();
        parts.retain(|(_, column)| seen.insert(&column.name));
        parts.into_iter().map(|(at, _)| at).collect()
    }

    /// One column's part in a year's cell, with its value; none if those months are blank.
    fn term(&self, at: usize, months: &[usize], by: By) -> Option<Live> {
        let (layout, value) =
            (&self.layout, |&month: &usize| self.layout.audit.value(Place::Monthly(at, month)));
        let last = *months.last()?;
        if by != By::Flow || months.len() == 1 {
            return Some((layout.address(Place::Monthly(at, last), ""), value(&last)?));
        }
        let (sheet, column) = layout.columns[&at];
        let cells = cell_range(layout.row(months[0]), column, layout.row(last), column);
        Some((
            format!("SUM({sheet}!{cells})"),
            months.iter().filter_map(value).reduce(|a, b| a + b)?,
        ))
    }

    pub(super) fn write_story(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let (explanation, scenario) = (self.explanation, self.explanation.scenario);
        let (told, note) = story(explanation.subject());
        let note = format!("Balances are at each year's end. {note}");
        let years =
            Vec::from_iter(self.layout.months.chunk_by(|a, b| a.div_ceil(12) == b.div_ceil(12)));
        let by_year = |&(_, names, by, _): &Told| {
            let mut columns =
                Vec::from_iter(names.iter().flat_map(|name| self.columns_named(name)));
            columns.truncate(if by == By::Factor { 1 } else { usize::MAX });
            let cell = |months: &&[usize]| {
                let terms = columns.iter().filter_map(|&at| self.term(at, months, by));
                terms.reduce(|(a, x), (b, y)| (format!("{a} + {b}"), x + y))
            };
            Vec::from_iter(years.iter().map(cell))
        };
        // A rider that the contract lacks is 0 throughout.
        let is_told = |(one, cells): &(&Told, Vec<Option<Live>>)| {
            cells.iter().flatten().any(|(_, value)| *value != 0.0 || one.2 != By::Balance)
        };
        let columns = Vec::from_iter(told.iter().map(|one| (one, by_year(one))).filter(is_told));

        let subject = explanation
            .contract
            .as_ref()
            .map_or("The whole block".into(), |id| format!("Contract {id}"));
        let widths = Vec::from_iter([9].into_iter().chain(columns.iter().map(|_| 14)));
        write_top(sheet, [&format!("{subject} in scenario {scenario}"), &note], &widths, TOP + 1)?;
        let right = heading().set_align(FormatAlign::Right);
        sheet.write_string_with_format(TOP - 1, 0, "Year", &right)?.set_row_height(TOP - 1, 60)?;
        sheet.write_string_with_format(TOP, 0, "All years", &of_all_years())?;
        sheet.write_column(TOP + 1, 0, years.iter().map(|months| months[0].div_ceil(12) as u32))?;
        (1..).zip(&columns).try_for_each(|(at, (one, cells))| write_column(sheet, at, one, cells))
    }
}
