//! Reports: self-contained HTML pages, charts as SVG, and sparklines for a terminal.
//!
//! A [`Report`] presents runs. Other experiments build a [`Page`] of their own.
//! Every string given to this module is text. It is escaped wherever it lands.
//!
//! ```
//! use ms8701_measure::report::{Axis, Chart, Page, Series, Table};
//!
//! let chart = Chart::new("Occupancy", Axis::new("increments").log(), Axis::percent("busy"))
//!     .with(Series::line("ours", [(1.0, 0.62), (4.0, 0.70), (16.0, 0.75)]))
//!     .with(Series::reference("paper", [(4.0, 0.68)]).colour(0));
//! let mut table = Table::new(["primitive", ">cycles"]);
//! table.row(["<lock>", "140,520"]);
//!
//! let mut page = Page::new("An experiment");
//! page.section("Results").text("Simulated.").chart(&chart).table(&table);
//! assert!(page.html().contains("&lt;lock&gt;"));
//! assert!(chart.svg().starts_with("<svg"));
//! ```

mod axis;
mod chart;
mod curves;
mod document;
mod file;
mod lanes;
mod page;
mod runs;
mod stored;
mod svg;
mod tables;
mod text;

pub use axis::Axis;
pub use chart::{Chart, Series};
pub use document::Report;
pub use file::{WriteError, write_atomically};
pub use page::{Page, Table};
pub use stored::ReadError;
pub use text::sparkline;
