//! Writes a file whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, path};

/// A file that could not be written. What was there before is untouched.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: choose a file in a folder that you can write to", path.display())]
pub struct WriteError {
    path: PathBuf,
    source: io::Error,
}

/// Replaces the file at `path` in one step, and makes its folder if need be. A link is followed,
/// and a device or a pipe is written to directly.
pub fn write_atomically(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), WriteError> {
    replace(path, contents.as_ref()).map_err(|source| WriteError { path: path.into(), source })
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    fs::create_dir_all(folder)?;
    // A temporary file is private by default, and a report is an ordinary file.
    let mut file = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(contents)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_and_nothing_is_left_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/report.html");
        write_atomically(&path, "first").unwrap();
        write_atomically(&path, "second").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "second");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let error = write_atomically(folder.path(), "text").unwrap_err();
        assert!(
            error.to_string().starts_with(&format!("cannot write {}: ", folder.path().display()))
        );
    }
}
