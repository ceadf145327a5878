//! Real extracts, as other tools rewrite and merge them.

pub mod common;
pub mod osm;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{files_in, testdata, tool};
use osm::{Built, Folder};

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

fn succeeds(program: &str, args: &[&str]) -> bool {
    let output = Command::new(program).args(args).output().unwrap();
    // osmconvert exits with 0 after some errors.
    output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("Error:")
}

/// Osmosis takes a second to start, so one run rewrites them all.
fn rewrite_with_osmosis(extracts: &[PathBuf], folder: &Folder) {
    let mut args = vec!["osmosis".to_owned(), "-q".to_owned()];
    for (index, extract) in extracts.iter().enumerate() {
        let output = folder.path(&format!("{index}.osm.pbf"));
        args.extend(
            ["--rb", text(extract), "--wb", &output, "omitmetadata=true"].map(String::from),
        );
    }
    tool("reference", args);
}

#[test]
#[ignore = "needs real data, osmium, osmconvert and Osmosis"]
fn every_writer_gives_the_same_map() {
    let folder = Folder::new();
    let extracts = files_in(&testdata("osm"), ".pbf");
    rewrite_with_osmosis(&extracts, &folder);

    let mut refused = 0;
    for (index, extract) in extracts.iter().enumerate() {
        let expected = Built::from(extract, &[]);
        let bounds = expected.file().header().bounds.to_string();
        let assert_same = |rewritten: &str, writer: &str| {
            let map = Built::from(rewritten, &["--bbox", &bounds]);
            assert!(
                map.bytes == expected.bytes,
                "{} through {writer}",
                extract.display()
            );
        };
        assert_same(&folder.path(&format!("{index}.osm.pbf")), "Osmosis");

        let output = folder.path("out.osm.pbf");
        assert!(succeeds(
            "osmium",
            &["cat", text(extract), "--overwrite", "-o", &output]
        ));
        assert_same(&output, "osmium");

        for option in ["--out-pbf", "--drop-version"] {
            // osmconvert takes only files that are sorted by id, and whose blobs are packed.
            if succeeds(
                "osmconvert",
                &[text(extract), option, &format!("-o={output}")],
            ) {
                assert_same(&output, &format!("osmconvert {option}"));
            } else {
                refused += 1;
            }
        }
    }
    assert!(refused <= 4, "osmconvert refused {refused} times");
}

#[test]
#[ignore = "needs real data, osmium and osmconvert"]
fn overlapping_cuts_without_versions_merge_into_the_whole() {
    let folder = Folder::new();
    let whole = testdata("osm/monaco-2025.osm.pbf");
    let cut = |name: &str, bounds: &str| {
        let with_versions = folder.path(&format!("{name}-versions.osm.pbf"));
        let output = folder.path(&format!("{name}.osm.pbf"));
        assert!(succeeds(
            "osmium",
            &["extract", "-b", bounds, text(&whole), "-o", &with_versions]
        ));
        assert!(succeeds(
            "osmconvert",
            &[&with_versions, "--drop-version", &format!("-o={output}")]
        ));
        output
    };
    let west = cut("west", "0,40,7.42,50");
    let east = cut("east", "7.42,40,10,50");

    let bounds = ["--bbox", "43.72,7.4,43.76,7.45"];
    let merged = Built::from(west, &[&[east.as_str()], &bounds[..]].concat());
    assert!(
        merged.log.contains("taken to share their ids"),
        "{}",
        merged.log
    );
    assert!(merged.bytes == Built::from(&whole, &bounds).bytes);
}
