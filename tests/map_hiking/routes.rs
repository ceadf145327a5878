//! What a way gets from its routes.

use super::*;

/// The tags of way 1, a path, under these relations. Members are written as `w1` or `r2`, and ids count from 1.
fn path_under(relations: &[(&str, &str)], profile: &str) -> (BTreeSet<String>, String) {
    let mut xml =
        "<osm><node id='1' lat='50.003' lon='10.003'/><node id='2' lat='50.004' lon='10.004'/>\
        <way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='path'/></way>"
            .to_owned();
    for (index, (members, tags)) in relations.iter().enumerate() {
        xml += &format!("<relation id='{}'>", index + 1);
        for (kind, id) in members.split(' ').map(|member| member.split_at(1)) {
            let kind = if kind == "w" { "way" } else { "relation" };
            xml += &format!("<member type='{kind}' ref='{id}' role=''/>");
        }
        for (key, value) in tags.split(',').filter_map(|tag| tag.split_once('=')) {
            xml += &format!("<tag k='{key}' v='{value}'/>");
        }
        xml += "</relation>";
    }

    let folder = Folder::new();
    let profile = folder.file("p.yaml", profile);
    let map = Built::from(
        folder.file("in.osm", xml + "</osm>"),
        &["--profile", &profile],
    );
    (map.only("highway=path").tags.into_iter().collect(), map.log)
}

const OUTDOOR: &str = "{ version: 1, extends: outdoor }";

const ROUTES: [(&str, &str); 5] = [
    ("w1", "type=route,route=hiking,network=lwn,ref=7"),
    ("w1 r3", "type=route,route=hiking,network=rwn,ref=GR 11"),
    (
        "r2 r3 r99",
        "type=superroute,route=hiking,network=iwn,ref=E4",
    ),
    ("w1", "type=route,route=hiking,network=lwn,ref=7"),
    ("w1", "type=route,route=hiking,network=lwn"),
];

#[test]
fn a_way_keeps_the_numbers_of_all_its_routes_even_in_a_cycle() {
    let (tags, _) = path_under(&ROUTES, OUTDOOR);
    assert!(
        tags.iter().eq([
            "highway=path",
            "hiking:ref=E4, GR 11, 7",
            "network=iwn",
            "route=hiking"
        ]),
        "{tags:?}"
    );
}

#[test]
fn a_stage_keeps_its_waymark_and_its_one_number_under_a_long_route() {
    let routes = [
        (
            "w1",
            "type=route,route=hiking,network=rwn,ref=GR 11,osmc:symbol=red:white:red_bar",
        ),
        ("r1", "type=superroute,route=hiking,network=iwn,ref=GR11"),
    ];
    let (tags, _) = path_under(&routes, OUTDOOR);
    assert!(tags.contains("osmc:symbol=red:white:red_bar"), "{tags:?}");
    assert!(tags.contains("osmc_color=red"), "{tags:?}");
    assert!(tags.contains("hiking:ref=GR11"), "{tags:?}");
}

#[test]
fn a_proposed_route_is_left_out() {
    let routes = [("w1", "type=route,route=hiking,network=nwn,state=proposed")];
    let (tags, _) = path_under(&routes, OUTDOOR);
    assert!(tags.iter().eq(["highway=path"]), "{tags:?}");
}

#[test]
fn a_rule_neither_joins_nor_follows_unless_it_says_so() {
    let profile = "{ version: 1, extends: default, ways: [{ key: network, values: [iwn, rwn, lwn] }], \
        relations: [{ match: { route: hiking }, as: route, pass: { network: network, ref: ref } }] }";
    let (tags, _) = path_under(&ROUTES, profile);
    assert!(
        tags.iter().eq(["highway=path", "network=rwn", "ref=GR 11"]),
        "{tags:?}"
    );
}

#[test]
fn nesting_past_the_limit_is_reported() {
    for (depth, is_followed) in [(8, true), (9, false)] {
        let members: Vec<_> = (0..depth).map(|level| format!("r{}", level + 2)).collect();
        let mut relations: Vec<_> = members.iter().map(|member| (member.as_str(), "")).collect();
        relations[0].1 = "type=route,route=hiking";
        relations.push(("w1", ""));

        let (tags, log) = path_under(&relations, OUTDOOR);
        assert_eq!(tags.contains("route=hiking"), is_followed);
        assert_eq!(
            log.contains("only in part (relation 1)"),
            !is_followed,
            "{log}"
        );
    }
}

#[test]
fn a_waymark_is_split_into_its_parts() {
    let keys = [
        "color",
        "background",
        "foreground",
        "foreground2",
        "text",
        "text_color",
    ];
    let rules = keys
        .map(|key| format!("{{ key: osmc_{key}, value: '*' }}"))
        .join(",");
    let profile = format!(
        "{{ version: 1, extends: default, ways: [{rules}], \
         relations: [{{ match: {{ route: hiking }}, as: route, split-symbol: true }}] }}"
    );
    for (symbol, expected) in [
        ("red:white:red_bar", "red|white|red_bar|||"),
        ("blue::blue_dot", "blue||blue_dot|||"),
        ("green:white:12:black", "green|white|||12|black"),
        ("red:red:white_bar:blue_dot", "red|red|white_bar|blue_dot||"),
        ("red:red:white_bar:E4:black", "red|red|white_bar||E4|black"),
        (
            "red:red:white_bar:blue_dot:A:gray",
            "red|red|white_bar|blue_dot|A|gray",
        ),
        ("a red dot on trees", "|||||"),
    ] {
        let (tags, _) = path_under(
            &[("w1", &format!("route=hiking,osmc:symbol={symbol}"))],
            &profile,
        );
        let part = |key| {
            let prefix = format!("osmc_{key}=");
            tags.iter()
                .find_map(|tag| tag.strip_prefix(&prefix))
                .unwrap_or_default()
        };
        assert_eq!(keys.map(part).join("|"), expected);
    }
}
