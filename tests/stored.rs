//! What an earlier release wrote or read keeps working. The files in corpus/stored are never edited.

pub mod common;

use common::{files_in, mapwright, project};

#[test]
fn dumps_specs_and_profiles_of_every_version_still_work() {
    for version in files_in(&project("corpus/stored"), "") {
        let folder = tempfile::tempdir().unwrap();
        for dump in files_in(&version, ".jsonl") {
            let packed = folder.path().join(dump.file_stem().unwrap());
            mapwright()
                .arg("pack")
                .arg(&dump)
                .arg("-o")
                .arg(&packed)
                .assert()
                .success();
            mapwright()
                .args(["validate", "--strict"])
                .arg(&packed)
                .assert()
                .success();
            let again = mapwright().arg("dump").arg(&packed).assert().success();
            let records = |text: &[u8]| text.split(|&byte| byte == b'\n').count();
            assert_eq!(
                records(&again.get_output().stdout),
                records(&std::fs::read(&dump).unwrap())
            );
        }
        let out = format!("out={}", folder.path().display());
        mapwright()
            .arg("run")
            .arg(version.join("pipeline.yaml"))
            .args(["--set", &out])
            .assert()
            .success();
    }
}
