//! A lane for each processor, under its bus's occupancy: as a picture, and for the page's script.
//! All runs share one scale of time.

use ms8701_cosim::{Activity, Lane, Timeline};
use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::json;

use super::Axis;
use super::runs::Run;
use super::svg::{self, Area, COLOURS, Drawn, GRID, INK, font, hex};
use super::text::{escape, grouped, percent, shorten};

/// How an activity looks: its name, its colour, and its share of the lane's height. Height tells
/// activities apart where colour cannot.
pub(super) const LOOKS: [(Activity, &str, RGBColor, f64); 6] = [
    (Activity::Holding, "holding", COLOURS[0], 1.0),
    (Activity::Reading, "reading", COLOURS[2], 0.75),
    (Activity::Meeting, "at a barrier", COLOURS[3], 0.55),
    (Activity::Waiting, "waiting", COLOURS[4], 0.28),
    (Activity::Working, "working or finished", COLOURS[6], 0.1),
    (Activity::Idle, "idle", GRID, 0.1),
];
const BUS: RGBColor = COLOURS[1];
/// How many acquisitions or episodes of the slowest run a close-up shows.
const CLOSE_UP: f64 = 20.0;
const LEFT: i32 = 84;
const WIDTH: i32 = 800;
const HEADING: i32 = 34;
const STRIP: i32 = 36;

/// A run that has a timeline.
pub(super) struct Panel<'a> {
    pub label: String,
    pub run: &'a Run,
    pub timeline: &'a Timeline,
}

impl Panel<'_> {
    /// The number and the name of the bus in front of the shared data.
    fn bus(&self) -> (usize, &str) {
        let (buses, home) =
            (&self.run.outcome.buses, self.run.outcome.config.home.replace(':', ""));
        let at = buses.iter().position(|bus| bus.name == home).unwrap_or(0);
        (at, &buses[at].name)
    }

    fn figures(&self) -> String {
        let (outcome, (bus, name)) = (&self.run.outcome, self.bus());
        let held = self
            .run
            .mean_hold()
            .map(|hold| format!(", mean hold {} cycles", grouped(hold.round() as u64)));
        let (cycles, busy) = (grouped(outcome.cycles), percent(outcome.buses[bus].occupancy));
        format!(
            "{} in {cycles} cycles, {name} bus {busy} busy{}",
            outcome.verdict,
            held.unwrap_or_default()
        )
    }

    /// A bus's occupancy from the last reading at or before `from` to the first at or after `to`.
    pub fn occupancy(&self, bus: usize, from: f64, to: f64) -> Option<f64> {
        let readings = &self.timeline.readings;
        let first = readings.partition_point(|r| r.cycle as f64 <= from).checked_sub(1)?;
        let last = readings.partition_point(|r| (r.cycle as f64) < to).min(readings.len() - 1);
        let (first, last) = (&readings[first], &readings[last]);
        let busy = || (last.busy_cycles[bus] - first.busy_cycles[bus]) as f64;
        (last.cycle > first.cycle).then(|| busy() / (last.cycle - first.cycle) as f64)
    }

    /// The distance between lanes, in a picture.
    fn pitch(&self) -> i32 {
        (400 / self.timeline.lanes.len() as i32).clamp(6, 13)
    }

    fn height(&self) -> i32 {
        HEADING + STRIP + 10 + self.pitch() * self.timeline.lanes.len() as i32
    }

    /// Each column of pixels shows the moment at its middle, so the picture's size is bounded.
    fn draw(&self, area: &Area, top: i32, (from, to): (u64, u64)) -> Drawn {
        let time = |x: f64| from as f64 + (to - from) as f64 * x / f64::from(WIDTH);
        let text = |text: &str, side, at| {
            area.draw_text(text, &font(14).pos(Pos::new(side, VPos::Center)), at)
        };
        let bold = ("sans-serif", 18, FontStyle::Bold).into_font().color(&INK);
        area.draw_text(
            &shorten(&self.label, 40),
            &bold.pos(Pos::new(HPos::Left, VPos::Center)),
            (LEFT, top + 20),
        )?;
        text(&self.figures(), HPos::Right, (LEFT + WIDTH, top + 20))?;

        let floor = top + HEADING + STRIP;
        area.draw(&Rectangle::new([(LEFT, floor - STRIP), (LEFT + WIDTH, floor)], GRID.filled()))?;
        text("bus 100%", HPos::Right, (LEFT - 6, floor - STRIP + 4))?;
        text("0%", HPos::Right, (LEFT - 6, floor - 4))?;
        let mut outline = vec![(LEFT, floor)];
        for x in (0..WIDTH).step_by(8) {
            let busy = self.occupancy(self.bus().0, time(x.into()), time((x + 8).into()));
            let y = floor - (busy.unwrap_or(0.0) * f64::from(STRIP)).round() as i32;
            outline.extend([(LEFT + x, y), (LEFT + x + 8, y)]);
        }
        outline.push((LEFT + WIDTH, floor));
        area.draw(&Polygon::new(outline, BUS))?;

        let pitch = self.pitch();
        for (cpu, lane) in self.timeline.lanes.iter().enumerate() {
            let middle = floor + 8 + cpu as i32 * pitch + pitch / 2;
            if pitch > 11 || cpu % 4 == 0 {
                text(&format!("cpu {cpu}"), HPos::Right, (LEFT - 6, middle))?;
            }
            let columns: Vec<_> =
                (0..WIDTH).map(|x| activity_at(lane, time(f64::from(x) + 0.5))).collect();
            let mut x = LEFT;
            for stretch in columns.chunk_by(PartialEq::eq) {
                let look = LOOKS.iter().find(|look| Some(look.0) == stretch[0]);
                look.map_or(Ok(()), |look| {
                    bar(area, (x, middle), (stretch.len() as i32, pitch), look.2, look.3)
                })?;
                x += stretch.len() as i32;
            }
        }
        Ok(())
    }

    fn markup(&self) -> String {
        let look = |activity| LOOKS.iter().position(|look| look.0 == activity);
        let lane = |lane: &Lane| {
            let starts = [0].into_iter().chain(lane.spans.iter().map(|span| span.end));
            let lengths: Vec<_> =
                lane.spans.iter().zip(starts).map(|(span, start)| span.end - start).collect();
            let looks: Vec<_> = lane.spans.iter().map(|span| look(span.activity)).collect();
            json!([lengths, looks])
        };
        let (Timeline { lanes, readings, .. }, bus) = (self.timeline, self.bus().0);
        format!(
            "<h3>{label} <small>{}</small></h3>\n<canvas role=\"img\" \
             aria-label=\"The lanes of {label}\" data-lanes=\"{}\" data-readings=\"{}\"></canvas>\n",
            escape(&self.figures()),
            json!(lanes.iter().map(lane).collect::<Vec<_>>()),
            json!(readings.iter().map(|r| [r.cycle, r.busy_cycles[bus]]).collect::<Vec<_>>()),
            label = escape(&self.label),
        )
    }
}

fn activity_at(lane: &Lane, cycle: f64) -> Option<Activity> {
    lane.spans
        .get(lane.spans.partition_point(|span| span.end as f64 <= cycle))
        .map(|span| span.activity)
}

fn bar(
    area: &Area,
    (x, middle): (i32, i32),
    (width, pitch): (i32, i32),
    colour: RGBColor,
    share: f64,
) -> Drawn {
    let height = ((f64::from(pitch - 1) * share).round() as i32).max(1);
    let top = middle - height / 2;
    area.draw(&Rectangle::new([(x, top), (x + width, top + height)], colour.filled()))
}

/// Whether any processor spent time in `activity`.
pub(super) fn occurs(panels: &[Panel], activity: Activity) -> bool {
    panels.iter().flat_map(|panel| &panel.timeline.lanes).any(|lane| lane.total(activity) > 0)
}

/// All of the longest run.
pub(super) fn whole(panels: &[Panel]) -> (u64, u64) {
    (0, panels.iter().map(|panel| panel.run.outcome.cycles).fold(1, u64::max))
}

/// A stretch, past the start-up, in which single holds or episodes can be seen.
pub(super) fn close_up(panels: &[Panel]) -> (u64, u64) {
    let period = |panel: &Panel| {
        let outcome = &panel.run.outcome;
        let episodes = outcome.barriers.iter().map(|barrier| barrier.episodes).sum::<u64>();
        panel.run.period().unwrap_or(outcome.cycles as f64 / (4 * episodes).max(1) as f64)
    };
    let end = whole(panels).1;
    let length = ((CLOSE_UP * panels.iter().map(period).fold(1.0, f64::max)) as u64).min(end);
    // What matters in a run that fails is its end.
    let failed = panels.iter().find(|panel| panel.run.outcome.message.is_some());
    let shortest = panels.iter().map(|panel| panel.timeline.detailed).min().unwrap_or(0);
    let from = failed.map_or(shortest.saturating_sub(length) / 4, |panel| {
        panel.timeline.detailed.saturating_sub(length)
    });
    (from, from + length)
}

/// The panels from cycle `from` to cycle `to`, as an SVG document.
pub(super) fn picture(panels: &[Panel], (from, to): (u64, u64)) -> String {
    let bottom = 26 + panels.iter().map(Panel::height).sum::<i32>();
    let size = ((LEFT + WIDTH + 30) as u32, bottom as u32 + 44);
    svg::document("What each processor does, and how busy the bus is", size, |area| {
        let text = |text: &str, side, at| {
            area.draw_text(text, &font(15).pos(Pos::new(side, VPos::Center)), at)
        };
        let looks = LOOKS.iter().filter(|look| occurs(panels, look.0)).map(|l| (l.1, l.2, l.3));
        let mut x = LEFT;
        for (name, colour, share) in looks.chain([("bus busy", BUS, 1.0)]) {
            bar(area, (x, 16), (22, 13), colour, share)?;
            text(name, HPos::Left, (x + 28, 16))?;
            x += 48 + 6 * name.len() as i32;
        }
        let mut top = 26;
        for panel in panels {
            panel.draw(area, top, (from, to))?;
            top += panel.height();
        }
        let scale = Axis::new("").range(from as f64, to as f64).fit([].into_iter());
        area.draw(&PathElement::new([(LEFT, bottom), (LEFT + WIDTH, bottom)], INK))?;
        for tick in &scale.ticks {
            let x = scale.map(tick, (LEFT, LEFT + WIDTH));
            area.draw(&PathElement::new([(x, bottom), (x, bottom + 4)], INK))?;
            text(&scale.format_ext(tick), HPos::Center, (x, bottom + 14))?;
        }
        text("cycle", HPos::Center, (LEFT + WIDTH / 2, bottom + 32))
    })
}

/// The panels as HTML, with the script that draws them. The script takes its colours from the
/// legend, which the charts' rules for a dark screen reach too.
pub(super) fn markup(panels: &[Panel]) -> String {
    let key = |name: &str, colour, share: f64, shown: bool| {
        let hidden = if shown { "" } else { " hidden" };
        format!(
            "<li data-share=\"{share}\"{hidden}><svg width=\"22\" height=\"{:.0}\" \
             aria-hidden=\"true\"><rect width=\"22\" height=\"14\" fill=\"{}\"/></svg>{name}</li>",
            (14.0 * share).ceil(),
            hex(colour),
        )
    };
    let keys = LOOKS
        .map(|(activity, name, colour, share)| key(name, colour, share, occurs(panels, activity)));
    let buttons = [
        ("+", "Zoom in"),
        ("-", "Zoom out"),
        ("ArrowLeft", "Earlier"),
        ("ArrowRight", "Later"),
        ("c", "Close-up"),
        ("0", "Whole run"),
    ];
    let buttons = buttons.map(|(key, name)| format!("<button data-key=\"{key}\">{name}</button>"));
    format!(
        "<div id=\"lanes\" data-close-up=\"{}\" data-end=\"{}\">\n<div class=\"controls\">\
         <div>{} <output id=\"view\"></output></div>\n<ul>{}{}</ul><output id=\"probe\"></output></div>\n\
         <noscript>The lanes need JavaScript. Without it, use the pictures from --svg.</noscript>\n\
         <div id=\"panels\" tabindex=\"0\" role=\"application\" aria-label=\"Lanes. Plus and minus \
         zoom, left and right pan, up and down choose a processor.\">\n{}</div>\n</div>\n\
         <script type=\"module\">\n{}</script>\n",
        json!(close_up(panels)),
        whole(panels).1,
        buttons.concat(),
        keys.concat(),
        key("bus busy", BUS, 1.0, true),
        panels.iter().map(Panel::markup).collect::<String>(),
        include_str!("lanes.js"),
    )
}
