//! Maps inside LZMA, gzip and zip.

use super::*;

const NAMES: [&str; 3] = ["town.map.lzma", "town.map.gz", "town.zip"];

fn built() -> Folder {
    let folder = workplace();
    for name in ["town.map"].iter().chain(&NAMES) {
        let printed = run(&folder, 0, &format!("-q map in.pbf --sea none -o {name}"));
        assert_eq!(printed, "");
    }
    folder
}

#[test]
fn the_name_of_the_output_chooses_the_container() {
    let folder = built();
    let plain = read(&folder, "town.map");
    assert!(unpack_lzma(&read(&folder, NAMES[0])).bytes == plain);
    assert!(unzip(&read(&folder, NAMES[2])) == [("town.map".to_owned(), plain.clone())].into());

    let mut decoder = flate2::read::GzDecoder::new(Cursor::new(read(&folder, NAMES[1])));
    let mut inflated = Vec::new();
    decoder.read_to_end(&mut inflated).unwrap();
    assert!(inflated == plain);
    assert_eq!(decoder.header().unwrap().filename(), Some(&b"town.map"[..]));
}

#[test]
fn every_check_opens_them_by_content() {
    let folder = built();
    let dump = run(&folder, 0, "dump town.map");
    for (name, container) in NAMES.into_iter().zip(["lzma", "gzip", "zip"]) {
        let packed = read(&folder, name);
        assert_eq!(
            Format::of(&Input::from_bytes(&packed)).unwrap(),
            Some(Format::Mapsforge)
        );
        folder.file("input", &packed);
        assert_eq!(
            run(&folder, 0, "validate --strict input"),
            "input: valid (Mapsforge)\n"
        );
        assert!(run(&folder, 0, "dump input") == dump);
        assert!(run(&folder, 0, "roundtrip input").contains("identical"));
        run(&folder, 0, "preview input -o input.png");

        let info: Value = serde_json::from_str(&run(&folder, 0, "info --json input")).unwrap();
        assert_eq!(
            info["packing"],
            serde_json::json!({"container": container, "bytes": packed.len()})
        );
    }
}

#[test]
fn a_pipeline_counts_what_they_hold() {
    let folder = built();
    let check = |least| {
        let stage = format!("{{verify: {{files: town.*, roundtrip: true, min-ways: {least}}}}}");
        folder.file(
            "spec.yaml",
            format!("version: 1\njobs: {{check: {{stages: [{stage}]}}}}"),
        );
    };
    check(50);
    run(&folder, 0, "run spec.yaml");
    check(5000);
    assert!(run(&folder, 1, "run spec.yaml").contains("town.zip: min-ways is 5,000"));
}

#[test]
fn one_that_is_cut_off_gets_its_place_and_leaves_the_old_dump() {
    let folder = built();
    folder.file("dump.jsonl", "old");
    for name in NAMES {
        let packed = read(&folder, name);
        for len in [200, packed.len() / 2, packed.len() - 1] {
            folder.file("input", &packed[..len]);
            let finding = run(&folder, 1, "validate input");
            assert!(
                finding.contains(&format!("packed.cut-off at byte {len}")),
                "{name}: {finding}"
            );
            let error = run(&folder, 1, "dump input -o dump.jsonl");
            assert!(
                error.contains(&format!("input: at byte offset {len}")),
                "{name}: {error}"
            );
        }
    }
    assert_eq!(read(&folder, "dump.jsonl"), b"old");
}

#[test]
fn a_changed_byte_is_found() {
    let folder = built();
    for name in NAMES {
        let mut packed = read(&folder, name);
        let middle = packed.len() / 2;
        packed[middle] ^= 0x10;
        let report = verify::validate(&Input::from_bytes(&packed)).unwrap();
        assert!(
            report.findings[0].code.starts_with("packed."),
            "{name}: {report:?}"
        );
    }
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn an_offset_inside_the_map_is_said_to_be_so() {
    let folder = built();
    folder.file("input", gzipped(&read(&folder, "town.map")[..60]));
    assert!(run(&folder, 1, "validate input").contains("of the unpacked map"));
    assert!(run(&folder, 1, "info input").contains("input (unpacked): at byte offset"));
}

#[test]
fn a_bomb_is_stopped_at_the_limit_and_leaves_no_file() {
    let folder = Folder::new();
    let megabyte = gzipped(&[0; 1 << 20]);
    folder.file(
        "bomb",
        [gzipped(b"mapsforge binary OSM"), megabyte.repeat(1000)].concat(),
    );
    let stopped = command(&folder, "validate bomb")
        .env("TMPDIR", folder.path(""))
        .assert()
        .code(1);
    assert!(String::from_utf8_lossy(&stopped.get_output().stdout).contains("packed.too-large"));
    assert_eq!(folder.names(), ["bomb"]);
}

#[test]
fn a_container_of_something_else_is_not_called_damaged() {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("fake.map", zip::write::SimpleFileOptions::default())
        .unwrap();
    zip.write_all(b"only text").unwrap();
    let folder = Folder::new();
    let path = folder.file("input", zip.finish().unwrap().into_inner());
    assert!(fails(1, &["info", &path]).contains("this is a zip archive"));
}
