//! What tag mappings and profiles select.

pub mod common;
pub mod osm;

use common::mapwright;
use osm::{Built, Folder, Osm, fails, harbour, square};

fn data() -> Osm {
    Osm::within(50.001, 10.001, 50.008, 10.008)
}

fn build(data: &Osm, profile: &str) -> Built {
    let folder = Folder::new();
    data.build(&["--tag-conf-file", &folder.file("profile", profile)])
}

/// `tags@zoom` of each object but the land.
fn listing(map: &Built) -> Vec<String> {
    map.objects(17)
        .iter()
        .filter(|object| !object.has("natural=nosea"))
        .map(|object| format!("{}@{}", object.tags.join(","), object.zoom))
        .collect()
}

const MAPPING: &str = r#"<tag-mapping xmlns="http://mapsforge.org/tag-mapping" default-zoom-appear="16">
    <pois>
      <osm-tag key="a" value="1" zoom-appear="12"/> <osm-tag key="a" value="1" zoom-appear="20"/>
      <osm-tag key="b" value="1" zoom-appear="15"><zoom-override key="a" value="1"/></osm-tag>
      <osm-tag key="c" value="early" zoom-appear="13"/> <osm-tag key="c" value="main" equivalent-values="early,late, x"/>
      <osm-tag key="c" value="late" zoom-appear="13"/> <osm-tag key="d" value="*" renderable="False"/>
    </pois>
    <ways><osm-tag key="w" value="1" force-polygon-line="true"/></ways>
    <pois enabled="false"><osm-tag key="e" value="1"/> <osm-tag key="f" value="1" enabled="true"/></pois>
  </tag-mapping>"#;

fn mapped_data() -> Osm {
    let mut data = data();
    for tags in [
        "a=1", "a=1,b=1", "c=early", "c=late", "c=x", "d=*", "e=1", "f=1,d=*", "f=1,d=2", "A=1",
    ] {
        data.node((50.003, 10.003), tags);
    }
    data
}

#[test]
fn the_xml_mapping_has_the_official_semantics() {
    let expected = [
        "a=1@12",
        "a=1,b=1@15",
        "c=main@16",
        "c=main@16",
        "d=*,f=1@16",
        "f=1@16",
    ];
    assert_eq!(listing(&build(&mapped_data(), MAPPING)), expected);
}

#[test]
fn a_converted_mapping_and_a_shown_profile_give_the_same_bytes() {
    let folder = Folder::new();
    let printed = |args: &[&str]| {
        String::from_utf8(
            mapwright()
                .arg("profile")
                .args(args)
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    let converted = printed(&["convert", &folder.file("mapping.xml", MAPPING)]);
    assert!(
        build(&mapped_data(), &converted).bytes == build(&mapped_data(), MAPPING).bytes,
        "{converted}"
    );
    let expected = Built::from(harbour(), &["--profile", "outdoor"]).bytes;
    for verb in ["show", "convert"] {
        assert!(
            Built::from(
                harbour(),
                &[
                    "--profile",
                    &folder.file("a.yaml", printed(&[verb, "outdoor"]))
                ]
            )
            .bytes
                == expected
        );
    }
}

#[test]
fn yaml_adds_any_value_and_lists() {
    let mut data = data();
    for tags in [
        "shop=bakery",
        "shop=kites",
        "shop=no",
        "shop=%f",
        "craft=potter",
        "level=1.50",
    ] {
        data.node((50.003, 10.003), tags);
    }
    let profile = "version: 1\ndefault-zoom: 14\npois:
      - { key: shop, value: '*', except: [no], zoom: 17 }
      - { key: shop, values: [bakery, butcher] }
      - { key: craft, value: yes, aliases: ['*'], zoom: 15 }
      - { key: level, value: 1.50, zoom: 16 }";
    assert_eq!(
        listing(&build(&data, profile)),
        [
            "shop=bakery@14",
            "craft=yes@15",
            "level=1.50@16",
            "shop=kites@17"
        ]
    );
}

#[test]
fn a_faulty_profile_names_the_place_and_the_cause() {
    let folder = Folder::new();
    for (profile, cause) in [
        (
            "version: 1\nways:\n  - { key: a, value: b, zom: 3 }",
            "line 3, column 25",
        ),
        ("version: 2", "version 2"),
        (
            "version: 1\npois: [{ key: a }]",
            "rule 1 of pois, for \"a\": it needs value or values",
        ),
        (
            "<tag-mapping default-zoom-appear='1'>\n<pois><osm-tag key='a'/></pois></tag-mapping>",
            "line 2",
        ),
    ] {
        let message = fails(
            1,
            &[
                "map",
                "in",
                "-o",
                &folder.path("out"),
                "--profile",
                &folder.file("p", profile),
            ],
        );
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn closed_ways_are_areas_or_lines_by_the_official_rules() {
    // The tile's east edge cuts the ring: an area is closed along it, and a line stays open.
    for (tags, is_area) in [
        ("x=1", true),
        ("x=1,highway=path", false),
        ("x=1,highway=path,area=YES", true),
        ("x=1,amenity=a,area=no", true),
        ("x=1,area=no,amenity=a", false),
        ("x=1,railway=tram", false),
        ("x=1,railway=platform", true),
        ("x=2", false),
    ] {
        let mut data = data();
        data.way(&square(50.002, 10.002, 50.007, 10.03), tags);
        let map = build(
            &data,
            "version: 1\nways: [{ key: x, value: '1' }, { key: x, value: '2', force-polygon-line: true }]",
        );
        let path = &map.objects(17)[0].paths[0];
        assert_eq!(path.first() == path.last(), is_area, "{tags}");
    }
}

#[test]
fn a_shared_border_is_drawn_once_at_its_highest_rank() {
    let mut data = data();
    let shared = data.way(
        &[(50.002, 10.004), (50.007, 10.004)],
        "boundary=administrative,admin_level=8,waterway=stream",
    );
    let local = data.way(&[(50.007, 10.004), (50.007, 10.006)], "");
    data.relation(
        &[(shared, "outer"), (local, "outer")],
        "type=boundary,boundary=administrative,admin_level=8,name=Town",
    );
    data.relation(
        &[(shared, "outer")],
        "type=boundary,boundary=administrative,admin_level=2,name=Land",
    );
    let park = data.way(&square(50.002, 10.002, 50.003, 10.003), "");
    data.relation(&[(park, "outer")], "type=boundary,boundary=national_park");
    let expected = [
        "boundary=national_park@12",
        "admin_level=2,boundary=administrative@12",
        "admin_level=8,boundary=administrative@12",
        "waterway=stream@13",
    ];
    assert_eq!(listing(&data.build(&[])), expected);
}

#[test]
fn a_path_carries_its_highest_route_of_each_kind_and_the_numbers_of_all() {
    let mut data = data();
    let path = data.way(&[(50.002, 10.004), (50.007, 10.004)], "highway=path,ref=P");
    data.relation(
        &[(path, "")],
        "type=route,route=hiking,network=lwn,ref=Local",
    );
    data.relation(
        &[(path, "")],
        "type=route,route=foot,network=nwn,ref=7,osmc:symbol=red:white:red_bar",
    );
    data.relation(&[(path, "")], "type=route,route=bicycle,network=rcn,ref=C1");
    data.relation(&[(path, "")], "type=route,route=bus,ref=12");
    let tags = "cycling:ref=C1,highway=path,hiking:ref=7, Local,network=nwn,network=rcn,\
        osmc:symbol=red:white:red_bar,osmc_background=white,osmc_color=red,osmc_foreground=red_bar,\
        ref=P,route=bicycle,route=hiking";
    assert_eq!(
        listing(&data.build(&["--profile", "outdoor"])),
        [format!("{tags}@12")]
    );
}

#[test]
fn low_zooms_join_lines_and_drop_specks_unless_the_profile_says_no() {
    let mut data = Osm::within(50.0, 10.0, 50.05, 10.05);
    (0..4).for_each(|n| {
        _ = data.way(
            &[0, 1].map(|end| (50.01, 10.0 + f64::from(n + end) / 100.0)),
            "highway=primary,ref=A",
        )
    });
    data.way(&[(50.01, 10.04), (50.02, 10.04)], "highway=primary,ref=B");
    data.way(&square(50.02, 10.02, 50.0202, 10.0202), "natural=water");
    data.way(&square(50.03, 10.02, 50.032, 10.022), "natural=water");
    let counts = |profile, zoom| {
        let objects = data.build(&["--profile", profile]).objects(zoom);
        ["ref=A", "ref=B", "natural=water"]
            .map(|tag| objects.iter().filter(|object| object.has(tag)).count())
    };
    assert_eq!(
        (counts("default", 11), counts("classic", 11)),
        ([1, 1, 1], [4, 1, 2])
    );
    assert_eq!(counts("default", 14), counts("classic", 14));
}
