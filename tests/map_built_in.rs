//! The built-in profiles draw things as mappers mean them.

pub mod common;
pub mod osm;

use common::project;
use osm::{Built, Object, Osm, square};

fn case(name: &str, args: &[&str]) -> Built {
    Built::from(project(&format!("corpus/cases/osm/{name}.osm")), args)
}

fn data() -> Osm {
    Osm::within(50.001, 10.001, 50.008, 10.008)
}

/// A ring that the east edge of the map's one tile cuts. An area is closed along the cut, and a line stays open.
fn cut_ring(tags: &str) -> Osm {
    let mut data = data();
    data.way(&square(50.002, 10.002, 50.007, 10.03), tags);
    data
}

fn is_closed(object: &Object) -> bool {
    object.paths[0].first() == object.paths[0].last()
}

/// The pieces of the objects with this tag. There must be some.
fn pieces(map: &Built, tag: &str) -> Vec<Object> {
    let found = map.with(tag);
    assert!(!found.is_empty(), "{tag} is not on the map");
    found
}

fn layer(object: &Object) -> i8 {
    let text = object
        .tags
        .iter()
        .find_map(|tag| tag.strip_prefix("layer="));
    text.map_or(0, |text| text.parse().unwrap())
}

#[test]
fn route_numbers_read_as_they_are_tagged() {
    let map = case("route-refs", &["--profile", "outdoor"]);
    for tag in [
        "hiking:ref=1.10, 07",
        "cycling:ref=5m",
        "cycling:ref=EV9, 007",
        "hiking:ref=1,2",
        "hiking:ref=m1",
    ] {
        assert!(!map.with(tag).is_empty(), "{tag}");
    }
}

#[test]
fn a_place_keeps_its_kind_as_a_node_an_outline_and_a_building() {
    let map = case("places-as-outlines", &[]);
    let kinds = [
        "tourism=museum",
        "amenity=kindergarten",
        "amenity=police",
        "tourism=alpine_hut",
        "amenity=bus_station",
        "historic=archaeological_site",
        "amenity=library",
        "tourism=guest_house",
    ];
    for (number, kind) in kinds.into_iter().enumerate() {
        for form in ["N", "A", "B"] {
            let object = &pieces(&map, &format!("name={form}{number}"))[0];
            assert!(object.has(kind), "{object:?}");
        }
    }
}

#[test]
fn a_tunnel_is_not_below_its_forest() {
    let map = case("tunnel-under-forest", &[]);
    let forest = layer(&pieces(&map, "landuse=forest")[0]);
    assert!(layer(&pieces(&map, "tunnel=yes")[0]) >= forest);
}

#[test]
fn only_what_land_cover_would_hide_changes_its_layer() {
    for (tags, expected) in [
        ("railway=rail,tunnel=yes,layer=-3", 0),
        ("highway=primary,tunnel=avalanche_protector,layer=-7", 0),
        ("highway=path,layer=-1", 0),
        ("waterway=stream,layer=-1", 0),
        ("landuse=forest,layer=1", 0),
        ("highway=primary,bridge=yes,layer=2", 2),
        ("highway=footway,tunnel=building_passage,layer=1", 1),
        ("amenity=parking,layer=-1", -1),
    ] {
        let map = cut_ring(&format!("{tags},name=It")).build(&[]);
        assert_eq!(layer(&map.only("name=It")), expected, "{tags}");
    }
}

#[test]
fn fenced_areas_are_areas() {
    let map = case("fenced-areas", &[]);
    for name in ["Cemetery", "Sports", "Camp", "Barracks"] {
        let pieces = pieces(&map, &format!("name={name}"));
        assert!(pieces.iter().all(is_closed), "{name}");
    }
}

#[test]
fn loops_are_lines() {
    let map = case("closed-lines", &[]);
    for tag in [
        "piste:type=nordic",
        "waterway=canal",
        "route=ferry",
        "aeroway=taxiway",
    ] {
        assert!(!pieces(&map, tag).iter().any(is_closed), "{tag}");
    }
}

#[test]
fn a_closed_way_is_what_its_mapper_means_in_any_order_of_tags() {
    for (tags, is_area) in [
        ("barrier=fence", false),
        ("barrier=fence,power=substation", true),
        ("barrier=wall,historic=castle", true),
        ("highway=raceway,sport=multi", false),
        ("highway=services", true),
        ("railway=miniature,tourism=attraction", false),
        ("aerialway=chair_lift", false),
        ("waterway=riverbank", true),
        ("waterway=canal,natural=water", true),
        ("leisure=track,area=no", false),
        ("natural=wood,area=no", false),
        ("highway=pedestrian,area=yes", true),
        ("piste:type=nordic,area=yes", true),
    ] {
        let reversed = tags.rsplit(',').collect::<Vec<_>>().join(",");
        for tags in [tags, &reversed] {
            let map = cut_ring(&format!("{tags},name=It")).build(&[]);
            assert_eq!(is_closed(&map.only("name=It")), is_area, "{tags}");
        }
    }
}

#[test]
fn an_untagged_loop_in_a_route_is_a_line() {
    let mut data = data();
    let way = data.way(&square(50.002, 10.002, 50.007, 10.03), "");
    data.relation(&[(way, "")], "type=route,route=piste,piste:type=nordic");

    let map = data.build(&["--profile", "outdoor"]);
    assert!(!is_closed(&map.only("route=piste")));
}

#[test]
fn a_multipolygon_is_an_area_unless_it_says_no() {
    for (tags, is_area) in [
        ("highway=pedestrian", true),
        ("leisure=track,area=no", false),
    ] {
        let mut data = data();
        let way = data.way(&square(50.002, 10.002, 50.007, 10.03), "");
        data.relation(
            &[(way, "outer")],
            &format!("type=multipolygon,name=It,{tags}"),
        );
        assert_eq!(
            is_closed(&data.build(&[]).only("name=It")),
            is_area,
            "{tags}"
        );
    }
}

#[test]
fn a_lake_that_is_a_district_gives_the_lake_and_the_border() {
    let tags = "natural=water,name=Lake,boundary=administrative,admin_level=8";
    let mut as_boundary = data();
    let way = as_boundary.way(&square(50.002, 10.002, 50.007, 10.03), "");
    as_boundary.relation(&[(way, "outer")], &format!("type=boundary,{tags}"));

    for map in [
        case("lake-with-border-tag", &[]),
        as_boundary.build(&[]),
        cut_ring(tags).build(&[]),
    ] {
        for lake in pieces(&map, "natural=water") {
            assert_eq!(lake.tags, ["name=Lake", "natural=water"]);
            assert!(is_closed(&lake));
        }
        for border in pieces(&map, "admin_level=8") {
            assert_eq!(border.tags, ["admin_level=8", "boundary=administrative"]);
        }
    }
    assert!(!is_closed(&cut_ring(tags).build(&[]).only("admin_level=8")));
}

#[test]
fn the_name_of_a_lake_has_one_place_in_all_its_tiles() {
    let pieces = pieces(&case("lake-label", &[]), "name=Big Lake");
    assert!(pieces.len() > 1);
    assert!(pieces[0].label.is_some());
    assert!(pieces.iter().all(|piece| piece.label == pieces[0].label));
}

#[test]
fn every_named_area_has_a_label_position_and_no_line_has() {
    for (tags, has_label) in [
        ("leisure=park,name=It", true),
        ("landuse=forest,name=It", true),
        ("boundary=national_park,name=It", true),
        ("landuse=forest", false),
        ("highway=primary,name=It", false),
    ] {
        let kind = tags.split(',').next().unwrap();
        let object = cut_ring(tags).build(&[]).only(kind);
        assert_eq!(object.label.is_some(), has_label, "{tags}");
    }
}

#[test]
fn every_house_number_shows() {
    let map = case("house-numbers", &[]);
    for number in ["3042/15", "5", "7", "9", "13", "11", "12"] {
        let object = &pieces(&map, &format!("number={number}"))[0];
        assert!(object.zoom <= 17, "{object:?}");
    }
}

#[test]
fn a_hole_keeps_its_own_house_number() {
    let mut data = data();
    let outer = data.way(&square(50.002, 10.002, 50.007, 10.007), "");
    let inner = data.way(
        &square(50.004, 10.004, 50.005, 10.005),
        "addr:housenumber=4",
    );
    data.relation(
        &[(outer, "outer"), (inner, "inner")],
        "type=multipolygon,landuse=forest",
    );
    assert_eq!(data.build(&[]).with("number=4").len(), 1);
}
