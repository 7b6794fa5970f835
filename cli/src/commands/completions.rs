//! `ms8701 completions`: a script with which a shell completes commands, options and names.

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Command, ValueHint};
use clap_complete::Shell;
use ms8701_images::{primitives, workloads};
use ms8701_synth::Board;
use serde_json::json;

use super::Status;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn execute(args: &Args, command: Command, json: bool) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut command.mut_subcommands(with_names),
        "ms8701",
        &mut script,
    );
    let script = String::from_utf8(script)?;
    if json {
        output::json(&json!({"schema": 1, "script": script}))?;
    } else {
        output::text(&script)?;
    }
    Ok(Status::Pass)
}

/// The real options take any spelling of a name, so they have no list of their own.
fn with_names(command: Command) -> Command {
    command.mut_args(|option| {
        let names: Vec<String> = match option.get_long() {
            Some("primitive") => {
                primitives().iter().map(|primitive| primitive.name.into()).collect()
            }
            Some("workload") => workloads().iter().map(|workload| workload.name.into()).collect(),
            Some("board") => Board::built_in().into_iter().map(|board| board.name).collect(),
            Some("port") => return option.value_hint(ValueHint::FilePath),
            _ => return option,
        };
        option.value_parser(PossibleValuesParser::new(names))
    })
}
