//! Writes the files that go beside exported Verilog, by the same rules as the export: each appears
//! whole, and none replaces a file that someone else wrote.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MARKER: &str = "Written by ms8701. The next export replaces this file.";

/// A folder that cannot take the files.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FolderError {
    /// A file that is in the way.
    #[error("{} was not written by ms8701: move it, or choose another folder", .0.display())]
    Foreign(PathBuf),
    /// A file that cannot be written.
    #[error("cannot write {}: choose a folder that you can write to", .0.display())]
    Write(PathBuf, #[source] io::Error),
}

pub(crate) struct Sheet {
    name: String,
    text: String,
}

impl Sheet {
    pub fn new(name: &str, body: &str) -> Self {
        let opening = match name.rsplit('.').next() {
            Some("sh") => "#!/bin/sh\n#",
            Some("core") => "CAPI=2:\n#",
            Some("hex" | "cst" | "v") => "//",
            _ => "#",
        };
        Self { name: name.into(), text: format!("{opening} {MARKER}\n{body}") }
    }

    fn write(&self, folder: &Path) -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(
            if self.name.ends_with(".sh") { 0o777 } else { 0o666 },
        ));
        let mut file = builder.tempfile_in(folder)?;
        file.write_all(self.text.as_bytes())?;
        file.persist(folder.join(&self.name))?;
        Ok(())
    }
}

/// Fails if any of `sheets` would replace someone else's file.
pub(crate) fn check(folder: &Path, sheets: &[Sheet]) -> Result<(), FolderError> {
    let ours = |path: &Path| {
        let text = path.is_file().then(|| fs::read_to_string(path).ok()).flatten();
        text.is_some_and(|text| text.lines().take(2).any(|line| line.ends_with(MARKER)))
    };
    let mut paths = sheets.iter().map(|sheet| folder.join(&sheet.name));
    paths
        .find(|path| path.exists() && !ours(path))
        .map_or(Ok(()), |path| Err(FolderError::Foreign(path)))
}

pub(crate) fn write(folder: &Path, sheets: &[Sheet]) -> Result<(), FolderError> {
    sheets.iter().try_for_each(|sheet| {
        sheet.write(folder).map_err(|cause| FolderError::Write(folder.join(&sheet.name), cause))
    })
}
