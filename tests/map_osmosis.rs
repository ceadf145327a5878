//! Osmosis command lines.

pub mod common;
pub mod osm;

use common::project;
use osm::{Built, Folder, Osm, case, fails, harbour, osmosis, square};

fn with_harbour() -> Folder {
    let folder = Folder::new();
    std::fs::copy(harbour(), folder.path("town.pbf")).unwrap();
    folder
}

#[test]
fn all_22_options_mean_what_they_do_under_map() {
    let folder = with_harbour();
    std::fs::copy(
        project("corpus/cases/mapping.xml"),
        folder.path("mapping.xml"),
    )
    .unwrap();
    let options = "type=hd bbox=54.49,10.48,54.51,10.52 map-start-position=54.5,10.5 map-start-zoom=9 preferred-languages=en,ru \
        tag-values=true comment=a=b progress-logs=false tag-conf-file={}mapping.xml polygon-clipping=false way-clipping=false \
        label-position=true polylabel=true simplification-factor=1 simplification-max-zoom=14 bbox-enlargement=5 \
        zoom-interval-conf=12,0,17 threads=1 debug-file=true encoding=single skip-invalid-relations=true";
    let map = osmosis(
        &folder,
        &format!(
            "-q --rbf {{}}town.pbf workers=2 --b 100 --lp interval=5 --mapfile-writer {options}"
        ),
    );
    let flags: Vec<_> = options
        .split(' ')
        .map(|option| format!("--{option}").replace("{}", &folder.path("")))
        .collect();
    assert!(
        map.bytes
            == Built::from(
                harbour(),
                &flags.iter().map(String::as_str).collect::<Vec<_>>()
            )
            .bytes
    );
    assert_eq!((flags.len() + 1, map.log.as_str()), (22, ""));
}

#[test]
fn the_creators_chain_merges_and_transforms_and_adds_nothing() {
    let folder = with_harbour();
    let plain = osmosis(&folder, "--read-pbf file={}town.pbf --mw");
    assert!(
        plain.with("natural=sea").is_empty() && plain.with("boundary=administrative").is_empty()
    );

    let (mut sea, mut land) = (Osm::default(), Osm::default());
    sea.way(
        &square(54.48, 10.46, 54.52, 10.54),
        "natural=sea,area=yes,layer=-5",
    );
    land.way(
        &square(54.48, 10.46, 54.503, 10.54),
        "natural=nosea,layer=-5",
    );
    folder.file("sea.osm", sea.xml());
    folder.file("land.osm", land.xml());
    let rule = r#"<match><tag k="place" v="town"/></match><output><copy-all/><tag k="place" v="city"/></output>"#;
    folder.file(
        "tt.xml",
        format!("<translations><translation>{rule}</translation></translations>"),
    );
    let map = osmosis(
        &folder,
        "--rb {}town.pbf --rx file={}sea.osm --s --m --rx {}land.osm --sort --merge --tt file={}tt.xml --mw",
    );
    assert!(
        map.is_sea((54.51, 10.5), 15)
            && !map.is_sea((54.5, 10.5), 15)
            && map.only("place=city").has("name=Gullhaven")
    );
    let named = "--rx {}land.osm outPipe.0=l --rb {}town.pbf --rx {}sea.osm --m --tt {}tt.xml outPipe=t --m inPipe.0=l inPipe.1=t --mw";
    assert_eq!(
        osmosis(&folder, named).objects(17).len(),
        map.objects(17).len()
    );
}

#[test]
fn area_filters_keep_nodes_and_complete_ways_as_in_osmosis() {
    let (folder, mut data) = (Folder::new(), Osm::within(50.0, 10.0, 50.1, 10.1));
    data.node((50.003, 10.003), "place=town,name=in");
    data.node((50.003, 10.009), "place=town,name=out");
    data.way(
        &[
            (50.003, 10.003),
            (50.004, 10.004),
            (50.004, 10.009),
            (50.005, 10.004),
            (50.006, 10.004),
        ],
        "highway=path",
    );
    data.way(&[(50.003, 10.008), (50.004, 10.008)], "highway=steps");
    folder.file("in.osm", data.xml());
    folder.file(
        "a.poly",
        "a\n1\n10.001 50.001\n10.005 50.001\n10.005 50.008\n10.001 50.008\nEND\nEND\n",
    );
    for filter in [
        "--bb left=10.001 right=10.005 bottom=50.001 top=50.008",
        "--bounding-polygon {}a.poly",
    ] {
        for (switch, points) in [
            ("cascadingRelations=yes", &[2, 2][..]),
            ("completeWays=yes", &[5]),
            ("clipIncompleteEntities=true", &[4]),
        ] {
            let map = osmosis(&folder, &format!("--rx {{}}in.osm {filter} {switch} --mw"));
            assert_eq!(
                map.with("highway=path")
                    .iter()
                    .map(|line| line.paths[0].len())
                    .collect::<Vec<_>>(),
                points
            );
            assert!(map.only("place=town").has("name=in") && map.with("highway=steps").is_empty());
            assert_eq!(
                map.file().header().bounds.to_string(),
                "50.001,10.001,50.008,10.005"
            );
        }
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (line, cause) in [
        (
            "--rb a --way-key keyList=a --mw",
            "--way-key: this task is not supported",
        ),
        ("--rb a --mw colour=red", "'colour'"),
        ("--rb a --mw map-start-zoom=high", "map-start-zoom"),
        ("--rb a speed=9 --mw", "\"speed\" is not known"),
        ("--rb a --rb b --mw", "never reaches"),
        ("--m --mw", "no task before it"),
        ("--rb a --tee --wb b", "never reaches"),
        ("--rb a --tee 0 --wb b", "outputCount"),
        ("--rb a --tee --wb b --wx b", "two tasks write b"),
        ("--rb a --tf keep-ways --wb b", "accept- or reject-"),
        ("--rb a --wb b granularity=1000", "granularity"),
        ("--rb a --wb b memory=1K", "at least 32M"),
        ("--rxc a --wb b", "--apply-change"),
        ("--rb a --rb b --ac --wb c", "one --read-xml-change"),
    ] {
        let message = fails(
            2,
            &[&["osmosis"], &line.split(' ').collect::<Vec<_>>()[..]].concat(),
        );
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn complete_relations_keeps_the_members_outside_the_area() {
    let folder = Folder::new();
    std::fs::copy(case("complete-relations"), folder.path("in.osm")).unwrap();
    let has_outer_way = |switch: &str| {
        let line =
            format!("--rx {{}}in.osm --bb right=10.01 {switch}=yes --mw bbox=50,10,50.02,10.02");
        !osmosis(&folder, &line).with("name=Outside").is_empty()
    };
    assert!(has_outer_way("completeRelations"));
    assert!(!has_outer_way("completeWays"));
}

#[test]
fn a_member_node_keeps_its_relation_and_a_kept_way_its_tagged_nodes() {
    let folder = Folder::new();
    folder.file(
        "in.osm",
        "<osm><node id='1' lat='50.005' lon='10.002'/>\
         <node id='2' lat='50.005' lon='10.012'><tag k='amenity' v='cafe'/></node>\
         <node id='3' lat='50.005' lon='10.018'/>\
         <way id='1'><nd ref='2'/><nd ref='3'/><tag k='highway' v='track'/></way>\
         <relation id='1'><member type='node' ref='1'/><member type='relation' ref='2'/></relation>\
         <relation id='2'><member type='way' ref='1'/><member type='relation' ref='1'/></relation></osm>",
    );
    let line = "--rx {}in.osm --bb right=10.01 completeRelations=yes --mw bbox=50,10,50.02,10.02";
    let map = osmosis(&folder, line);
    map.only("highway=track");
    map.only("amenity=cafe");
}
