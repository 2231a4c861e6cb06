//! Small line and bar plots, as SVG.
//!
//! ```
//! use viscera_render::plot::{Plot, to_svg};
//!
//! let sizes = Plot::new("Sizes", "diameter (mm)", "share")
//!     .bars("found", [(0.0..1.0, 0.7), (1.0..2.0, 0.3)])
//!     .line("expected", [(0.5, 0.6), (1.5, 0.4)]);
//! assert!(to_svg(&[sizes])?.starts_with("<svg"));
//! # Ok::<(), viscera_render::plot::PlotError>(())
//! ```

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

/// The size of one plot in pixels.
const PANEL: (u32, u32) = (440, 340);
/// Blue, vermilion, green and purple, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
const FONT: &str = "sans-serif";
/// Beyond this, the span of an axis could overflow.
const LARGEST: f64 = 1e100;

/// One pair of axes with its series. The axes fit the data, and the vertical one includes 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    series: Vec<Series>,
}

#[derive(Debug, Clone, PartialEq)]
struct Series {
    name: String,
    /// A line's points, or two opposite corners of each bar.
    points: Vec<(f64, f64)>,
    is_bars: bool,
}

/// Why nothing was plotted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The plot of this title holds a number that is not finite.
    #[error("the plot `{0}` holds a number that is not finite; leave that point out")]
    NotFinite(String),
    /// The SVG could not be put together.
    #[error("the plot could not be drawn: {0}")]
    Drawing(String),
}

impl Plot {
    /// Empty axes.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            series: Vec::new(),
        }
    }

    /// Adds a line through the points `(x, y)`. A `name` that is not empty appears in a legend.
    #[must_use]
    pub fn line(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series {
            name: name.into(),
            points: points.into_iter().collect(),
            is_bars: false,
        });
        self
    }

    /// Adds translucent bars, each with its stretch of x and its height.
    #[must_use]
    pub fn bars(mut self, name: &str, bars: impl IntoIterator<Item = (Range<f64>, f64)>) -> Self {
        let points =
            bars.into_iter().flat_map(|(x, height)| [(x.start, 0.0), (x.end, height)]).collect();
        self.series.push(Series { name: name.into(), points, is_bars: true });
        self
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend<'_>, Shift>,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let x = span(self.points().map(|p| p.0));
        let y = span(self.points().map(|p| 1.05 * p.1).chain([0.0]));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 20))
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(58)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_labels(8)
            .y_labels(7)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .label_style((FONT, 15))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for (series, colour) in self.series.iter().zip(COLOURS.into_iter().cycle()) {
            let fill = colour.mix(if series.is_bars { 0.55 } else { 1.0 }).filled();
            let drawn = if series.is_bars {
                chart.draw_series(
                    series.points.chunks_exact(2).map(|bar| Rectangle::new([bar[0], bar[1]], fill)),
                )?
            } else {
                chart
                    .draw_series(series.points.iter().map(|&point| Circle::new(point, 2, fill)))?;
                chart.draw_series(LineSeries::new(
                    series.points.iter().copied(),
                    colour.stroke_width(2),
                ))?
            };
            if !series.name.is_empty() {
                drawn
                    .label(&series.name)
                    .legend(move |(x, y)| Rectangle::new([(x, y - 4), (x + 16, y + 4)], fill));
            }
        }
        if self.series.iter().any(|series| !series.name.is_empty()) {
            let mut legend = chart.configure_series_labels();
            legend
                .position(SeriesLabelPosition::UpperRight)
                .label_font((FONT, 15))
                .background_style(WHITE.mix(0.8))
                .draw()?;
        }
        Ok(())
    }
}

/// The plots side by side in one SVG document.
///
/// # Errors
/// If a plot holds a number that is not finite.
pub fn to_svg(plots: &[Plot]) -> Result<String, PlotError> {
    if let Some(plot) = plots
        .iter()
        .find(|plot| !plot.points().all(|(x, y)| x.abs() < LARGEST && y.abs() < LARGEST))
    {
        return Err(PlotError::NotFinite(plot.title.clone()));
    }
    let mut svg = String::new();
    draw_all(plots, &mut svg).map_err(|error| PlotError::Drawing(error.to_string()))?;
    Ok(svg)
}

fn draw_all(plots: &[Plot], svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
    let columns = plots.len().max(1);
    let page =
        SVGBackend::with_string(svg, (PANEL.0 * columns as u32, PANEL.1)).into_drawing_area();
    page.fill(&WHITE)?;
    for (plot, area) in plots.iter().zip(page.split_evenly((1, columns))) {
        plot.draw(&area)?;
    }
    Ok(page.present()?)
}

/// The range of the values, widened if it is too narrow to hold ticks.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    if high - low > (1e-9 * high.abs()).max(1.0 / LARGEST) {
        return low..high;
    }
    let margin = (low.abs() / 2.0).max(0.5);
    low - margin..high + margin
}

/// A tick's value without the noise of its last digits.
fn tick(value: &f64) -> String {
    format!("{value:.9e}")
        .parse::<f64>()
        .map_or_else(|_| value.to_string(), |rounded| (rounded + 0.0).to_string())
}
