//! The SOA's CSV export: labeled lines about each table, then its grid.

use super::soa::{SoaFile, SoaTable, Unreadable};

pub(super) fn parse(text: &str) -> Result<SoaFile, Unreadable> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut file = SoaFile::default();
    let mut grid_columns: Option<Vec<String>> = None;
    for record in reader.records() {
        let record = record.map_err(|error| (1, error.to_string()))?;
        let at = |cause| (record.position().map_or(1, csv::Position::line), cause);
        let label = record.get(0).unwrap_or_default().trim();
        let cells: Vec<&str> = record.iter().skip(1).map(str::trim).collect();
        let first = cells.first().copied().unwrap_or_default();
        let owned =
            || cells.iter().take_while(|cell| !cell.is_empty()).map(|&c| c.to_owned()).collect();
        if label.starts_with("Table #") {
            file.tables.push(SoaTable::default());
            grid_columns = None;
        } else if label.starts_with("Table Name") {
            file.name = first.to_owned();
        } else if label.starts_with("Content Type") {
            file.content_type = first.to_owned();
        } else if label.starts_with("Scaling Factor") {
            SoaTable::check_scaling(first).map_err(at)?;
        } else if label == "Row\\Column" {
            grid_columns = Some(owned());
        } else if let Some(table) = file.tables.last_mut() {
            if label.ends_with("->id:") {
                table.axes = owned();
            }
            let Some(columns) = &grid_columns else { continue };
            if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
                return Err(at("the row has more cells than the grid has columns".to_owned()));
            }
            for (column, value) in columns.iter().zip(&cells) {
                table.add(label, (table.axes.len() > 1).then_some(column), value).map_err(at)?;
            }
        }
    }
    Ok(file)
}
