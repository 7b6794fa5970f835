//! Measuring the MS-8701: bus occupancy from waveforms, experiments, and their reports.
pub mod occupancy;
pub mod report;
pub mod waveform;
