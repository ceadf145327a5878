//! Whether a closed way is an area or a line, and the layer that a rule gives an object.

use super::conditions::{Filter, TagLookup, ValueSet};
use super::description::Description;
use super::keys::{Key, KeyIds, Role};
use super::style::Authority;
use crate::encode::map::profile::{Placement, Shape};
use crate::format::mapsforge::Layer;

/// The values of `railway` for which the official writer takes a closed way for a line.
const OFFICIAL_RAILS: [&str; 8] = [
    "rail",
    "tram",
    "subway",
    "monorail",
    "narrow_gauge",
    "preserved",
    "light_rail",
    "construction",
];

struct Rule {
    /// Its place in the profile.
    rank: usize,
    values: ValueSet,
    except: ValueSet,
    filter: Filter,
    shape: Option<Shape>,
    layer: Option<i8>,
}

/// The rules with a `shape` or a `layer`, for one kind of object.
pub(super) struct Placer {
    by_key: Vec<Vec<Rule>>,
    /// Without any, closed ways are left wholly to the official rule.
    pub has_shapes: bool,
}

impl Placer {
    pub fn new(placements: &[Placement], keys: &mut KeyIds) -> Self {
        let mut by_key: Vec<Vec<Rule>> = Vec::new();
        for (rank, placement) in placements.iter().enumerate() {
            let key = keys.add(&placement.key).0;
            by_key.resize_with(by_key.len().max(key + 1), Vec::new);
            by_key[key].push(Rule {
                rank,
                values: ValueSet::new(&placement.values),
                except: ValueSet::new(&placement.except),
                filter: Filter::new(&placement.conditions, keys),
                shape: placement.shape,
                layer: placement.layer,
            });
        }

        Placer {
            by_key,
            has_shapes: placements.iter().any(|placement| placement.shape.is_some()),
        }
    }

    /// Applies the first rule that matches and gives a shape, and the first that gives a layer.
    pub fn apply_rules(
        &self,
        tags: &[(&Key, &str)],
        lookup: &TagLookup<'_, '_>,
        out: &mut Description<'_>,
    ) {
        let mut shape_rank = usize::MAX;
        let mut layer_rank = usize::MAX;

        for &(key, value) in tags {
            let rules = key.id.and_then(|id| self.by_key.get(id.0));
            for rule in rules.into_iter().flatten() {
                let shape = rule.shape.filter(|_| rule.rank < shape_rank);
                let layer = rule.layer.filter(|_| rule.rank < layer_rank);
                let applies = (shape.is_some() || layer.is_some())
                    && rule.values.contains(value)
                    && !rule.except.contains(value)
                    && rule.filter.accepts(lookup);
                if !applies {
                    continue;
                }

                if let Some(shape) = shape {
                    shape_rank = rule.rank;
                    out.style.decide(shape, Authority::Rule);
                }
                if let Some(layer) = layer {
                    layer_rank = rule.rank;
                    out.layer = Layer::clamped(layer.into());
                }
            }
        }
    }
}

/// What the `area` tag says, if there is one.
pub(super) fn tagged_shape(tags: &[(&Key, &str)]) -> Option<Shape> {
    let mut area_tags = tags.iter().filter(|(key, _)| key.role == Some(Role::Area));
    area_tags.find_map(|(_, value)| shape_of_area_tag(value))
}

/// The official writer's rule, which an XML mapping cannot change. It depends on the order of the tags.
pub(super) fn official_shape(tags: &[(&Key, &str)]) -> Shape {
    let mut shape = Shape::Area;
    for &(key, value) in tags {
        match key.role {
            Some(Role::Area) => {
                if let Some(tagged) = shape_of_area_tag(value) {
                    return tagged;
                }
            }
            Some(Role::OfficialArea) => return Shape::Area,
            Some(Role::OfficialLine) => shape = Shape::Line,
            Some(Role::Railway) if is_among(value, &OFFICIAL_RAILS) => shape = Shape::Line,
            _ => {}
        }
    }
    shape
}

fn shape_of_area_tag(value: &str) -> Option<Shape> {
    if is_among(value, &["yes", "y", "true"]) {
        Some(Shape::Area)
    } else if is_among(value, &["no", "n", "false"]) {
        Some(Shape::Line)
    } else {
        None
    }
}

fn is_among(value: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(value))
}
