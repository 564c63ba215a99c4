//! Charts, as SVG. No text of the user's goes into one.

use plotters::prelude::*;

use crate::{Cell, Table};

/// The colors of lines, which stay apart in gray and to the color-blind.
pub(crate) const COLORS: [RGBColor; 6] = [
    RGBColor(0x1d, 0x4e, 0x89),
    RGBColor(0xc2, 0x57, 0x1a),
    RGBColor(0x2e, 0x85, 0x6e),
    RGBColor(0x7a, 0x4f, 0xa3),
    RGBColor(0x55, 0x55, 0x55),
    RGBColor(0xb8, 0x96, 0x0c),
];
/// A line is drawn through no more points than this.
const MOST_POINTS: usize = 400;

/// What a chart's values are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Money,
    Percent,
}

impl Unit {
    fn cell(self, value: f64) -> Cell {
        match self {
            Self::Money => Cell::money(value),
            Self::Percent => Cell::percent(value, 2),
        }
    }

    /// A tick's label, on an axis that reaches as far as `size`.
    fn label(self, value: f64, size: f64) -> String {
        let units = [(1e9, "bn"), (1e6, "m"), (1e3, "k")];
        let (unit, suffix) = match self {
            Self::Percent => (0.01, "%"),
            _ => units.into_iter().find(|&(unit, _)| size >= unit).unwrap_or((1.0, "")),
        };
        match (value / unit * 1e5).round() / 1e5 {
            0.0 => "0".to_owned(),
            value => format!("{value}{suffix}"),
        }
    }
}

/// Values for each of a chart's places along its x axis.
#[derive(Debug, Clone)]
pub(crate) enum Layer {
    Line(Vec<f64>),
    Band(Vec<f64>, Vec<f64>),
    Bars(Vec<f64>),
    /// A level line from this x on.
    Level(f64, f64),
}

#[derive(Debug, Clone)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) note: String,
    pub(crate) x_label: &'static str,
    pub(crate) x: Vec<f64>,
    pub(crate) unit: Unit,
    pub(crate) layers: Vec<(String, Layer)>,
}

impl Chart {
    fn colors(&self) -> Vec<RGBColor> {
        let (mut lines, mut bands) = (COLORS.iter().cycle(), 0);
        let color = |(_, layer): &(String, Layer)| match layer {
            Layer::Band(..) => {
                bands += 1;
                if bands == 1 { RGBColor(0xd6, 0xe3, 0xf2) } else { RGBColor(0xa3, 0xc0, 0xe0) }
            }
            _ => *lines.next().unwrap_or(&BLACK),
        };
        self.layers.iter().map(color).collect()
    }

    /// Each layer's name, and its color in CSS.
    pub(crate) fn legend(&self) -> Vec<(&str, String)> {
        let colors =
            self.colors().into_iter().map(|RGBColor(r, g, b)| format!("#{r:02x}{g:02x}{b:02x}"));
        self.layers
            .iter()
            .map(|(name, _)| name.as_str())
            .zip(colors)
            .filter(|_| self.layers.len() > 1)
            .collect()
    }

    /// Every series of values, with its name.
    fn series(&self) -> Vec<(String, &[f64])> {
        let mut series = Vec::new();
        for (name, layer) in &self.layers {
            match layer {
                Layer::Line(values) | Layer::Bars(values) => {
                    series.push((name.clone(), &values[..]))
                }
                Layer::Band(low, high) => series
                    .extend([(format!("{name}, low"), &low[..]), (format!("{name}, high"), high)]),
                Layer::Level(..) => {}
            }
        }
        series
    }

    /// The numbers that it is drawn from.
    pub(crate) fn table(&self) -> Table {
        let series = self.series();
        let header = [self.x_label.to_owned()]
            .into_iter()
            .chain(series.iter().map(|(name, _)| name.clone()));
        let row = |(at, &x): (usize, &f64)| {
            let x = Cell::number(x, if x.fract() == 0.0 { 0 } else { 2 });
            [x].into_iter()
                .chain(series.iter().map(|(_, values)| self.unit.cell(values[at])))
                .collect()
        };
        Table::new(&self.title, header, self.x.iter().enumerate().map(row)).with_note(&self.note)
    }

    fn range(&self) -> (f64, f64) {
        let extra = self.layers.iter().filter_map(|(_, layer)| match layer {
            Layer::Level(_, level) => Some(*level),
            Layer::Bars(_) => Some(0.0),
            _ => None,
        });
        let values = self.series().into_iter().flat_map(|(_, values)| values.to_vec()).chain(extra);
        let finite = values.filter(|value| value.is_finite());
        let (low, high) =
            finite.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 0.0) };
        let margin = (0.04 * (high - low)).max(1e-4 * high.abs()).max(1e-4);
        (if low == 0.0 { 0.0 } else { low - margin }, high + margin)
    }

    pub(crate) fn svg(&self) -> std::io::Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(svg, (380, 260)).into_drawing_area();
        let ((low, high), last) = (self.range(), self.x.len() - 1);
        let has_bars = self.layers.iter().any(|(_, layer)| matches!(layer, Layer::Bars(_)));
        let room = if has_bars || last == 0 { 0.6 } else { 0.0 };
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .margin_right(18)
            .x_label_area_size(38)
            .y_label_area_size(56)
            .build_cartesian_2d(self.x[0] - room..self.x[last] + room, low..high)?;
        let font = ("sans-serif", 14).into_font().color(&RGBColor(0x44, 0x44, 0x44));
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(0xe4, 0xe4, 0xe4))
            .axis_style(RGBColor(0x99, 0x99, 0x99))
            .x_labels(6)
            .y_labels(7)
            .label_style(font.clone())
            .axis_desc_style(font)
            .x_desc(self.x_label)
            .x_label_formatter(&|x| {
                if x.fract() == 0.0 { c3_statutory::grouped(*x, 0) } else { String::new() }
            })
            .y_label_formatter(&|y| self.unit.label(*y, high.max(-low)))
            .draw()?;
        let points = |values: &[f64]| -> Vec<(f64, f64)> {
            // The last points are the tail, so none of them is left out.
            let is_drawn = |&at: &usize| at + 50 > last || at % (1 + last / MOST_POINTS) == 0;
            (0..=last)
                .filter(is_drawn)
                .map(|at| (self.x[at], values[at]))
                .filter(|p| p.1.is_finite())
                .collect()
        };
        for ((_, layer), color) in self.layers.iter().zip(self.colors()) {
            match layer {
                Layer::Line(values) => {
                    chart.draw_series(LineSeries::new(points(values), color.stroke_width(2)))?
                }
                Layer::Band(low, high) => {
                    let outline: Vec<_> =
                        points(low).into_iter().chain(points(high).into_iter().rev()).collect();
                    chart.draw_series([Polygon::new(outline, color.filled())])?
                }
                Layer::Bars(values) => {
                    let bar =
                        |(x, y)| Rectangle::new([(x - 0.4, 0.0), (x + 0.4, y)], color.filled());
                    chart.draw_series(points(values).into_iter().filter(|p| p.1 != 0.0).map(bar))?
                }
                &Layer::Level(from, level) => {
                    let corner = [(from, low), (from, level), (self.x[last], level)];
                    chart.draw_series(LineSeries::new(corner, color.stroke_width(2)))?
                }
            };
        }
        Ok(area.present()?)
    }
}
