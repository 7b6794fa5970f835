//! `Design::write` touches only what an export wrote.

use std::fs;
use std::path::Path;

use ms8701_hdl::blocks::Arbiter;
use ms8701_hdl::{Design, ExportError, export};

fn arbiter<const N: usize>() -> Design {
    export(&mut Arbiter::<N>::new()).unwrap()
}

fn listing(dir: &Path) -> Vec<String> {
    let entries = fs::read_dir(dir).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn stale_files_go_and_foreign_files_stay() {
    let root = tempfile::tempdir().unwrap();
    let dir = root.path().join("new/folder");
    arbiter::<2>().write(&dir).unwrap();
    fs::write(dir.join("mine.v"), "module mine; endmodule\n").unwrap();
    fs::copy(dir.join("arbiter_2.v"), dir.join("arbiter_2.v.bak")).unwrap();
    fs::create_dir(dir.join("folder.v")).unwrap();
    arbiter::<4>().write(&dir).unwrap();
    assert_eq!(listing(&dir), ["arbiter_2.v.bak", "arbiter_4.v", "folder.v", "mine.v"]);
}

#[test]
fn an_exported_file_is_replaced_only_if_it_differs() {
    let dir = tempfile::tempdir().unwrap();
    let (design, path) = (arbiter::<4>(), dir.path().join("arbiter_4.v"));
    let text = design.files().next().unwrap().1;
    fs::write(&path, format!("{text}// edited\n")).unwrap();
    design.write(&dir).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), text);

    let long_ago = std::time::UNIX_EPOCH;
    fs::File::options().write(true).open(&path).unwrap().set_modified(long_ago).unwrap();
    design.write(&dir).unwrap();
    assert_eq!(fs::metadata(&path).unwrap().modified().unwrap(), long_ago);
}

#[test]
fn a_foreign_file_in_the_way_stops_everything() {
    let dir = tempfile::tempdir().unwrap();
    arbiter::<2>().write(&dir).unwrap();
    let path = dir.path().join("arbiter_4.v");
    fs::write(&path, "mine").unwrap();
    let error = arbiter::<4>().write(&dir).unwrap_err();
    assert!(
        matches!(&error, ExportError::ForeignFile { path: found } if *found == path),
        "{error}"
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "mine");
    assert_eq!(listing(dir.path()), ["arbiter_2.v", "arbiter_4.v"]);
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_is_foreign() {
    let dir = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("nowhere", dir.path().join("arbiter_4.v")).unwrap();
    assert!(matches!(arbiter::<4>().write(&dir), Err(ExportError::ForeignFile { .. })));
}

#[test]
fn a_file_is_not_a_folder() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = arbiter::<4>().write(file.path()).unwrap_err();
    assert!(matches!(&error, ExportError::Io { path, .. } if path == file.path()), "{error}");
}

#[test]
fn concurrent_writes_leave_whole_files() {
    let (dir, design) = (tempfile::tempdir().unwrap(), arbiter::<4>());
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| design.write(&dir).unwrap());
        }
    });
    assert_eq!(listing(dir.path()), ["arbiter_4.v"]);
    let written = fs::read_to_string(dir.path().join("arbiter_4.v")).unwrap();
    assert_eq!(design.files().next(), Some(("arbiter_4.v", &*written)));
}
