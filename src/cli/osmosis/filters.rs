//! The arguments of the tasks that filter by area and by tags.

use super::task::Task;
use crate::assemble::AreaFilter;
use crate::assemble::flow::TagFilter;
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::{north_edge, west_edge};
use crate::format::osm::{Kind, Position};
use crate::geometry::ring::rectangle;
use crate::geometry::{BoundingBox, Point, Shape};
use crate::ingest::clip_polygon;

pub(super) fn area_filter(task: &mut Task) -> Result<AreaFilter> {
    task.discard(&["idTrackerType"]);
    let (area, exact_box) = if matches!(task.name.as_str(), "bounding-box" | "bb") {
        let (bounds, corners) = bounding_box(task)?;
        (Shape::from_path(&rectangle(bounds)), Some(corners))
    } else {
        (clip_polygon::read(&task.take_file("polygon.txt"))?, None)
    };
    let complete_relations = task.take_switch("completeRelations")?;
    let complete_ways = task.take_switch("completeWays")? || complete_relations;
    Ok(AreaFilter {
        area,
        exact_box,
        complete_ways,
        complete_relations,
        cascading_relations: task.take_switch("cascadingRelations")?,
        clip_incomplete: task.take_switch("clipIncompleteEntities")?,
    })
}

/// By its edges in degrees, or by its first and last tile. Returns it in microdegrees, and exactly.
fn bounding_box(task: &mut Task) -> Result<(BoundingBox, [Position; 2])> {
    let zoom = task.take_number::<u8>("zoom")?.unwrap_or(12).min(30);
    let mut axis = |[near, far, first, last]: [&str; 4], whole: f64, edge: fn(u32, u8) -> f64| {
        let degrees = (
            task.take_number(near)?.unwrap_or(whole),
            task.take_number(far)?.unwrap_or(-whole),
        );
        let (first, last) = (
            task.take_number::<u32>(first)?,
            task.take_number::<u32>(last)?,
        );
        Ok::<_, Error>(first.map_or(degrees, |first| {
            (
                edge(first, zoom),
                edge(last.unwrap_or(first).saturating_add(1), zoom),
            )
        }))
    };
    let (west, east) = axis(["left", "right", "x1", "x2"], -180.0, west_edge)?;
    let (north, south) = axis(["top", "bottom", "y1", "y2"], 90.0, north_edge)?;
    let corners = Point::from_degrees(south, west).zip(Point::from_degrees(north, east));
    let bounds = corners
        .map(|(min, max)| BoundingBox { min, max })
        .filter(|bounds| !bounds.is_empty() && bounds.area() > 0)
        .ok_or_else(|| {
            task.error("left must be west of right and bottom south of top, all on the globe")
        })?;
    let exact = |lat: f64, lon: f64| Position {
        lat: (lat * 1e9).round() as i64,
        lon: (lon * 1e9).round() as i64,
    };
    Ok((bounds, [exact(south, west), exact(north, east)]))
}

/// Takes all arguments that are left, so the pipes must have been taken.
pub(super) fn tag_filter(task: &mut Task) -> Result<TagFilter> {
    let mode = task.take_unnamed().unwrap_or_default().to_lowercase();
    let (action, kind) = mode.split_once('-').unwrap_or_default();
    let is_named = |known: &Kind| kind.strip_suffix('s').unwrap_or(kind) == known.name();
    let ("accept" | "reject", Some(kind)) = (action, Kind::ALL.into_iter().find(is_named)) else {
        return Err(task.error(
            "it needs accept- or reject-, joined to nodes, ways or relations, as in accept-ways",
        ));
    };

    let mut filter = TagFilter {
        kind,
        accepts: action == "accept",
        keys: Default::default(),
        values: Default::default(),
    };
    for (key, values) in task.arguments.drain(..) {
        if values == "*" {
            filter.keys.insert(unescaped(&key));
        } else {
            let values = values.trim_end_matches(',').split(',').map(unescaped);
            let listed = filter.values.entry(unescaped(&key)).or_default();
            listed.extend(values);
        }
    }
    Ok(filter)
}

/// `%a` is an asterisk, `%c` a comma, `%e` an equals sign, `%s` a space and `%%` a percent sign.
/// Osmosis drops any other such pair.
fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if c != '%' {
            plain.push(c);
            continue;
        }
        plain += match chars.next() {
            Some('a') => "*",
            Some('c') => ",",
            Some('e') => "=",
            Some('s') => " ",
            Some('%') => "%",
            _ => "",
        };
    }
    plain
}
