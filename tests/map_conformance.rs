//! Maps of real data, judged by the official writer, reader and renderer.

pub mod common;
pub mod osm;

use std::fs;
use std::path::Path;

use common::{files_in, mapwright, testdata, tool};
use osm::{Built, Folder, Osm, square};
use serde_json::Value;

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// The last line that a judge prints.
fn verdict(name: &str, args: &[&str]) -> Value {
    serde_json::from_str(tool(name, args).lines().last().unwrap()).unwrap()
}

fn assert_alike(folder: &Folder, ours: &[u8], most_missing: f64) {
    let figures = verdict(
        "reference",
        &[
            "compare",
            &folder.path("official.map"),
            &folder.file("ours.map", ours),
        ],
    );
    println!("{figures}");
    let limits = [
        ("missing_pct", most_missing),
        ("extra_pct", 2.0),
        ("pixels_differ_pct", 0.5),
        ("size_ratio", 1.02),
        ("complaints", 0.0),
    ];
    assert!(
        limits
            .iter()
            .all(|(key, limit)| figures[key].as_f64().unwrap() <= *limit),
        "{figures}"
    );
}

fn compare(extract: &str, mapping: &str, options: &[&str], most_missing: f64) {
    let (folder, input) = (Folder::new(), testdata(&format!("osm/{extract}.osm.pbf")));
    let mapping = format!(
        "tag-conf-file={}",
        testdata(&format!("tag-mappings/{mapping}.xml")).display()
    );
    let options = [&[mapping.as_str()], options].concat();
    tool(
        "reference",
        [
            &["write", text(&input), &folder.path("official.map")],
            &options[..],
        ]
        .concat(),
    );
    let flags: Vec<_> = options.iter().map(|option| format!("--{option}")).collect();
    assert_alike(
        &folder,
        &Built::from(
            &input,
            &flags.iter().map(String::as_str).collect::<Vec<_>>(),
        )
        .bytes,
        most_missing,
    );
}

macro_rules! parity {
    ($($name:ident: $extract:literal $mapping:literal $options:expr, $most_missing:literal;)+) => {$(
        #[test]
        #[ignore = "needs real data and the official tools"]
        fn $name() {
            compare($extract, $mapping, &$options, $most_missing);
        }
    )+};
}

parity! {
    liechtenstein: "liechtenstein-2021" "official-0.28" [], 0.5;
    andorra: "andorra-2025" "official-0.28" [], 0.5;
    monaco: "monaco-2025" "official-0.28" [], 0.5;
    faroe_islands: "faroe-islands-2017" "official-0.28" [], 0.5;
    china: "china-tile-7-105-51" "official-0.28" [], 0.5;
    san_francisco: "san-francisco-2023" "official-0.28" [], 0.5;
    // The judge counts a multipolygon as missing if it has the house number or layer that the official writer loses.
    moscow: "moscow-2020" "official-0.28" [], 0.62;
    values_and_languages: "monaco-2025" "official-0.28" ["tag-values=true", "preferred-languages=en,de,ru", "label-position=true"], 0.5;
    openhiking: "monaco-2025" "openhiking-tag-mapping" ["tag-values=true"], 0.5;
    wahoo: "monaco-2025" "wahoo-tag-wahoo-poi" ["zoom-interval-conf=10,0,17"], 0.5;
}

#[test]
#[ignore = "needs real data and the official tools"]
fn all_fifty_multipolygon_cases_pass() {
    let mapping = testdata("multipolygons/mapping.xml");
    let map = Built::from(
        testdata("multipolygons/all.osm"),
        &["--tag-conf-file", text(&mapping), "--bbox", "1,7,2,8"],
    );
    assert_eq!(
        verdict("check-areas", &[&Folder::new().file("a.map", map.bytes)])["passed"],
        50
    );
}

#[test]
#[ignore = "needs real data and the official tools"]
fn every_extract_builds_a_map_that_both_readers_accept_whatever_the_threads() {
    for input in files_in(&testdata("osm"), ".pbf") {
        let (folder, args) = (Folder::new(), ["--profile", "outdoor", "--threads"]);
        let map = Built::from(&input, &[&args[..], &["2"]].concat()).bytes;
        assert!(
            map == Built::from(&input, &[&args[..], &["1", "--memory", "32M"]].concat()).bytes,
            "{}",
            input.display()
        );
        let path = folder.file("a.map", map);
        assert_eq!(verdict("reference", &["check", &path])["complaints"], 0);
        mapwright()
            .args(["validate", "--strict", &path])
            .assert()
            .success();
    }
}

#[test]
#[ignore = "needs real data"]
fn every_pbf_variant_builds_or_is_explained() {
    let (folder, monaco) = (
        Folder::new(),
        Built::from(testdata("osm/monaco-2025.osm.pbf"), &[]).bytes,
    );
    for input in files_in(&testdata("pbf-variants"), ".pbf") {
        let name = input.file_name().unwrap().to_str().unwrap();
        match [("history", "history file"), ("empty", "no bounding box")]
            .iter()
            .find(|(word, _)| name.contains(word))
        {
            Some((_, cause)) => assert!(
                osm::fails(1, &["map", text(&input), "-o", &folder.path("a")]).contains(cause)
            ),
            None => assert!(
                Built::from(&input, &[]).bytes == monaco || !name.starts_with("derived-monaco"),
                "{name}"
            ),
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn the_classic_profile_selects_what_the_official_mapping_does() {
    let mapping = testdata("tag-mappings/official-0.28.xml");
    for extract in ["liechtenstein-2021", "san-francisco-2023", "monaco-2025"] {
        let input = testdata(&format!("osm/{extract}.osm.pbf"));
        let [ours, official] = ["classic", text(&mapping)]
            .map(|profile| Built::from(&input, &["--tag-values", "--profile", profile]));
        assert!(
            [7, 11, 21]
                .iter()
                .all(|&zoom| ours.objects(zoom) == official.objects(zoom)),
            "{extract}"
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn settlements_are_on_land_and_known_waters_are_sea() {
    for (extract, waters) in [
        (
            "faroe-islands-2017",
            &[(61.72, -7.2), (62.5, -7.5), (62.0, -6.71)][..],
        ),
        (
            "bahamas-2015",
            &[(24.3, -77.3), (25.1, -77.4), (23.0, -73.4)],
        ),
        ("monaco-2025", &[(43.72, 7.44), (43.55, 7.55)]),
        (
            "gibraltar-2017",
            &[(36.13, -5.38), (36.13, -5.32), (36.08, -5.35)],
        ),
        (
            "vancouver-2015",
            &[(49.29, -123.2), (49.3, -123.08), (49.23, -123.28)],
        ),
        (
            "san-francisco-2023",
            &[(37.795, -122.385), (37.778, -122.383)],
        ),
        ("andorra-2025", &[]),
        ("liechtenstein-2021", &[]),
    ] {
        let map = Built::from(testdata(&format!("osm/{extract}.osm.pbf")), &[]);
        assert_eq!(
            map.with("natural=sea").is_empty(),
            waters.is_empty(),
            "{extract}"
        );
        assert!(
            waters
                .iter()
                .all(|&at| [7, 10, 13, 16].iter().all(|&zoom| map.is_sea(at, zoom))),
            "{extract}"
        );
        let is_settled = |object: &osm::Object| {
            object.has("place=town")
                || object.has("place=village")
                || object.tags.iter().any(|tag| tag.starts_with("number="))
        };
        let bounds = map.file().header().bounds;
        let places: Vec<_> = map
            .objects(17)
            .into_iter()
            .filter(is_settled)
            .map(|object| object.paths[0][0])
            .filter(|&at| bounds.contains(at))
            .collect();
        let (seas, lands) = (map.with("natural=sea"), map.with("natural=nosea"));
        let at_sea = places
            .iter()
            .filter(|&&at| {
                !lands.iter().any(|land| land.fills(at)) && seas.iter().any(|sea| sea.fills(at))
            })
            .count();
        println!("{extract}: {at_sea} of {} at sea", places.len());
        assert!(
            !places.is_empty() && 100 * at_sea <= places.len(),
            "{extract}"
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn liechtenstein_has_its_borders_and_its_hiking_routes() {
    let map = Built::from(
        testdata("osm/liechtenstein-2021.osm.pbf"),
        &["--profile", "outdoor"],
    );
    assert!(map.with("admin_level=2").len() > 20 && map.with("admin_level=8").len() > 50);
    let is_waymarked = |way: &&osm::Object| {
        ["highway=", "network=", "hiking:ref="]
            .iter()
            .all(|key| way.tags.iter().any(|tag| tag.starts_with(key)))
    };
    assert!(map.with("route=hiking").iter().filter(is_waymarked).count() > 100);
}

#[test]
#[ignore = "needs real data and the official tools"]
fn the_creators_command_line_gives_the_same_map_under_osmosis() {
    let folder = Folder::new();
    let spelled_for_osmosis = |data: &Osm, prefix: &str| {
        let xml = data.xml().replace(
            " id=\"",
            &format!(" version=\"1\" timestamp=\"2026-01-01T00:00:00Z\" id=\"{prefix}"),
        );
        xml.replace("ref=\"", &format!("ref=\"{prefix}"))
    };
    let (mut sea, mut land) = (Osm::default(), Osm::default());
    sea.way(
        &square(43.7, 7.39, 43.77, 7.46),
        "natural=sea,area=yes,layer=-5",
    );
    land.way(
        &[
            (43.715, 7.39),
            (43.725, 7.425),
            (43.75, 7.445),
            (43.77, 7.46),
            (43.77, 7.39),
            (43.715, 7.39),
        ],
        "natural=nosea,layer=-5",
    );
    let transform = r#"<translations>
        <translation><match mode="or"><tag k="oneway|tunnel" v="no"/></match><output><copy-unmatched/></output></translation>
        <translation><match type="way"><tag k="highway" v=".*"/><tag k="tunnel" v="yes"/></match>
          <output><copy-all/><tag k="layer" v="2"/></output></translation>
        <translation><match><tag k="name" v="(Avenue|Rue) (.*)" match_id="n"/></match>
          <output><copy-all/><tag from_match="n" v="{2} ({1})"/></output></translation>
        <translation><match type="way"><tag k="highway" v="steps"/></match><output/></translation></translations>"#;
    let line = format!(
        "--rb file={} --rx file={} --s --m --rx file={} --s --m --tt file={} --mw bbox=43.7,7.39,43.77,7.46 \
         map-start-position=43.73,7.42 map-start-zoom=8 tag-values=true tag-conf-file={}",
        testdata("osm/monaco-2025.osm.pbf").display(),
        folder.file("sea.osm", spelled_for_osmosis(&sea, "3295145932")),
        folder.file("land.osm", spelled_for_osmosis(&land, "2295145932")),
        folder.file("transform.xml", transform),
        testdata("tag-mappings/official-0.28.xml").display(),
    );
    tool(
        "reference",
        format!("osmosis -q {line} file={}", folder.path("official.map")).split(' '),
    );
    mapwright()
        .args(format!("osmosis {line} file={}", folder.path("ours.map")).split(' '))
        .assert()
        .success();
    assert_alike(&folder, &fs::read(folder.path("ours.map")).unwrap(), 0.5);
}

#[test]
#[ignore = "needs real data"]
fn one_spec_builds_every_extract_and_feed_and_then_skips_them() {
    let folder = Folder::new();
    let names = |folder: &str, suffix| {
        let names: Vec<_> = files_in(&testdata(folder), suffix)
            .iter()
            .map(|path| text(Path::new(path.file_name().unwrap())).to_owned())
            .collect();
        serde_json::to_string(&names).unwrap()
    };
    let job = |name, files, ingest, encode| {
        format!(
            "  {name}:\n    matrix: {{ file: {files} }}\n    stages:\n      - ingest: {{ {ingest}: '${{data}}/{ingest}/${{file}}' }}\n      - encode: {{ {encode}: 'out/${{file}}' }}\n      - verify: {{ strict: true, roundtrip: true }}\n"
        )
    };
    let jobs = job("maps", names("osm", ".pbf"), "osm", "mapsforge")
        + &job("transit", names("gtfs", ".zip"), "gtfs", "raptor");
    let spec = folder.file("spec.yaml", format!("version: 1\njobs:\n{jobs}"));
    for status in ["built", "skipped"] {
        let data = format!(
            "data={}",
            std::path::absolute(testdata("")).unwrap().display()
        );
        mapwright()
            .args([
                "run",
                &spec,
                "--set",
                &data,
                "--report",
                &folder.path("report"),
            ])
            .assert()
            .success();
        let report: Value =
            serde_json::from_slice(&fs::read(folder.path("report")).unwrap()).unwrap();
        println!("{status} in {} s", report["seconds"]);
        assert!(
            report["jobs"]
                .as_array()
                .unwrap()
                .iter()
                .all(|job| job["status"] == status)
        );
    }
}
