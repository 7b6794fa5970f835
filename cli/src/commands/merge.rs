//! `ms8701 merge`: the shards of a sweep, as one.

use std::path::PathBuf;

use anyhow::Result;
use ms8701_measure::sweep::merge;

use super::Status;
use crate::experiments::ResultArgs;

#[derive(clap::Args)]
pub struct Args {
    /// The results of every shard, each once
    #[arg(value_name = "SHARD.jsonl", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    results: ResultArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let records = merge(&args.files)?;
    let mut journal = args.results.open(&records[0].sweep.id, &args.files)?;
    records.into_iter().try_for_each(|record| journal.add(record))?;
    args.results.deliver(journal, 0, json)
}
