//! Conditions, shapes, layers and switches in a YAML profile, and the warnings about its rules.

pub mod common;
pub mod osm;

use common::{mapwright, project};
use osm::{Built, Folder, Osm, fails, square};

fn data() -> Osm {
    Osm::within(50.001, 10.001, 50.008, 10.008)
}

fn build(data: &Osm, profile: &str) -> Built {
    let folder = Folder::new();
    data.build(&["--profile", &folder.file("p.yaml", profile)])
}

/// `tags@zoom` of one node, or nothing if it is not on the map.
fn node(tags: &str, profile: &str) -> String {
    let mut data = data();
    data.node((50.003, 10.003), tags);
    // Keeps the map from being empty.
    data.node((50.004, 10.004), "anchor=yes");

    let profile = format!("{profile}\nboth: [{{ key: anchor, value: yes }}]");
    let mut objects = build(&data, &profile).objects(17);
    objects.retain(|object| !object.has("anchor=yes"));
    let listed = objects
        .iter()
        .map(|object| format!("{}@{}", object.tags.join(","), object.zoom));
    listed.collect()
}

/// Whether a ring that leaves the map's one tile is closed along the cut.
fn is_area(tags: &str, profile: &str) -> bool {
    let mut data = data();
    let tags = format!("{tags},name=It");
    data.way(&square(50.002, 10.002, 50.007, 10.03), &tags);

    let path = &build(&data, profile).only("name=It").paths[0];
    path.first() == path.last()
}

struct Converted {
    profile: String,
    warnings: String,
}

fn convert(profile: &str) -> Converted {
    let folder = Folder::new();
    let path = folder.file("p", profile);
    let run = mapwright().args(["profile", "convert", &path]).assert();
    let output = run.success().get_output().clone();

    Converted {
        profile: String::from_utf8(output.stdout).unwrap(),
        warnings: String::from_utf8(output.stderr)
            .unwrap()
            .replace(&path, "p"),
    }
}

const CONDITIONAL: &str = "version: 1\npois:
  - { key: a, value: x, when: { b: [1, 2], c: '*' }, zoom: 12 }
  - { key: a, value: x, unless: { d: yes, e: '*' }, zoom: 14 }
  - { key: a, value: '*', except: [z], when: { f: yes }, zoom: 15 }
  - { key: a, value: rest, aliases: ['*'], when: { g: yes }, zoom: 16 }";

#[test]
fn the_first_rule_whose_conditions_hold_counts() {
    let converted = convert(CONDITIONAL).profile;
    for (tags, expected) in [
        ("a=x,b=2,c=any", "a=x@12"),
        ("a=x,b=2", "a=x@14"),
        ("a=x,b=3,c=any", "a=x@14"),
        ("a=x,d=no", "a=x@14"),
        ("a=x,d=yes", ""),
        ("a=x,e=any", ""),
        ("a=x,e=any,f=yes", "a=x@15"),
        ("a=z,f=yes", ""),
        ("a=z,f=yes,g=yes", "a=rest@16"),
    ] {
        assert_eq!(node(tags, CONDITIONAL), expected, "{tags}");
        assert_eq!(node(tags, &converted), expected, "{tags}, converted");
    }
}

#[test]
fn a_tag_that_two_rules_select_is_in_the_table_once() {
    let mut data = data();
    data.node((50.003, 10.003), "a=x,b=1,c=1");
    data.node((50.004, 10.004), "a=x");

    let map = build(&data, CONDITIONAL);
    assert_eq!(map.file().header().poi_tags, ["a=x"]);
    assert_eq!(map.with("a=x").len(), 2);
}

#[test]
fn conditions_hold_on_an_object_with_hundreds_of_tags() {
    let tags = format!("{}a=x,b=1,c=1", "d=no,".repeat(300));
    assert_eq!(node(&tags, CONDITIONAL), "a=x@12");
}

#[test]
fn the_area_tag_beats_a_rule_which_beats_the_official_rule() {
    let profile = "version: 1\nways:
      - { key: a, value: area, shape: area }
      - { key: b, value: line, shape: line }
      - { key: c, value: silent }";
    for (tags, expected) in [
        ("b=line,amenity=any", false),
        ("b=line,area=yes", true),
        ("a=area,highway=any", true),
        ("a=area,amenity=any,area=no", false),
        ("b=line,a=area", true),
        ("c=silent", true),
        ("c=silent,highway=any", false),
    ] {
        assert_eq!(is_area(tags, profile), expected, "{tags}");
    }
}

#[test]
fn a_new_zoom_for_an_inherited_tag_keeps_its_shape() {
    let profile = "version: 1\nextends: default\nways: [{ key: waterway, value: canal, zoom: 14 }]";
    assert!(!is_area("waterway=canal", profile));
}

#[test]
fn a_rule_sets_the_layer_without_storing_its_tag() {
    let profile = "version: 1\npois:
      - { key: a, value: x }
      - { key: up, value: '*', layer: 3, store: false }";
    assert_eq!(node("a=x,up=1,layer=-1", profile), "a=x,layer=3@16");
    assert_eq!(node("a=x,layer=-1", profile), "a=x,layer=-1@16");
}

#[test]
fn house_numbers_are_on_off_or_as_in_the_official_writer() {
    let rules = "pois: [{ key: a, value: x }, { key: b, value: x, renderable: false }]";
    for (switch, expected) in [
        ("", ["number=1@17", "a=x,number=1@16", ""]),
        (
            "house-numbers: true",
            ["number=1@17", "a=x,number=1@16", "b=x,number=1@17"],
        ),
        ("house-numbers: false", ["", "a=x@16", ""]),
    ] {
        let profile = format!("version: 1\n{switch}\n{rules}");
        let found =
            ["", "a=x", "b=x"].map(|tags| node(&format!("addr:housenumber=1,{tags}"), &profile));
        assert_eq!(found, expected, "{switch}");
    }
}

#[test]
fn under_a_text_rule_a_value_reads_back_as_it_is_tagged() {
    for values in ["['%s']", "['%f', '%s']"] {
        let profile =
            format!("version: 1\ntag-values: true\npois: [{{ key: a, values: {values} }}]");
        for text in ["7", "1.5", "02", "1.0", "-0", "5m", "99999999999", "0.0001"] {
            assert_eq!(node(&format!("a={text}"), &profile), format!("a={text}@16"));
        }
    }
}

#[test]
fn an_xml_mapping_and_its_conversion_keep_the_official_numbers() {
    let mapping = r#"<tag-mapping default-zoom-appear="16"><pois>
        <osm-tag key="a" value="%s"/> <osm-tag key="a" value="%f"/> <osm-tag key="b" value="%s"/>
      </pois></tag-mapping>"#;
    let mut data = data();
    data.node((50.003, 10.003), "a=007,b=5");

    for profile in [mapping, &convert(mapping).profile] {
        let folder = Folder::new();
        let map = data.build(&["--profile", &folder.file("p", profile), "--tag-values"]);
        assert_eq!(map.objects(17)[0].tags, ["a=7"]);
    }
}

#[test]
fn a_rule_that_can_have_no_effect_is_reported_with_its_line() {
    for (rules, expected) in [
        (
            "relations:\n  - { match: { type: route }, as: route, pass: { ref: r } }",
            "line 5, column 5: rule 1 of relations: passing \"r\" has no effect, as no rule under ways \
             stores it. Add a rule for that key, or leave it out of pass",
        ),
        (
            "  - { key: a, value: x, when: { b: c } }",
            "line 4, column 5: rule 2 of ways, for \"a\": \"a=x\" has no effect, as an earlier rule takes it. \
             Remove one of the two, or put the narrower one first",
        ),
        (
            "  - { key: a, value: z, aliases: [x] }",
            "line 3, column 5: rule 1 of ways, for \"a\": \"a=x\" has no effect, as a later rule stores it as \
             \"a=z\". Remove it here, or among that rule's aliases",
        ),
        (
            "  - { key: b, value: x, when: { c: d }, unless: { c: '*' } }",
            "line 4, column 5: rule 2 of ways, for \"b\": it has no effect, as no value of \"c\" meets its \
             conditions. Correct the conditions",
        ),
        (
            "  - { key: b, value: x, overrides: [a=z] }",
            "line 4, column 5: rule 2 of ways, for \"b\": overriding \"a=z\" has no effect, as no rule lists \
             that tag. Add a rule for it, or remove the override",
        ),
        (
            "  - { key: b, value: '%i' }",
            "line 4, column 5: rule 2 of ways, for \"b\": \"b=%i\" has no effect, as it matches no value. \
             Use %f for any number, or %s for any text",
        ),
    ] {
        let profile = format!("version: 1\nways:\n  - {{ key: a, value: x }}\n{rules}");
        let warnings = convert(&profile).warnings;
        assert_eq!(warnings, format!("warning: p: {expected}\n"));
    }
}

#[test]
fn a_build_warns_of_a_text_rule_while_tag_values_are_off() {
    let mut data = data();
    data.node((50.003, 10.003), "a=x");
    let rules = "version: 1\npois: [{ key: a, values: [x, '%s'] }]";

    assert!(build(&data, rules).log.contains("%s stores nothing"));
    let log = build(&data, &format!("{rules}\ntag-values: true")).log;
    assert!(!log.contains("warning"), "{log}");
}

#[test]
fn the_built_in_profiles_and_the_examples_of_the_manual_have_no_idle_rule() {
    let read = |path: &str| std::fs::read_to_string(project(path)).unwrap();
    let built_in =
        ["default", "outdoor", "classic"].map(|name| read(&format!("profiles/{name}.yaml")));
    let manual = read("docs/profiles.md");
    let examples = manual.split("```yaml").skip(1);
    let examples: Vec<_> = examples
        .filter_map(|rest| rest.split("```").next())
        .collect();
    assert!(examples.len() > 2);

    for profile in built_in.iter().map(String::as_str).chain(examples) {
        assert_eq!(convert(profile).warnings, "");
    }
}

#[test]
fn a_rule_that_makes_no_sense_is_refused() {
    let folder = Folder::new();
    for (rule, cause) in [
        ("pois: [{ key: a, value: x, shape: line }]", "is for ways"),
        ("ways: [{ key: a, value: x, layer: 6 }]", "from -5 to 5"),
        (
            "ways: [{ key: a, value: x, store: false }]",
            "must set shape",
        ),
    ] {
        let path = folder.file("p", format!("version: 1\n{rule}"));
        let message = fails(1, &["profile", "convert", &path]);
        assert!(message.contains("line 2"), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}
