//! The package stage, and the specs that use it.

use super::*;

const WAHOO: &str = "{mapsforge: out, device: wahoo}";
const PACKAGE: &str = "package: {zip: all.zip}";

#[test]
fn one_holds_what_the_job_published_and_nothing_else() {
    let folder = workplace();
    fs::create_dir(folder.path("out")).unwrap();
    folder.file("out/notes.txt", "not ours");
    spec(&folder, WAHOO, PACKAGE);
    run(&folder, 0, "run spec.yaml");

    let entries = unzip(&read(&folder, "all.zip"));
    assert!(entries.keys().eq(["135/81.map.lzma", "135/81.map.lzma.17"]));
    assert!(entries["135/81.map.lzma"] == read(&folder, WAHOO_TILE));
}

#[test]
fn names_count_from_the_folder_that_holds_maps_and_datasets() {
    let folder = workplace();
    let feed = project("corpus/samples/harbour-gtfs");
    let more =
        format!("ingest: {{gtfs: {feed:?}}}}}, {{encode: {{raptor: out/buses}}}}, {{{PACKAGE}");
    spec(
        &folder,
        "{mapsforge: 'out/maps/{id}.map', regions: regions.json}",
        &more,
    );
    run(&folder, 0, "run spec.yaml");
    let mut files = written(&folder);
    files.retain(|name| !name.contains("/."));
    files.sort();
    assert_eq!(
        unzip(&read(&folder, "all.zip"))
            .into_keys()
            .collect::<Vec<_>>(),
        files
    );
}

#[test]
fn another_place_and_other_threads_give_the_same_bytes() {
    let zip = |threads| {
        let folder = workplace();
        spec(
            &folder,
            "{mapsforge: out, device: igpsport, country: DE, regions: regions.json}",
            PACKAGE,
        );
        run(&folder, 0, &format!("run spec.yaml --threads {threads}"));
        read(&folder, "all.zip")
    };
    let first = zip(1);
    assert!(first == zip(3));
    // The first header's time and date: midnight of 1 January 1980.
    assert_eq!(first[10..14], [0, 0, 0x21, 0]);
}

#[test]
fn its_md5_list_names_only_its_own_maps() {
    let folder = workplace();
    run(
        &folder,
        0,
        "map in.pbf --device igpsport --country AT -o out",
    );
    spec(
        &folder,
        "{mapsforge: out, device: igpsport, country: DE}",
        PACKAGE,
    );
    run(&folder, 0, "run spec.yaml");
    let entries = unzip(&read(&folder, "all.zip"));
    let list = format!(
        "MAP_NUM:1\r\nMAP_VER:130\r\n{}",
        md5_line(IGPSPORT_MAP, &entries[IGPSPORT_MAP])
    );
    assert_eq!(entries[MD5_LIST], list.as_bytes());
}

#[test]
fn it_is_skipped_until_it_or_a_member_is_lost() {
    let folder = workplace();
    spec(&folder, WAHOO, PACKAGE);
    run(&folder, 0, "run spec.yaml");
    let first = read(&folder, "all.zip");
    assert!(run(&folder, 0, "plan spec.yaml").starts_with("skip"));
    assert!(!run(&folder, 0, "run spec.yaml").contains("Zipping"));

    fs::remove_file(folder.path("all.zip")).unwrap();
    assert!(run(&folder, 0, "plan spec.yaml").contains("all.zip is missing"));
    assert!(!run(&folder, 0, "run spec.yaml").contains("Reading"));
    assert!(read(&folder, "all.zip") == first);

    fs::remove_file(folder.path("out/135/81.map.lzma.17")).unwrap();
    run(&folder, 0, "run spec.yaml");
    assert_eq!(written(&folder).len(), 2);
}

#[test]
fn a_job_that_fails_leaves_the_old_one() {
    let folder = workplace();
    folder.file("all.zip", "old");
    spec(
        &folder,
        WAHOO,
        &format!("verify: {{min-ways: 5000}}}}, {{{PACKAGE}"),
    );
    run(&folder, 1, "run spec.yaml");
    assert_eq!(read(&folder, "all.zip"), b"old");
    assert!(written(&folder).is_empty());
}

#[test]
fn its_job_is_not_split_across_machines() {
    let folder = workplace();
    spec(
        &folder,
        "{mapsforge: 'out/{id}.map', regions: regions.json}",
        PACKAGE,
    );
    run(&folder, 0, "run spec.yaml --part 1/2");
    assert_eq!(unzip(&read(&folder, "all.zip")).len(), 3);
}

#[test]
fn a_stage_in_the_wrong_place_is_refused() {
    let folder = workplace();
    for (stages, cause) in [
        ("package: {zip: a.zip}}, {verify: {}", "must be the last"),
        ("package: {zip: '{id}.zip'}", "takes one path"),
        ("package: {zip: in.pbf}", "is overwritten"),
        ("package: {zip: out.map}", "both write"),
    ] {
        spec(&folder, "{mapsforge: out.map}", stages);
        let message = run(&folder, 2, "plan spec.yaml");
        assert!(
            message.contains("line 4") && message.contains(cause),
            "{message}"
        );
    }
}
