//! The commands, run as a user runs them.

mod assists;
mod bad_input;
mod barriers;
mod boards;
mod builds;
mod check;
mod debugging;
mod experiments;
mod family;
mod litmus;
mod locks;
mod own_locks;
mod own_programs;
mod pages;
mod progress;
mod reports;
mod runs;
#[path = "../support/mod.rs"]
mod support;
mod sweeps;
mod waves;

use support::*;
