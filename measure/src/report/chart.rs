//! Line and scatter charts.

use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Axis;
use super::svg::{self, Area, COLOURS, Drawn, GRID, INK, font};
use super::text::shorten;

const WIDTH: i32 = 640;
const PLOT_HEIGHT: i32 = 300;
const LEGEND_TOP: i32 = 44;
const LEGEND_ROW: i32 = 19;
/// A line with more points than this has no markers.
const MAX_MARKERS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Line,
    Scatter,
    Reference,
}

/// Named points. Those that are not finite are left out.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    kind: Kind,
    colour: Option<usize>,
    points: Vec<(f64, f64)>,
}

impl Series {
    /// Points joined in the order given.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        Self { name: name.into(), kind: Kind::Line, colour: None, points }
    }

    /// Points that are not joined.
    pub fn scatter(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { kind: Kind::Scatter, ..Self::line(name, points) }
    }

    /// Published figures: large hollow markers that are not joined.
    pub fn reference(
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { kind: Kind::Reference, ..Self::line(name, points) }
    }

    /// Takes the colour and the marker that the chart's series number `index`, from 0, has by
    /// default. That pairs a reference with its line.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }

    /// Draws the series through `pixels`. Shape tells series apart where colour cannot.
    fn draw(
        &self,
        area: &Area,
        index: usize,
        pixels: &[(i32, i32)],
        marked: &[(i32, i32)],
    ) -> Drawn {
        const SHAPES: [&[(i32, i32)]; 5] = [
            &[(-4, -2), (-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2)],
            &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
            &[(0, -5), (5, 4), (-5, 4)],
            &[(0, -5), (5, 0), (0, 5), (-5, 0)],
            &[(0, 5), (5, -4), (-5, -4)],
        ];
        let index = self.colour.unwrap_or(index);
        let (colour, shape) = (COLOURS[index % COLOURS.len()], SHAPES[index % SHAPES.len()]);
        if self.kind == Kind::Line {
            area.draw(&PathElement::new(pixels, colour.stroke_width(2)))?;
            if self.points.len() > MAX_MARKERS {
                return Ok(());
            }
        }
        for &(x, y) in marked {
            let corners =
                |halves| shape.iter().map(move |c| (x + c.0 * halves / 2, y + c.1 * halves / 2));
            if self.kind == Kind::Reference {
                let ring: Vec<_> = corners(3).chain(corners(3).take(2)).collect();
                area.draw(&PathElement::new(ring, colour.stroke_width(2)))?;
            } else {
                area.draw(&Polygon::new(corners(2).collect::<Vec<_>>(), colour))?;
            }
        }
        Ok(())
    }
}

/// Series on two axes, with a title and a legend.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Chart {
    /// A chart with no series.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    /// Adds a series. One with an empty name stays out of the legend.
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// The chart as an SVG document, which follows the reader's light or dark setting.
    pub fn svg(&self) -> String {
        let legend = self.legend();
        let top = legend.last().map_or(LEGEND_TOP - 8, |(_, _, (_, y))| y + 18);
        svg::document(&self.title, (WIDTH as u32, (top + PLOT_HEIGHT) as u32), |area| {
            let left = Pos::new(HPos::Left, VPos::Center);
            let bold = ("sans-serif", 18, FontStyle::Bold).into_font().color(&INK).pos(left);
            area.draw_text(&shorten(&self.title, 72), &bold, (12, 18))?;
            for &(index, ref name, (x, y)) in &legend {
                self.series[index].draw(area, index, &[(x, y), (x + 22, y)], &[(x + 11, y)])?;
                area.draw_text(name, &font(15).pos(left), (x + 28, y))?;
            }
            self.plot(area, top)
        })
    }

    /// The number, name and place of each entry of the legend.
    fn legend(&self) -> Vec<(usize, String, (i32, i32))> {
        let (mut x, mut y) = (12, LEGEND_TOP);
        let named = self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
        let entry = |(index, series): (usize, &Series)| {
            let name = shorten(&series.name, 80);
            let width = 42 + 7 * name.chars().count() as i32;
            if x > 12 && x + width > WIDTH {
                (x, y) = (12, y + LEGEND_ROW);
            }
            x += width;
            (index, name, (x - width, y))
        };
        named.map(entry).collect()
    }

    fn plot(&self, area: &Area, top: i32) -> Drawn {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let (x, y) = (self.x.fit(points().map(|p| p.0)), self.y.fit(points().map(|p| p.1)));
        let widest = y.ticks.iter().map(|tick| y.format_ext(tick).chars().count()).max();
        let mut chart = ChartBuilder::on(area)
            .margin_top(top)
            .margin_left(8)
            .margin_right(28)
            .margin_bottom(6)
            .x_label_area_size(42)
            .y_label_area_size(34 + 7 * widest.unwrap_or(0) as i32)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .bold_line_style(GRID)
            .axis_style(INK)
            .label_style(font(15))
            .x_desc(shorten(&self.x.label, 80))
            .y_desc(shorten(&self.y.label, 40))
            .draw()?;
        self.series.iter().enumerate().try_for_each(|(index, series)| {
            let mut pixels: Vec<_> = series.points.iter().map(|p| chart.backend_coord(p)).collect();
            pixels.dedup();
            series.draw(area, index, &pixels, &pixels)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let name = "</text><script>\0";
        let chart = Chart::new(name, Axis::new(name), Axis::categories(name, vec![name.into()]));
        let svg = chart.with(Series::line(name, [(1.0, 0.0)])).svg();
        assert_eq!(svg.matches("&lt;/text&gt;&lt;script&gt;\\x00").count(), 6);
        assert!(!svg.contains("<script") && !svg.contains('\0'));
    }

    #[test]
    fn any_numbers_can_be_drawn() {
        let odd = [0.0, -1.0, 1e-320, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
        for (a, b) in odd.iter().flat_map(|&a| odd.map(|b| (a, b))) {
            let chart = Chart::new("", Axis::new("").log(), Axis::new(""));
            let svg = chart.with(Series::line("", [(a, a), (b, b)])).svg();
            assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{a} {b}");
        }
    }
}
