//! A report as one page that needs no other file. The template escapes all text.

use std::io;

use askama::Template;

use crate::document::Part;
use crate::{Cell, Document};

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    document: &'a Document,
}

impl Cell {
    /// The class of a label, each of whose pairs of leading spaces puts it further under the rows above.
    fn depth(&self) -> &'static str {
        match self {
            Self::Text(text) if text.starts_with("    ") => " part",
            Self::Text(text) if text.starts_with(' ') => " step",
            _ => "",
        }
    }
}

/// The CSS that places a bar in its cell.
fn bar_style(length: &f64) -> String {
    format!("margin-left:{:.1}%;width:{:.1}%", 50.0 + 50.0 * length.min(0.0), 50.0 * length.abs())
}

impl Document {
    pub(crate) fn html(&self) -> io::Result<String> {
        Page { document: self }.render().map_err(io::Error::other)
    }
}
