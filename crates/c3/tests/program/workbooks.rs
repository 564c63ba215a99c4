//! A workbook's cells keep their meaning, or are refused by name.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use crate::forms::{CLEAN, case, results};
use crate::support::*;

/// The clean file from cell A1, changed so.
fn xlsx(change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (row, line) in (0..).zip(CLEAN.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
    change(sheet);
    book.save_to_buffer().unwrap()
}

fn zipped(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The workbook with some of its XML replaced.
fn edited(book: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let parts = Vec::from_iter((0..archive.len()).map(|at| {
        let (mut part, mut text) = (archive.by_index(at).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        (part.name().unwrap().to_string(), text)
    }));
    assert!(parts.iter().any(|(_, text)| text.contains(old)), "{old}");
    zipped(parts.into_iter().map(|(name, text)| (name, text.replace(old, new))))
}

/// The clean file as OpenDocument, with another cell in place of one.
fn ods(old: &str, cell: &str) -> Vec<u8> {
    let text = |text: &str| match text == old {
        true => cell.to_owned(),
        false => format!(
            "<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
        ),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            String::from_iter(line.split(',').map(text))
        )
    };
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"A\">{}\
         </table:table></office:spreadsheet></office:body></office:document-content>",
        String::from_iter(CLEAN.lines().map(row))
    );
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>"),
        ("content.xml", &content),
    ];
    zipped(parts.map(|(name, text)| (name.into(), text.into())))
}

#[test]
fn a_formula_counts_only_once_it_is_calculated() {
    let with = |formula: Formula| xlsx(|sheet| _ = sheet.write(1, 5, formula).unwrap());
    let uncalculated = with(Formula::new("=1234.5*1"));
    let refusal = ["fund_equity", "cell F2 is a formula that was never calculated"];
    case(&uncalculated).refuses("check valuation.toml", &refusal);
    case(edited(uncalculated.clone(), "<v>0</v>", "")).refuses("check valuation.toml", &refusal);
    let formula = |value: &str| {
        ods(
            "1234.5",
            &format!(
                "<table:table-cell table:formula=\"of:=1234.5*1\" {value}></table:table-cell>"
            ),
        )
    };
    for value in ["", "office:value-type=\"float\" office:value=\"0\""] {
        case(formula(value)).refuses("check valuation.toml", &refusal);
    }
    // Saved again by a program that did not calculate it, and perhaps truly 0.
    assert!(case(edited(uncalculated, "fullCalcOnLoad=\"1\"", "")).warns("doubtful_rows"));

    let clean = results(&case(CLEAN));
    let unused = xlsx(|sheet| {
        sheet.write(0, 8, "memo").unwrap().write(1, 8, Formula::new("=1+1")).unwrap();
        sheet.write(2, 8, Formula::new("=NA()").set_result("#N/A")).unwrap();
    });
    let calculated = with(Formula::new("=1234.5*1").set_result("1234.5"));
    for book in [calculated, unused, formula("office:value-type=\"float\" office:value=\"1234.5\"")]
    {
        assert_eq!(results(&case(book)), clean);
    }
}

#[test]
fn an_error_is_not_a_name() {
    let book = xlsx(|sheet| {
        sheet.write(0, 8, "segment").unwrap().write(1, 8, "a").unwrap();
        sheet.write(2, 8, Formula::new("=NA()").set_result("#N/A")).unwrap();
    });
    case(&book).refuses("check valuation.toml", &["line 3", "segment", "#N/A"]);
    case(CLEAN.replace("007", "#REF!")).refuses("check valuation.toml", &["line 2", "#REF!"]);
    let desk = case(&book);
    desk.edit(
        "valuation.toml",
        "inforce.file",
        "inforce.values.segment.'#N/A' = 'a'\ninforce.file",
    );
    desk.run();
}

#[test]
fn merged_cells_are_refused_where_they_are_read() {
    let merged = |column: u16, name: &str| {
        xlsx(|sheet| {
            sheet.write(0, column, name).unwrap();
            sheet.merge_range(1, column, 2, column, "2", &Format::new()).unwrap();
            sheet.merge_range(4, 0, 4, 7, "Source: administration", &Format::new()).unwrap();
        })
    };
    case(merged(8, "count")).refuses("check valuation.toml", &["count", "cells I2:I3 are merged"]);
    assert_eq!(results(&case(merged(8, "memo"))), results(&case(CLEAN)));
    let cell = "<table:table-cell table:number-rows-spanned=\"2\" office:value-type=\"float\" office:value=\"5\"></table:table-cell>";
    case(ods("1234.5", cell)).refuses("check valuation.toml", &["cells F2:F3 are merged"]);
}

#[test]
fn day_numbers_count_from_the_workbooks_own_epoch() {
    // 2 January 2025 and 31 December 2024, from 1 January 1904.
    let book = xlsx(|sheet| _ = sheet.write_column(1, 3, [44_197, 44_195]).unwrap());
    let book = edited(book, "<workbookPr ", "<workbookPr date1904=\"1\" ");
    assert_eq!(results(&case(book)), results(&case(CLEAN)));
}

#[test]
fn a_workbook_that_swells_is_refused_before_it_is_read() {
    let book = |text: String| case(edited(xlsx(|_| {}), "<t>007</t>", &text));
    let huge = book(format!("<t>{}</t>", "x".repeat(3 << 20)));
    huge.refuses("check valuation.toml", &["a cell is longer than the limit of 1 MB"]);
    let many = book(format!("<r><t>{}</t></r>", "x".repeat(1000)).repeat(6000));
    let finished = many.command("check valuation.toml").env("C3_MEMORY_MB", "8").output().unwrap();
    assert_eq!(finished.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&finished.stderr)
            .contains("unpacks to more than the limit of 4 MB")
    );
}

#[test]
fn the_trials_workbooks() {
    let desk = Desk::copy_of(&stored_case("slips/workbooks"));
    let reserve =
        |name: &str| figure(&desk.json(&format!("run {name}.toml --out {name}")), "vm21.reserve");
    assert_eq!(reserve("serials-1904"), reserve("clean"));
    for (name, words) in [("uncalculated", "cell G2"), ("merged", "I2:I3"), ("error-cell", "error")]
    {
        desk.refuses(&format!("check {name}.toml"), &[words]);
    }
}
