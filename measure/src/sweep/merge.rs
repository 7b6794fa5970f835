//! Joins the shards of a sweep.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::PathBuf;

use super::Error;
use super::record::{self, Record};

/// The results in `paths`, in order. They must be every point of one sweep, each once.
pub fn merge(paths: &[PathBuf]) -> Result<Vec<Record>, Error> {
    let mut found: BTreeMap<usize, (Record, &PathBuf)> = BTreeMap::new();
    for path in paths {
        let file = File::open(path).map_err(Error::io(path))?;
        for record in record::read(&file, path)?.records {
            let (tag, here) = (&record.sweep, path.display());
            if let Some((first, other)) = found.values().next()
                && (&first.sweep.id, first.sweep.points) != (&tag.id, tag.points)
            {
                return Err(Error::Merge(format!(
                    "{} and {here} are of different sweeps: run every shard with the same \
                     options, programs and release",
                    other.display()
                )));
            }
            let point = tag.point;
            if let Some((_, other)) = found.insert(point, (record, path)) {
                return Err(Error::Merge(format!(
                    "point {point} is in {} and again in {here}: name each shard's file once",
                    other.display()
                )));
            }
        }
    }
    let Some((first, _)) = found.values().next() else {
        return Err(Error::Merge("the files hold no results: run the shards first".into()));
    };
    let (points, shards) = (first.sweep.points, first.sweep.shards);
    let missing: Vec<_> = (1..=points).filter(|point| !found.contains_key(point)).collect();
    if !missing.is_empty() {
        let owners: BTreeSet<_> = missing.iter().map(|point| (point - 1) % shards + 1).collect();
        return Err(Error::Merge(format!(
            "{} of {points} points are missing ({}): finish --shard {}, and name every file",
            missing.len(),
            some(missing.iter().map(usize::to_string)),
            some(owners.iter().map(|owner| format!("{owner}/{shards}"))),
        )));
    }
    Ok(found.into_values().map(|(record, _)| record).collect())
}

/// The first few of `items`.
fn some(mut items: impl Iterator<Item = String>) -> String {
    let first = items.by_ref().take(8).collect::<Vec<_>>().join(", ");
    if items.next().is_some() { first + ", ..." } else { first }
}
