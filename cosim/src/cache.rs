//! A folder of built things that any number of threads and processes can share.
//!
//! An entry is a folder that is either whole or absent. It is built in a scratch folder under
//! that entry's file lock, sealed with a checksum, and renamed into place. The system frees the
//! lock when its holder dies, so a scratch folder whose lock is free is a leftover.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, io};

use tempfile::TempDir;

use crate::Progress;

const SEAL: &str = ".checksum";

/// The cache cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CacheError {
    /// The environment names no cache folder and no home folder.
    #[error("there is no home folder to keep models in: set MS8701_CACHE to a writable folder")]
    NoFolder,
    /// The folder cannot be created, locked or written.
    #[error(
        "cannot write to the cache folder {}: {cause}; set MS8701_CACHE to a writable folder",
        folder.display()
    )]
    Unwritable {
        /// The cache folder.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Neither the cache folder nor a temporary folder has a path that `make` accepts.
    #[error(
        "make cannot build in {}, and no temporary folder serves instead: set MS8701_CACHE or \
         TMPDIR to a writable folder whose path has no spaces or punctuation",
        .0.display()
    )]
    NoScratch(PathBuf),
}

/// The name of an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key(String);

impl Key {
    /// Names an entry by a `label` for people and a hash of all the `inputs` that shape it.
    pub fn new(label: &str, inputs: impl Hash) -> Self {
        let readable: String = label
            .chars()
            .take(64)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect();
        // A home folder can be shared by hosts that cannot run each other's code.
        let hash = hash((label, inputs, env::consts::ARCH, env::consts::OS));
        Self(format!("{readable}-{hash}"))
    }
}

/// A cache folder. Nothing is created until something is built.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// The user's cache: `$MS8701_CACHE`, or else `ms8701` in `$XDG_CACHE_HOME` or `~/.cache`.
    pub fn user() -> Result<Self, CacheError> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        variable("MS8701_CACHE")
            .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("ms8701")))
            .or_else(|| Some(env::home_dir()?.join(".cache/ms8701")))
            .map(Self::at)
            .ok_or(CacheError::NoFolder)
    }

    /// A cache in this folder.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self { folder: std::path::absolute(&folder).unwrap_or(folder) }
    }

    /// Where the cache is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Checks that entries can be added. It creates the folder.
    pub fn check(&self) -> Result<(), CacheError> {
        let probe =
            fs::create_dir_all(&self.folder).and_then(|()| tempfile::tempfile_in(&self.folder));
        probe.map(drop).map_err(|cause| self.unwritable(cause))
    }

    /// The folder of the entry `key`, which is built first if it is absent or damaged.
    ///
    /// `build` gets an empty folder whose path is safe to put in a makefile. Whatever it leaves
    /// there becomes the entry, at another path; nothing may change the entry afterwards. Of
    /// several callers at once, one builds, and the others report [`Progress::Waiting`].
    pub fn get_or_build<E: From<CacheError>>(
        &self,
        key: &Key,
        progress: &dyn Fn(Progress),
        build: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<PathBuf, E> {
        self.remove_leftovers(None);
        let entry = self.folder.join(&key.0);
        if is_whole(&entry) {
            return Ok(entry);
        }
        let _lock = self.lock(key, progress).map_err(|cause| self.unwritable(cause))?;
        if is_whole(&entry) {
            return Ok(entry);
        }
        self.remove_leftovers(Some(key));

        let staging = self.scratch(&self.folder, key).map_err(|cause| self.unwritable(cause))?;
        if suits_make(&self.folder) {
            build(staging.path())?;
        } else {
            let scratch = Some(env::temp_dir())
                .filter(|temporary| suits_make(temporary))
                .and_then(|temporary| self.scratch(&temporary, key).ok())
                .ok_or_else(|| CacheError::NoScratch(self.folder.clone()))?;
            build(scratch.path())?;
            copy_contents(scratch.path(), staging.path()).map_err(|e| self.unwritable(e))?;
        }
        publish(staging, &entry).map_err(|cause| self.unwritable(cause))?;
        Ok(entry)
    }

    fn unwritable(&self, cause: io::Error) -> CacheError {
        CacheError::Unwritable { folder: self.folder.clone(), cause }
    }

    /// Lock files are never removed: two processes could then lock two files of one name.
    fn lock_file(&self, name: &str) -> io::Result<File> {
        let locks = self.folder.join("locks");
        fs::create_dir_all(&locks)?;
        File::options().create(true).append(true).open(locks.join(name))
    }

    fn lock(&self, key: &Key, progress: &dyn Fn(Progress)) -> io::Result<File> {
        let file = self.lock_file(&key.0)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                progress(Progress::Waiting);
                file.lock()?;
            }
            Err(TryLockError::Error(cause)) => return Err(cause),
        }
        Ok(file)
    }

    /// Tells this cache's scratch folders from those of other caches.
    fn scratch_prefix(&self) -> String {
        format!("ms8701-partial-{}.", hash(&self.folder))
    }

    /// The name is new each time, since a killed build's compilers may still write to the old one.
    fn scratch(&self, parent: &Path, key: &Key) -> io::Result<TempDir> {
        let prefix = format!("{}{}.", self.scratch_prefix(), key.0);
        tempfile::Builder::new().prefix(&prefix).tempdir_in(parent)
    }

    /// Removes the scratch folders that nobody is building in. `held` is a lock that the caller
    /// has. A folder that resists is left for the next run.
    fn remove_leftovers(&self, held: Option<&Key>) {
        let prefix = self.scratch_prefix();
        let elsewhere = (!suits_make(&self.folder)).then(env::temp_dir);
        let parents = elsewhere.iter().chain([&self.folder]);
        for item in parents.flat_map(fs::read_dir).flatten().flatten() {
            let name = item.file_name();
            let rest = name.to_str().and_then(|name| name.strip_prefix(&prefix));
            let Some((owner, _)) = rest.and_then(|rest| rest.split_once('.')) else { continue };
            let Ok(lock) = self.lock_file(owner) else { continue };
            if held.is_some_and(|key| key.0 == owner) || lock.try_lock().is_ok() {
                let _ = fs::remove_dir_all(item.path());
            }
        }
    }
}

fn hash(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Whether makefiles and shell commands can hold this path unquoted. `make` resolves links.
fn suits_make(folder: &Path) -> bool {
    let plain = |path: &Path| {
        path.to_str()
            .is_some_and(|text| text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c)))
    };
    folder.is_absolute() && plain(folder) && folder.canonicalize().map_or(true, |real| plain(&real))
}

/// Covers the name and contents of every file below `folder`, except the seal.
fn checksum(folder: &Path) -> io::Result<String> {
    let mut parts = Vec::new();
    for item in fs::read_dir(folder)? {
        let item = item?;
        if item.file_type()?.is_dir() {
            parts.push((item.file_name(), checksum(&item.path())?));
        } else if item.file_name() != SEAL {
            parts.push((item.file_name(), hash(fs::read(item.path())?)));
        }
    }
    parts.sort();
    Ok(hash(parts))
}

fn is_whole(entry: &Path) -> bool {
    fs::read_to_string(entry.join(SEAL))
        .is_ok_and(|seal| checksum(entry).is_ok_and(|sum| sum == seal))
}

fn copy_contents(from: &Path, to: &Path) -> io::Result<()> {
    for item in fs::read_dir(from)? {
        let item = item?;
        let target = to.join(item.file_name());
        if item.file_type()?.is_dir() {
            fs::create_dir(&target)?;
            copy_contents(&item.path(), &target)?;
        } else {
            fs::copy(item.path(), target)?;
        }
    }
    Ok(())
}

/// Seals `staging` and puts it in the place of whatever damaged thing is at `entry`.
fn publish(staging: TempDir, entry: &Path) -> io::Result<()> {
    fs::write(staging.path().join(SEAL), checksum(staging.path())?)?;
    match fs::symlink_metadata(entry) {
        Ok(damaged) if damaged.is_dir() => fs::remove_dir_all(entry)?,
        Ok(_) => fs::remove_file(entry)?,
        Err(_) => {}
    }
    fs::rename(staging.path(), entry)?;
    let _moved = staging.keep();
    Ok(())
}
