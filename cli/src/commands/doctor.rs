//! `ms8701 doctor`: whether this host can build a model.

use anyhow::Result;
use ms8701_cosim::cache::Cache;
use ms8701_cosim::tools::Tool;
use serde::Serialize;
use serde_json::json;

use super::Status;
use crate::{output, table::Table};

/// One thing that a build needs.
#[derive(Default, Serialize)]
struct Need {
    name: String,
    found: bool,
    path: Option<String>,
    version: Option<String>,
    /// What is wrong, and how to put it right.
    problem: Option<String>,
}

impl Need {
    fn tool(tool: Tool) -> Self {
        let name = tool.to_string();
        match tool.find() {
            Ok(found) => {
                let (path, version) = (Some(found.path.display().to_string()), Some(found.version));
                Self { name, found: true, path, version, problem: None }
            }
            Err(error) => Self { name, problem: Some(error.to_string()), ..Self::default() },
        }
    }

    /// A tool that only some boards' bitstreams need.
    fn for_boards(tool: &ms8701_synth::Tool) -> Self {
        let found = tool.find();
        let path = found.as_ref().ok().map(|path| path.display().to_string());
        let problem = found.err().map(|error| error.to_string());
        Self { name: tool.name().into(), found: problem.is_none(), path, version: None, problem }
    }

    fn cache() -> Self {
        let cache = Cache::user();
        let path = cache.as_ref().ok().map(|cache| cache.folder().display().to_string());
        let problem = cache.and_then(|cache| cache.check()).err().map(|error| error.to_string());
        Self { name: "cache".into(), found: problem.is_none(), path, version: None, problem }
    }
}

pub fn execute(json: bool) -> Result<Status> {
    let tools: Vec<_> = Tool::ALL.iter().copied().map(Need::tool).collect();
    let cache = Need::cache();
    let needs = || tools.iter().chain([&cache]);
    let ready = needs().all(|need| need.found);
    let boards: Vec<_> = ms8701_synth::Tool::ALL.iter().map(Need::for_boards).collect();
    if json {
        output::json(
            &json!({"schema": 1, "ready": ready, "tools": tools, "cache": cache, "board_tools": boards}),
        )?;
    } else {
        let mut table = Table::new(&["need", "state", "path", "version"]);
        for need in needs().chain(&boards) {
            let [path, version] = [&need.path, &need.version].map(|s| s.as_deref().unwrap_or(""));
            table.row(&[&need.name, if need.found { "ok" } else { "missing" }, path, version]);
        }
        let problems: Vec<_> = needs().filter_map(|need| need.problem.as_deref()).collect();
        let advice = if ready { "ready to simulate".into() } else { problems.join("\n") };
        let optional: String = boards
            .iter()
            .filter_map(|need| need.problem.as_ref())
            .map(|problem| format!("only for `synth`: {problem}\n"))
            .collect();
        output::text(&format!("{}\n{optional}{advice}\n", table.render()))?;
    }
    Ok(if ready { Status::Pass } else { Status::Unusable })
}
