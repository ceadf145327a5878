//! The default profile holds what the official themes draw, and no later than they draw it.

pub mod common;
pub mod osm;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use common::{files_in, testdata};
use osm::{Osm, square};
use quick_xml::events::{BytesStart, Event};

/// What the themes draw and `default` leaves out, each with the reason.
const LEFT_OUT: &[(&str, &str)] = &[
    ("contour_ext=*", "not OSM data; `outdoor` has it"),
    ("freizeitkarte=*", "another map maker's sea and land"),
    ("rank=*", "computed by a tile server"),
    (
        "highway=route_motorway|route_trunk|route_primary",
        "computed by a tile server",
    ),
    ("landuse=urban|graveyard", "not how OSM spells them"),
    ("bridge=no|false", "drawn just like no bridge tag"),
    (
        "highway=other",
        "no line is drawn; it would add planned roads",
    ),
    ("waterway=other", "no line is drawn, only a name"),
    (
        "way place=country|city|town|village|suburb",
        "their node has the name, which would show twice",
    ),
];

/// What `default` holds from a later zoom level than some theme could draw it, each with the reason.
const LATER: &[(&str, &str)] = &[
    (
        "highway=primary|secondary|secondary_link|tertiary|unclassified|residential|road|living_street",
        "the overview maps would hold every street",
    ),
    (
        "highway=service|pedestrian|construction|path|footway|bridleway|byway|steps",
        "they would bury the roads of a town",
    ),
    (
        "waterway=river|stream|drain",
        "the overview maps would hold every brook",
    ),
    (
        "historic=other",
        "every wayside cross would show from zoom 10",
    ),
    ("building=other", "at zoom 14 a house is a pixel"),
    (
        "building:part=other",
        "parts serve the 3D view, which starts at zoom 17",
    ),
];

/// Keys whose values are stored under a stand-in, such as `tunnel=yes` for `tunnel=culvert`.
const STAND_INS: [&str; 6] = ["area", "bridge", "lock", "oneway", "toll", "tunnel"];

/// Keys that only vary the look of an object which another tag puts on the map.
const QUALIFIERS: [&str; 12] = [
    "access",
    "area",
    "bridge",
    "oneway",
    "piste:difficulty",
    "protect_class",
    "religion",
    "service",
    "toll",
    "tracktype",
    "tunnel",
    "wood",
];

/// Where a value is looked for when a theme takes it under any key.
const MAIN_KEYS: &str = "aeroway|admin_level|amenity|highway|landuse|leisure|natural|place|railway";

/// Fields of a record, which need no rule.
const FIELDS: [&str; 3] = ["name", "ref", "addr:housenumber"];

/// Stands for a value that no theme names.
const UNNAMED_VALUE: &str = "other";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Element {
    Node,
    Way,
}

/// One `rule` or `m` of a theme, narrowed by those around it.
#[derive(Clone)]
struct Selector {
    elements: Vec<Element>,
    keys: String,
    values: String,
    zoom: u8,
}

/// A value that a theme draws. Themes list keys and values apart, so one of the keys is enough.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Drawn {
    element: Element,
    keys: String,
    value: String,
}

impl Drawn {
    /// An exception is `key=value|value` or `key=*`, and may start with `way `.
    fn is_excused_by(&self, exception: &str) -> bool {
        let (key, values) = exception.split_once('=').unwrap();
        let is_element = self.element == Element::Way || !key.starts_with("way ");
        let key = key.trim_start_matches("way ");

        is_element
            && self.keys.split('|').any(|own| own == key)
            && (values == "*" || values.split('|').any(|value| value == self.value))
    }
}

fn attribute(start: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = start.try_get_attribute(name).unwrap()?;
    Some(found.value.to_string())
}

fn selector(start: &BytesStart<'_>, outer: &[Selector]) -> Selector {
    let mut elements = match outer.last() {
        Some(parent) => parent.elements.clone(),
        None => vec![Element::Node, Element::Way],
    };
    match attribute(start, "e").as_deref() {
        Some("node") => elements.retain(|&element| element == Element::Node),
        Some("way") => elements.retain(|&element| element == Element::Way),
        _ => {}
    }

    let zoom = attribute(start, "zoom-min").map_or(0, |zoom| zoom.parse().unwrap());
    Selector {
        elements,
        keys: attribute(start, "k").unwrap_or("*".into()),
        values: attribute(start, "v").unwrap_or("*".into()),
        zoom: zoom.max(outer.last().map_or(0, |parent| parent.zoom)),
    }
}

/// The keys and values that an object needs to reach the end of a path of selectors.
fn wanted(path: &[Selector], element: Element) -> Vec<Drawn> {
    let mut all = Vec::new();
    for (depth, selector) in path.iter().enumerate() {
        let mut keys = selector.keys.clone();
        if keys == "*" {
            let outer = path[..depth].iter().filter(|outer| outer.keys != "*");
            let outer: Vec<_> = outer
                .filter(|outer| outer.values == "*" && !FIELDS.contains(&&*outer.keys))
                .map(|outer| outer.keys.as_str())
                .collect();
            keys = outer.last().unwrap_or(&MAIN_KEYS).to_string();
        }

        // "Any value" counts only where the key is all that is asked.
        let is_open = |inner: &Selector| inner.values == "*";
        let takes_any = selector.keys != "*" && path[depth..].iter().all(is_open);

        for value in selector.values.split('|') {
            let value = match value {
                "*" if takes_any => UNNAMED_VALUE,
                "*" | "~" | "-" => continue,
                value => value,
            };
            if !FIELDS.contains(&keys.as_str()) {
                all.push(Drawn {
                    element,
                    keys: keys.clone(),
                    value: value.to_owned(),
                });
            }
        }
    }
    all
}

/// Adds what a theme draws, each with the zoom levels at which some instruction for it starts.
fn walk(theme: &Path, drawn: &mut BTreeMap<Drawn, BTreeSet<u8>>) {
    let text = std::fs::read_to_string(theme).unwrap();
    let mut reader = quick_xml::Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut path: Vec<Selector> = Vec::new();

    loop {
        let start = match reader.read_event().unwrap() {
            Event::Start(start) => start,
            Event::End(end) if matches!(end.name().0, "rule" | "m") => {
                path.pop();
                continue;
            }
            Event::Eof => return,
            _ => continue,
        };

        let name = start.name().0;
        if matches!(name, "rule" | "m") {
            path.push(selector(&start, &path));
        } else if let Some(innermost) = path.last() {
            let draws_nodes = matches!(name, "symbol" | "caption" | "circle" | "text");
            for &element in &innermost.elements {
                if element == Element::Way || draws_nodes {
                    for tag in wanted(&path, element) {
                        drawn.entry(tag).or_default().insert(innermost.zoom);
                    }
                }
            }
        }
    }
}

/// For each of `drawn`, the first zoom level at which the default map holds it.
fn first_zooms(drawn: &[&Drawn]) -> Vec<Option<u8>> {
    let mut data = Osm::within(50.001, 10.001, 50.008, 10.008);
    for (index, tag) in drawn.iter().enumerate() {
        for key in tag.keys.split('|') {
            // The house number tells the objects apart, and puts those with only a qualifier on the map.
            let mut tags = format!("{key}={},name={key},addr:housenumber={index}", tag.value);
            if key == "service" {
                tags += ",highway=service";
            }
            match tag.element {
                Element::Node => data.node((50.003, 10.003), &tags),
                Element::Way => data.way(&square(50.002, 10.002, 50.007, 10.007), &tags),
            };
        }
    }

    let map = data.build(&[]);
    let mut zooms = vec![None; drawn.len()];
    for object in [17, 11, 7].into_iter().flat_map(|zoom| map.objects(zoom)) {
        let value_of = |key: &str| {
            let prefix = format!("{key}=");
            object.tags.iter().find_map(|tag| tag.strip_prefix(&prefix))
        };
        let (Some(number), Some(key)) = (value_of("number"), value_of("name")) else {
            continue;
        };

        let index: usize = number.parse().unwrap();
        let wanted = drawn[index].value.as_str();
        let any_will_do = wanted == UNNAMED_VALUE || STAND_INS.contains(&key);
        if value_of(key).is_some_and(|value| any_will_do || value == wanted) {
            zooms[index] = Some(object.zoom.min(zooms[index].unwrap_or(u8::MAX)));
        }
    }
    zooms
}

#[test]
#[ignore = "needs real data"]
fn the_default_profile_holds_what_the_four_themes_draw() {
    let themes = files_in(&testdata("themes"), ".xml");
    assert_eq!(themes.len(), 4);
    let mut drawn = BTreeMap::new();
    for theme in &themes {
        walk(theme, &mut drawn);
    }
    assert!(drawn.len() > 500, "only {} tags were found", drawn.len());

    let tags: Vec<_> = drawn.keys().collect();
    let mut faults = Vec::new();
    let mut needed = BTreeSet::new();

    for (tag, stored) in tags.iter().zip(first_zooms(&tags)) {
        // A rule from zoom 0 leaves the choice to the map.
        let earliest = drawn[*tag].iter().copied().find(|&zoom| zoom > 0);
        let is_qualifier = tag.keys.split('|').any(|key| QUALIFIERS.contains(&key));

        let exceptions = match (stored, earliest) {
            (None, _) => LEFT_OUT,
            (Some(stored), Some(earliest)) if stored > earliest && !is_qualifier => LATER,
            _ => continue,
        };
        match exceptions.iter().find(|(what, _)| tag.is_excused_by(what)) {
            Some(exception) => _ = needed.insert(exception),
            None => faults.push(format!("{tag:?}: drawn {earliest:?}, stored {stored:?}")),
        }
    }

    for exception in LEFT_OUT.iter().chain(LATER) {
        if !needed.contains(exception) {
            faults.push(format!("needless exception: {exception:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
