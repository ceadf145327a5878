//! What the tests of the binary share. Each test file uses its own part of it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The binary under test.
pub fn mapwright() -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_mapwright"));
    command.env_remove("SOURCE_DATE_EPOCH");
    command
}

/// A path inside the project.
pub fn project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// A path inside the folder of real data, which conformance tests cannot do without.
pub fn testdata(relative: &str) -> PathBuf {
    let root = std::env::var_os("MAPWRIGHT_TESTDATA")
        .expect("set MAPWRIGHT_TESTDATA to the folder of real data");
    let path = Path::new(&root).join(relative);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The entries of a folder whose names end in `suffix`, sorted. There must be some.
pub fn files_in(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = entries
        .filter(|path| path.to_string_lossy().ends_with(suffix))
        .collect();
    assert!(!paths.is_empty(), "{} has no *{suffix}", folder.display());
    paths.sort();
    paths
}

/// Runs a judge from tools/, which must succeed, and returns what it printed.
pub fn tool<S: AsRef<OsStr>>(name: &str, args: impl IntoIterator<Item = S>) -> String {
    let output = Command::new(project("tools").join(name))
        .args(args)
        .output()
        .unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(
        output.status.success(),
        "{name} failed:\n{stdout}\n{stderr}"
    );
    stdout
}
