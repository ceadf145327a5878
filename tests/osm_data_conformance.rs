//! Changes, o5m and the Osmosis tasks on real data, judged by Osmosis, osmium and osmconvert.

pub mod common;
pub mod osm;

use std::process::Command;

use common::{files_in, mapwright, testdata, tool};
use osm::{Built, Folder};

const BEFORE: &str = "changes/liechtenstein-2021-10-21.osm.pbf";
const WEEK: &str = "changes/liechtenstein-2021-10-21_to_28.osc.gz";
const AFTER: &str = "osm/liechtenstein-2021.osm.pbf";

fn data(relative: &str) -> String {
    testdata(relative).to_str().unwrap().to_owned()
}

#[track_caller]
fn succeeds(program: &str, args: &[&str]) -> Vec<u8> {
    let output = Command::new(program).args(args).output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {args:?}: {log}");
    output.stdout
}

/// In a word of the line, `@` starts a path in the real data and `#` one in the folder.
fn words(line: &str, folder: &Folder) -> Vec<String> {
    let expand = |word: &str| match (word.split_once('@'), word.split_once('#')) {
        (Some((key, path)), _) => format!("{key}{}", data(path)),
        (_, Some((key, name))) => format!("{key}{}", folder.path(name)),
        _ => word.to_owned(),
    };
    line.split_whitespace().map(expand).collect()
}

fn ours(line: &str, folder: &Folder) {
    let mut command = mapwright();
    command.arg("osmosis").args(words(line, folder));
    command.assert().success();
}

/// Each line ends in a writer that lacks its file. One run of Osmosis does them all.
fn assert_like_osmosis(folder: &Folder, lines: &[impl AsRef<str>]) {
    let mut all = String::from("osmosis -q");
    for (number, line) in lines.iter().map(AsRef::as_ref).enumerate() {
        let extension = if line.contains("--wx") { "osm" } else { "pbf" };
        ours(&format!("{line} file=#{number}.{extension}"), folder);
        all += &format!(" {line} file=#{number}-osmosis.{extension}");
    }
    tool("reference", words(&all, folder));

    for (number, line) in lines.iter().map(AsRef::as_ref).enumerate() {
        let extension = if line.contains("--wx") { "osm" } else { "pbf" };
        let [own, theirs] =
            ["", "-osmosis"].map(|by| folder.path(&format!("{number}{by}.{extension}")));
        let mut diff = Command::new("osmium");
        let diff = diff
            .args(["diff", "-c", "-s", "-f", "opl", &own, &theirs])
            .output()
            .unwrap();
        let summary = String::from_utf8_lossy(&diff.stderr);
        let examples = String::from_utf8_lossy(&diff.stdout[..diff.stdout.len().min(2000)]);
        assert!(diff.status.success(), "{line}\n{summary}{examples}");
        assert!(!summary.contains("same=0 "), "{line} writes nothing");
    }
}

#[test]
#[ignore = "needs real data and the official tools"]
fn a_week_of_changes_gives_the_bytes_of_the_later_extract() {
    let folder = Folder::new();
    let o5c = folder.path("week.o5c");
    succeeds("osmconvert", &[&data(WEEK), &format!("-o={o5c}")]);
    let after = Built::from(testdata(AFTER), &[]).bytes;
    for changes in [data(WEEK), o5c] {
        let changed = Built::from(testdata(BEFORE), &[&changes]);
        assert!(changed.bytes == after, "{changes}");
        assert!(!changed.log.contains("older"), "{}", changed.log);
    }
    let twice = Built::from(testdata(AFTER), &[&data(WEEK)]);
    assert!(twice.bytes == after && twice.log.contains("older than the extract"));
}

#[test]
#[ignore = "needs real data and the official tools"]
fn each_extract_gives_the_same_map_as_o5m() {
    let folder = Folder::new();
    let [sorted, o5m] = ["sorted.pbf", "a.o5m"].map(|name| folder.path(name));
    for extract in files_in(&testdata("osm"), ".osm.pbf") {
        let mut source = extract.to_str().unwrap();
        let converts = |source: &str| {
            let mut command = Command::new("osmconvert");
            let output = command.args([source, &format!("-o={o5m}")]).output();
            output.unwrap().stderr.is_empty()
        };
        // osmconvert takes only sorted files, and complains of some others but exits with 0.
        if !converts(source) {
            succeeds("osmium", &["sort", "-O", source, "-o", &sorted]);
            source = &sorted;
            assert!(converts(source), "{}", extract.display());
        }
        // osmconvert may round the box in the header outwards.
        let original = Built::from(source, &[]);
        let bounds = original.file().header().bounds.to_string();
        let is_same = Built::from(&o5m, &["--bbox", &bounds]).bytes == original.bytes;
        assert!(is_same, "{}", extract.display());
    }
}

#[test]
#[ignore = "needs real data and the official tools"]
fn every_spelling_of_pbf_and_o5m_is_copied_whole() {
    let folder = Folder::new();
    let mut files = files_in(&testdata("o5m"), ".o5m");
    files.extend(files_in(&testdata("pbf-variants"), ".pbf"));
    let mut compared = 0;
    for file in files.iter().map(|file| file.to_str().unwrap()) {
        let listing = Command::new("osmium")
            .args(["cat", "-f", "opl", file])
            .output();
        let listing = listing.unwrap();
        // Debian's osmium lacks some packings, and history is refused.
        if !listing.status.success() || file.contains("hist") {
            continue;
        }
        ours(&format!("--rb {file} --wb #copy.pbf"), &folder);
        let copy = succeeds("osmium", &["cat", "-f", "opl", &folder.path("copy.pbf")]);
        assert!(copy == listing.stdout, "{file}");
        compared += 1;
    }
    assert!(compared > 5);
}

#[test]
#[ignore = "needs real data and the official tools"]
fn osmosis_and_osmconvert_read_what_is_written() {
    let folder = Folder::new();
    let source = "osm/gibraltar-2017.osm.pbf";
    ours(
        &format!("--rb @{source} --tee --wb #a.pbf --wx #a.osm.bz2"),
        &folder,
    );
    let copies =
        "osmosis -q --rb #a.pbf --wb #1.pbf --rbf #a.pbf --wb #2.pbf --rx #a.osm.bz2 --wb #3.pbf";
    tool("reference", words(copies, &folder));
    let converted = format!("-o={}", folder.path("4.o5m"));
    succeeds("osmconvert", &[&folder.path("a.pbf"), &converted]);
    for copy in ["1.pbf", "2.pbf", "3.pbf", "4.o5m"] {
        succeeds("osmium", &["diff", "-q", &data(source), &folder.path(copy)]);
    }
}

#[test]
#[ignore = "needs real data and the official tools"]
fn filters_give_what_osmosis_does() {
    let folder = Folder::new();
    let outline = "a\n1\n-5.3601 36.121\n-5.341 36.1253\n-5.3452 36.149\n-5.356 36.14\nEND\n\
                   !2\n-5.354 36.135\n-5.35 36.135\n-5.352 36.139\nEND\nEND\n";
    folder.file("a.poly", outline);
    let area = "--bb left=-5.3551234 right=-5.3450007 bottom=36.13 top=36.1412345";
    let tasks = [
        "--wb",
        "--wx",
        "--s --wb omitmetadata=true",
        "--tf accept-ways highway=* --tf reject-relations --used-node --wb",
        "--tf accept-nodes amenity=bank,cafe name=* --tf reject-ways building=yes --wx",
        "--tf accept-relations type=multipolygon,route --uw --un --wb",
        &format!("{area} --wb"),
        &format!("{area} completeWays=yes --wb"),
        &format!("{area} completeRelations=yes clipIncompleteEntities=true --wb"),
        "--bp file=#a.poly clipIncompleteEntities=true --wb",
        "--bp file=#a.poly cascadingRelations=yes clipIncompleteEntities=true --wb",
        "--bp file=#a.poly completeWays=yes completeRelations=yes --wb",
    ];
    let lines = tasks.map(|tasks| format!("--rb @osm/gibraltar-2017.osm.pbf {tasks}"));
    assert_like_osmosis(&folder, &lines);
}

const WAHOO_MERGE: &str = "--rbf @wahoo-tile/split-liechtenstein.osm.pbf workers=1 \
    --rbf @wahoo-tile/split-liechtenstein-names.osm.pbf workers=1 --merge \
    --rx file=@wahoo-tile/land1.osm --s --m --rx file=@wahoo-tile/sea.osm --s --m \
    --tag-transform file=@tag-transforms/wahoo.xml --wb omitmetadata=true";

#[test]
#[ignore = "needs real data and the official tools"]
fn merges_changes_and_transforms_give_what_osmosis_does() {
    let monaco = "--rb @osm/monaco-2025.osm.pbf";
    let lines = [
        WAHOO_MERGE.to_owned(),
        format!("--rxc @{WEEK} --rb @{BEFORE} --ac --wb"),
        format!("--rxc @changes/008-ch.osc.gz --sc --simc {monaco} --ac --wb"),
        format!("--rb @{BEFORE} --rb @{AFTER} --m --wb"),
        "--rx @wahoo-tile/land1.osm --sort --wx".to_owned(),
        format!("{monaco} --tee --tf reject-ways --wb #side.pbf --tf reject-nodes --wb"),
        format!("{monaco} --tf reject-ways outPipe.0=a {monaco} --uw --un --m inPipe.1=a --wb"),
        format!("{monaco} --tt @tag-transforms/igpsport.xml --wb"),
        format!("{monaco} --tt @tag-transforms/mapsforge-creator.xml --wb"),
    ];
    assert_like_osmosis(&Folder::new(), &lines);
}

/// The tile was made with an older mapping than the one in the real data, but it shows which tags
/// that had, and from which zoom level: the highest at which an object with the tag appears.
fn mapping_of(map: &Built) -> String {
    const DETAILS: [&str; 5] = ["access", "bridge", "oneway", "tracktype", "tunnel"];
    let objects = map.objects(17);
    let entries = |tags: &[String]| {
        let entry = |tag: &String| {
            let (key, value) = tag.split_once('=').unwrap();
            let tagged = objects.iter().filter(|object| object.has(tag));
            let zoom = tagged.map(|object| object.zoom).max().unwrap();
            let renderable = !DETAILS.contains(&key);
            format!(
                "<osm-tag key='{key}' value='{value}' zoom-appear='{zoom}' renderable='{renderable}'/>"
            )
        };
        tags.iter().map(entry).collect::<String>()
    };
    let file = map.file();
    let pois = entries(&file.header().poi_tags);
    let ways = entries(&file.header().way_tags);
    format!(
        "<tag-mapping default-zoom-appear='16'><pois>{pois}</pois><ways>{ways}</ways></tag-mapping>"
    )
}

#[test]
#[ignore = "needs real data and the official tools"]
fn wahoos_two_command_lines_give_the_tile_that_it_ships() {
    let folder = Folder::new();
    let packed = data("wahoo-tile/89.map.lzma");
    let shipped = Built {
        bytes: succeeds("xz", &["--format=lzma", "-dc", &packed]),
        log: String::new(),
    };
    folder.file("shipped.map", &shipped.bytes);
    folder.file("mapping.xml", mapping_of(&shipped));

    ours(&format!("{WAHOO_MERGE} #merged.osm.pbf"), &folder);
    let line = "--rb #merged.osm.pbf --mw file=#89.map bbox=47.040182,8.437500,47.989922,9.843750 \
                zoom-interval-conf=10,0,17 threads=1 tag-conf-file=#mapping.xml";
    ours(line, &folder);

    let verdict = tool("reference", words("compare #shipped.map #89.map", &folder));
    let figures: serde_json::Value = serde_json::from_str(verdict.lines().last().unwrap()).unwrap();
    println!("{figures}");
    for share in ["missing_pct", "extra_pct"] {
        assert!(figures[share].as_f64().unwrap() <= 0.5, "{figures}");
    }
}
