//! Tables for the screen.

/// Users' text, without what could drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Rows in aligned columns: the first to the left, and the others to the right.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width =
        |at: usize| rows.iter().filter_map(|row| row.get(at)).map(|c| c.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let cell = |(at, cell): (usize, &String)| match at {
        0 => format!("{:<1$}", printable(cell), widths[0]),
        _ => format!("   {:>1$}", printable(cell), widths[at]),
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(cell).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}
