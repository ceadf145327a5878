//! `--tag-transform`.

use super::*;

#[test]
fn they_apply_in_order_before_the_profile() {
    let folder = Folder::new();
    let first = folder.file("first.xml", RENAME);
    let second = folder.file(
        "second.xml",
        RENAME
            .replace("trunk", "motorway")
            .replace("primary", "trunk"),
    );
    let map = Built::from(
        harbour(),
        &["--tag-transform", &first, "--tag-transform", &second],
    );
    assert!(map.with("highway=primary").is_empty());
    assert!(!map.with("highway=motorway").is_empty());
}

#[test]
fn a_broken_one_is_refused_with_its_line() {
    let folder = workplace();
    folder.file("t.xml", RENAME.replace("primary", "("));
    let message = run(&folder, 1, "map in.pbf --tag-transform t.xml -o out.map");
    assert!(message.contains("t.xml: line 2"), "{message}");

    spec(
        &folder,
        "{mapsforge: out.map, tag-transform: t.xml}",
        "verify: {}",
    );
    assert!(run(&folder, 2, "plan spec.yaml").contains("t.xml: line 2"));
}

#[test]
fn a_change_to_one_makes_its_job_due() {
    let folder = workplace();
    folder.file("t.xml", RENAME);
    spec(
        &folder,
        "{mapsforge: out.map, tag-transform: t.xml}",
        "verify: {}",
    );
    run(&folder, 0, "run spec.yaml");
    assert!(run(&folder, 0, "plan spec.yaml").starts_with("skip"));
    folder.file("t.xml", RENAME.replace("trunk", "motorway"));
    assert!(run(&folder, 0, "plan spec.yaml").contains("t.xml has changed"));
}

#[test]
fn only_jobs_with_the_same_one_share_a_read() {
    let folder = workplace();
    folder.file("t.xml", RENAME);
    let job = |name: &str, option: &str| {
        format!(
            "  {name}: {{stages: [{{ingest: {{osm: in.pbf}}}}, {{encode: {{mapsforge: {name}.map{option}}}}}]}}\n"
        )
    };
    let with = ", tag-transform: t.xml";
    folder.file(
        "spec.yaml",
        [
            "version: 1\njobs:\n",
            &job("a", with),
            &job("b", ""),
            &job("c", with),
        ]
        .concat(),
    );

    assert_eq!(
        run(&folder, 0, "run spec.yaml").matches("Reading").count(),
        2
    );
    let has_trunk = |name| !map_of(read(&folder, name)).with("highway=trunk").is_empty();
    assert_eq!(
        ["a.map", "b.map", "c.map"].map(has_trunk),
        [true, false, true]
    );
}
