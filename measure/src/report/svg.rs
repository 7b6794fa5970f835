//! What every plot shares: its colours in light and dark, its text, and its frame.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::text::escape;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);
pub(super) const INK: RGBColor = RGBColor(0x1b, 0x1f, 0x24);
pub(super) const GRID: RGBColor = RGBColor(0xe1, 0xe4, 0xe8);
/// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x77, 0x77, 0x77),
];
/// The colours that change on a dark screen.
const DARK: [(RGBColor, &str); 4] =
    [(PAPER, "#14171c"), (INK, "#e6e9ee"), (GRID, "#30363f"), (COLOURS[0], "#3d9be0")];

pub(super) fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

pub(super) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// A whole SVG document, whose `title` is what a screen reader says.
pub(super) fn document(title: &str, size: (u32, u32), draw: impl Fn(&Area) -> Drawn) -> String {
    let mut drawn = String::new();
    {
        let area = SVGBackend::with_string(&mut drawn, size).into_drawing_area();
        area.fill(&PAPER).and_then(|()| draw(&area)).expect("drawing into a string cannot fail");
    }
    let (root, body) = drawn.split_once('>').unwrap_or_default();
    let rule = |(light, dark): (RGBColor, &str)| {
        let light = hex(light);
        format!("[fill=\"{light}\"]{{fill:{dark}}}[stroke=\"{light}\"]{{stroke:{dark}}}")
    };
    format!(
        "{root} role=\"img\">\n<title>{}</title>\n\
         <style>@media (prefers-color-scheme:dark){{{}}}</style>{}",
        escape(title),
        DARK.map(rule).concat(),
        body.replace(" opacity=\"1\"", ""),
    )
}
