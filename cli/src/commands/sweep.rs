//! `ms8701 sweep`: every combination of some options of `run`.

use anyhow::Result;
use ms8701_measure::sweep::{Plan, Shard};

use super::Status;
use crate::experiments::{JobArgs, ListArgs, ResultArgs};

#[derive(clap::Args)]
pub struct Args {
    /// Run only every Nth point, from the Ith; `ms8701 merge` joins the parts
    #[arg(long, value_name = "I/N", requires = "output")]
    #[arg(conflicts_with_all = ["csv", "html", "svg"])]
    shard: Option<Shard>,
    #[command(flatten)]
    jobs: JobArgs,
    #[command(flatten)]
    lists: ListArgs,
    #[command(flatten)]
    results: ResultArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let plan = Plan::new(&args.lists.experiment()?)?;
    let mut journal = args.results.open(plan.id(), args.lists.file.as_slice())?;
    let shard = args.shard.unwrap_or(Shard::ALL);
    let ran = args.jobs.with_runner(|runner| plan.run(shard, &mut journal, runner))?;
    args.results.deliver(journal, ran, json)
}
