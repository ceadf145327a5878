//! Real maps, and the official writer and reader. Needs `MAPWRIGHT_TESTDATA` and `tools/reference install`.

pub mod common;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use common::{files_in, mapwright, project, testdata, tool};
use mapwright::verify::{self, DumpOptions, Input, Report};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

fn validate(path: &Path) -> Report {
    verify::validate(&Input::open(path).unwrap()).unwrap()
}

fn assert_valid_and_lossless(path: &Path) {
    let (input, folder, mut dump) = (
        Input::open(path).unwrap(),
        tempfile::tempdir().unwrap(),
        Vec::new(),
    );
    assert!(
        validate(path).is_valid(),
        "{}: {:?}",
        path.display(),
        validate(path)
    );
    assert_eq!(
        verify::round_trip(&input).unwrap().mismatch,
        None,
        "{}",
        path.display()
    );
    verify::dump(&input, &DumpOptions::default(), &mut dump).unwrap();
    let packed = folder.path().join("packed.map");
    verify::pack(&mut &dump[..], path, &packed).unwrap();
    assert!(
        fs::read(packed).unwrap() == fs::read(path).unwrap(),
        "{} packs to other bytes",
        path.display()
    );
}

#[test]
#[ignore = "needs real data"]
fn real_maps_are_valid_and_lossless() {
    for path in files_in(&testdata("maps"), ".map") {
        if path
            .file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("INVALID")
        {
            assert!(!validate(&path).is_valid());
        } else {
            assert_valid_and_lossless(&path);
        }
    }
}

#[test]
#[ignore = "needs real data and Java"]
fn official_maps_with_signatures_values_and_languages_are_valid_and_lossless() {
    let folder = tempfile::tempdir().unwrap();
    let (input, map) = (
        testdata("osm/monaco-2025.osm.pbf"),
        folder.path().join("official.map"),
    );
    for option in [
        "debug-file=true",
        "tag-values=true",
        "preferred-languages=en,de,ru",
    ] {
        tool(
            "reference",
            [Path::new("write"), &input, &map, Path::new(option)],
        );
        assert_valid_and_lossless(&map);
    }
}

#[test]
#[ignore = "needs real data"]
fn our_own_maps_pass_strictly() {
    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("ours.map");
    for options in [
        "--debug-file --tag-values --preferred-languages=en,de,ru --label-position",
        "--bbox-enlargement=0",
        "--way-clipping=false --polygon-clipping=false",
    ] {
        let input = testdata("osm/monaco-2025.osm.pbf");
        mapwright()
            .arg("map")
            .arg(input)
            .arg("-o")
            .arg(&map)
            .args(options.split(' '))
            .assert()
            .success();
        let mut findings = validate(&map).findings;
        findings.retain(|finding| finding.code != "mapsforge.header.debug");
        assert_eq!(findings, [], "{options}");
        assert_valid_and_lossless(&map);
    }
}

/// One flipped bit, one changed byte, one cut or one inflated count. A third land in or near the header.
fn mutated(mut bytes: Vec<u8>, rng: &mut TestRng) -> Vec<u8> {
    let mut below = |limit: usize| rng.next_u32() as usize % limit;
    let reach = if below(3) == 0 {
        bytes.len().min(1 << (7 + below(7)))
    } else {
        bytes.len()
    };
    let at = below(reach);
    match below(10) {
        0 => bytes.truncate(at),
        1 | 2 => bytes[at..]
            .iter_mut()
            .zip([0xff, 0xff, 0xff, 0xff, 0x07])
            .for_each(|(byte, new)| *byte = new),
        3..6 => bytes[at] = below(256) as u8,
        _ => bytes[at] ^= 1 << below(8),
    }
    bytes
}

#[test]
#[ignore = "needs real data and Java"]
fn whatever_the_official_reader_complains_about_is_an_error() {
    const MUTATIONS: usize = 2_400;
    let is_usable =
        |path: &PathBuf| fs::metadata(path).unwrap().len() < 300_000 && validate(path).is_valid();
    let maps: Vec<_> = files_in(&testdata("maps"), ".map")
        .into_iter()
        .filter(is_usable)
        .collect();
    let mut reader = Command::new(project("tools/verdicts"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut paths, mut verdicts) = (
        reader.stdin.take().unwrap(),
        BufReader::new(reader.stdout.take().unwrap()).lines(),
    );
    let (folder, mut rng) = (
        tempfile::tempdir().unwrap(),
        TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]),
    );
    let (path, mut complaints, mut errors, mut missed) =
        (folder.path().join("mutated.map"), 0, 0, Vec::new());
    for (number, map) in maps.iter().cycle().take(MUTATIONS).enumerate() {
        fs::write(&path, mutated(fs::read(map).unwrap(), &mut rng)).unwrap();
        writeln!(paths, "{}", path.display()).unwrap();
        let (is_valid, complains) = (
            validate(&path).is_valid(),
            verdicts.next().unwrap().unwrap() != "fine",
        );
        complaints += usize::from(complains);
        errors += usize::from(!is_valid);
        missed.extend((complains && is_valid).then_some((number, map)));
    }
    drop(paths);
    assert!(reader.wait().unwrap().success());
    println!(
        "{MUTATIONS} mutations: the reader complains about {complaints}, and {errors} have errors"
    );
    assert!(
        (MUTATIONS / 4..MUTATIONS).contains(&complaints),
        "the reader's verdicts are not believable"
    );
    assert_eq!(missed, []);
}

#[test]
#[ignore = "needs real data"]
fn real_pbf_files_are_valid() {
    for path in ["osm", "pbf-variants"]
        .into_iter()
        .flat_map(|folder| files_in(&testdata(folder), ".pbf"))
    {
        let report = validate(&path);
        assert!(
            report.is_valid() && report.format == Some(verify::Format::OsmPbf),
            "{}: {report:?}",
            path.display()
        );
    }
}
