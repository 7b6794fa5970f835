//! `ms8701 verilog`: the machine as Verilog-2005, one file a module.

use std::path::PathBuf;

use anyhow::Result;
use ms8701_hdl::{Machine, export};
use serde_json::json;

use super::Status;
use crate::options::{MachineArgs, describe};
use crate::{numbers::counted, output};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write to; it is created if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    machine: MachineArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let machine = args.machine.config();
    let design = export(&mut Machine::new(&machine)?)?;
    design.write(&args.output)?;

    let files: Vec<_> = design.files().map(|(name, _)| name).collect();
    let (top, folder) = (design.top(), args.output.display().to_string());
    if json {
        output::json(&json!({"schema": 1, "top": top, "folder": folder, "files": files}))?;
    } else {
        let (files, machine) = (counted(files.len() as u64, "file"), describe(&machine));
        output::text(&format!("wrote {files} to {folder}: {machine}, top module {top}\n"))?;
    }
    Ok(Status::Pass)
}
