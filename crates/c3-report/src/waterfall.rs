//! A waterfall chart, as SVG. No text of the user's goes into one.

use c3_statutory::grouped;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::chart::COLORS;
use crate::{Cell, Table};

const ROW: i32 = 24;
/// The bars lie between these, with names to their left and amounts to their right.
const LEFT: i32 = 110;
const RIGHT: i32 = 280;
const WIDTH: i32 = 380;

#[derive(Debug, Clone)]
pub(crate) struct Waterfall {
    pub(crate) title: String,
    /// The figure before the steps and after them.
    pub(crate) ends: [f64; 2],
    pub(crate) steps: Vec<(String, f64)>,
}

impl Waterfall {
    /// Each row's name, its own amount unless it is an end, and the figure after it.
    fn rows(&self) -> Vec<(&str, Option<f64>, f64)> {
        let (mut rows, mut level) = (vec![("A", None, self.ends[0])], self.ends[0]);
        for (name, amount) in &self.steps {
            level = (100.0 * (level + amount)).round() / 100.0;
            rows.push((name, Some(*amount), level));
        }
        rows.push(("B", None, self.ends[1]));
        rows
    }

    pub(crate) fn table(&self) -> Table {
        let rows = self.rows().into_iter().map(|(name, amount, level)| {
            vec![name.into(), Cell::money(amount), Cell::money(level)]
        });
        Table::new(&self.title, ["Step", "Change", "After it"], rows)
    }

    pub(crate) fn svg(&self) -> std::io::Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let rows = self.rows();
        let area = SVGBackend::with_string(svg, (WIDTH as u32, ROW as u32 * rows.len() as u32))
            .into_drawing_area();
        let (low, high) = rows
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), row| (low.min(row.2), high.max(row.2)));
        let x = |level: f64| {
            LEFT + (f64::from(RIGHT - LEFT) * (level - low) / (high - low).max(0.01)) as i32
        };
        let font = |side| {
            ("sans-serif", 14)
                .into_font()
                .color(&RGBColor(0x44, 0x44, 0x44))
                .pos(Pos::new(side, VPos::Center))
        };
        for (top, &(name, amount, level)) in (0..).step_by(ROW as usize).zip(&rows) {
            // The scale does not start at 0, so the two ends are marks and not bars.
            let (from, to, color) = match amount {
                None => (x(level) - 2, x(level) + 2, COLORS[4]),
                Some(amount) => (x(level - amount), x(level), COLORS[usize::from(amount > 0.0)]),
            };
            area.draw(&Rectangle::new(
                [(from.min(to), top + 4), (from.max(to) + 1, top + ROW - 4)],
                color.filled(),
            ))?;
            if top + ROW < ROW * rows.len() as i32 {
                area.draw(&PathElement::new(
                    [(x(level), top + ROW - 4), (x(level), top + ROW + 4)],
                    COLORS[4],
                ))?;
            }
            area.draw(&Text::new(name, (0, top + ROW / 2), font(HPos::Left)))?;
            area.draw(&Text::new(
                grouped(amount.unwrap_or(level), 0),
                (WIDTH, top + ROW / 2),
                font(HPos::Right),
            ))?;
        }
        Ok(area.present()?)
    }
}
