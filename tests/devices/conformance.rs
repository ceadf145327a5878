//! Against the recipes of device map makers, and the tile that wahooMapsCreator ships.

use super::*;

const TILE: &str = "134/89.map.lzma";

fn extract() -> String {
    let path = testdata("changes/liechtenstein-2021-10-21.osm.pbf");
    path.to_str().unwrap().to_owned()
}

/// By `xz`, which shares no code with us.
fn unpacked(path: impl AsRef<Path>) -> Built {
    let xz = Command::new("xz")
        .args(["-dc", "--format=lzma"])
        .arg(path.as_ref())
        .output()
        .unwrap();
    assert!(xz.status.success());
    map_of(xz.stdout)
}

/// Their lists of tags as the expressions of `osmium tags-filter`.
fn their_filter() -> Vec<String> {
    let lists = fs::read(testdata("wahoo-tile/tags-to-keep.json")).unwrap();
    let lists: BTreeMap<String, BTreeMap<String, Value>> = serde_json::from_slice(&lists).unwrap();
    let expression = |(key, values): (String, Value)| match values {
        Value::String(value) if value.is_empty() => key,
        Value::String(value) => format!("{key}={value}"),
        values => {
            let values: Vec<String> = serde_json::from_value(values).unwrap();
            format!("{key}={}", values.join(","))
        }
    };
    lists.into_values().flatten().map(expression).collect()
}

#[test]
#[ignore = "needs real data, osmium and xz"]
fn the_profile_keeps_what_their_filter_and_mapping_keep() {
    let folder = Folder::new();
    let mut filter = Command::new("osmium");
    filter.args(["tags-filter", "-o", &folder.path("kept.pbf"), &extract()]);
    assert!(filter.args(their_filter()).status().unwrap().success());
    command(
        &folder,
        "map kept.pbf --device wahoo -o theirs --tag-conf-file",
    )
    .arg(testdata("tag-mappings/wahoo-tag-wahoo-poi.xml"))
    .arg("--tag-transform")
    .arg(testdata("tag-transforms/wahoo.xml"))
    .assert()
    .success();
    command(&folder, "map --device wahoo -o ours")
        .arg(extract())
        .assert()
        .success();

    let [theirs, ours] = ["theirs", "ours"].map(|name| {
        let objects = unpacked(folder.path(&format!("{name}/{TILE}"))).objects(17);
        let spelled = |object: Object| {
            format!(
                "{:?} from zoom {} at {:?}",
                object.tags, object.zoom, object.paths
            )
        };
        objects.into_iter().map(spelled).collect::<BTreeSet<_>>()
    });
    let differing: Vec<_> = theirs.symmetric_difference(&ours).collect();
    println!("{} of {} objects differ", differing.len(), theirs.len());
    assert!(theirs.len() > 9000);
    assert!(
        differing.len() * 200 <= theirs.len(),
        "{:#.200?}",
        &differing[..20]
    );
}

/// The shipped tile was made with an earlier mapping, which stored other details. So only kinds and names count.
#[test]
#[ignore = "needs real data, xz and the official tools"]
fn one_command_gives_the_roads_water_and_places_of_the_shipped_tile() {
    const KEYS: [&str; 5] = [
        "highway=",
        "railway=",
        "waterway=",
        "natural=water",
        "place=",
    ];
    const DROPPED_SINCE: [&str; 4] = [
        "highway=raceway",
        "railway=platform",
        "waterway=drain",
        "place=country",
    ];

    let folder = Folder::new();
    let build = "map --device wahoo --zoom-interval-conf 10,0,17 -o out";
    command(&folder, build).arg(extract()).assert().success();
    assert_eq!(written(&folder), [TILE.to_owned(), format!("{TILE}.17")]);
    let ours = unpacked(folder.path(&format!("out/{TILE}")));
    tool(
        "reference",
        ["check", &folder.file("ours.map", &ours.bytes)],
    );

    let census = |map: &Built| {
        let mut counts = BTreeMap::<_, usize>::new();
        for object in map.objects(17) {
            let name = object.tags.iter().find(|tag| tag.starts_with("name="));
            let kinds = object
                .tags
                .iter()
                .filter(|tag| KEYS.iter().any(|key| tag.starts_with(key)));
            for kind in kinds.filter(|kind| !DROPPED_SINCE.contains(&kind.as_str())) {
                *counts.entry((kind.clone(), name.cloned())).or_default() += 1;
            }
        }
        counts
    };
    let shipped = census(&unpacked(testdata("wahoo-tile/89.map.lzma")));
    let ours = census(&ours);
    let lacking = |(key, count): (_, &usize)| count.saturating_sub(*ours.get(key).unwrap_or(&0));
    let missing: usize = shipped.iter().map(lacking).sum();
    let total: usize = shipped.values().sum();
    println!("{missing} of {total} objects are missing");
    assert!(total > 7000);
    assert!(missing * 200 <= total);
}

#[test]
#[ignore = "needs real data"]
fn the_shipped_tile_is_opened_as_it_is() {
    let input = Input::open(testdata("wahoo-tile/89.map.lzma")).unwrap();
    assert!(verify::validate(&input).unwrap().is_strictly_valid());
    assert_eq!(verify::round_trip(&input).unwrap().mismatch, None);
}

#[test]
#[ignore = "needs real data and the official tools"]
fn the_igpsport_profile_keeps_what_their_transform_and_mapping_keep() {
    let folder = Folder::new();
    let andorra = testdata("osm/andorra-2025.osm.pbf");
    let build = |name: &str| {
        let mut command = command(
            &folder,
            &format!("map --device igpsport --country AD -o {name}"),
        );
        command.arg(&andorra);
        command
    };
    build("ours").assert().success();
    build("theirs")
        .arg("--tag-conf-file")
        .arg(testdata("tag-mappings/igpsport.xml"))
        .arg("--tag-transform")
        .arg(testdata("tag-transforms/igpsport.xml"))
        .assert()
        .success();

    const NAME: &str = "AD000025011936O2BW008007.map";
    tool(
        "reference",
        ["check", &folder.path(&format!("ours/{NAME}"))],
    );
    let [theirs, ours] = ["theirs", "ours"].map(|name| {
        let objects = map_of(read(&folder, &format!("{name}/{NAME}"))).objects(14);
        let ways = objects
            .into_iter()
            .filter(|object| object.paths[0].len() > 1);
        ways.map(|way| format!("{way:?}")).collect::<BTreeSet<_>>()
    });
    let missing = theirs.difference(&ours).count();
    println!("{missing} of {} ways are missing", theirs.len());
    assert!(theirs.len() > 5000);
    assert!(missing * 200 <= theirs.len());
}
