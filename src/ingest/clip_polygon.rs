//! Reads an area from an Osmosis `.poly` file or from GeoJSON.

use std::path::Path;

use serde_json::Value;

use super::text_file;
use crate::error::{Error, Place, Result};
use crate::format::recognise::{FileKind, advise};
use crate::geometry::polygonise::{Outcome, is_hopeless, polygonise};
use crate::geometry::{Point, Role, Shape, overlay};
use crate::limits::osm::POLYGON_FILE_BYTES;
use crate::text::quoted;

/// Valid polygons, and at least one.
pub(crate) fn read(path: &Path) -> Result<Shape> {
    const TAKEN: [FileKind; 2] = [FileKind::Poly, FileKind::GeoJson];

    text_file::read_capped(path, POLYGON_FILE_BYTES)
        .and_then(|bytes| parse(path, &bytes))
        .map_err(|error| {
            advise(
                error,
                FileKind::at(path),
                &TAKEN,
                "a .poly or GeoJSON polygon",
            )
        })
}

pub(crate) fn parse(path: &Path, bytes: &[u8]) -> Result<Shape> {
    let invalid = |(place, cause): Fault| Error::invalid(path, place, cause, "Correct the polygon");
    // Only the names in a .poly file can be in a code page, and they are not used.
    let text = text_file::decode(path, bytes)
        .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let mut rings = Shape::default();
    let is_json = text.trim_start().starts_with('{');
    if is_json {
        geojson(&text, &mut rings)
    } else {
        poly(&text, &mut rings)
    }
    .map_err(invalid)?;
    let whole = |cause: &str| invalid((Place::Whole, cause.into()));
    let (mut wound, mut runs) = (Shape::default(), Vec::<(Role, Shape)>::new());
    for (ring, role) in rings.paths_with_roles() {
        let mut ring = Shape::from_path(ring);
        if polygonise(&mut ring) == Outcome::Hopeless {
            return Err(whole("a ring crosses itself too often"));
        }
        match runs.last_mut().filter(|run| run.0 == role) {
            Some((_, run)) => run.append(&ring),
            None => runs.push((role, ring.clone())),
        }
        if role == Role::Hole {
            ring.reverse();
        }
        wound.append(&ring);
    }
    if is_hopeless(&wound) {
        return Err(whole("the rings cross one another too often"));
    }
    let area = if is_json {
        overlay::net_clockwise(&wound)
    } else {
        in_turn(&runs).0
    };
    Some(area)
        .filter(|area| !area.is_empty())
        .ok_or_else(|| whole("it encloses no area"))
}

/// What sections add when each is added or taken away in turn, as Osmosis does, and what they take from those before.
/// Halving keeps a file with thousands of holes from taking quadratic time.
fn in_turn(runs: &[(Role, Shape)]) -> (Shape, Shape) {
    let nothing = Shape::default();
    match runs {
        [] => (Shape::default(), nothing),
        [(Role::Outer, rings)] => (overlay::union(rings, &nothing), nothing),
        [(Role::Hole, rings)] => (nothing, rings.clone()),
        _ => {
            let (earlier, later) = runs.split_at(runs.len() / 2);
            let ((added, taken), (added_later, taken_later)) = (in_turn(earlier), in_turn(later));
            (
                overlay::union(&overlay::difference(&added, &taken_later), &added_later),
                overlay::union(&taken, &taken_later),
            )
        }
    }
}

type Fault = (Place, String);

fn point(lon: f64, lat: f64) -> Result<Point, String> {
    // A polygon that was widened can reach a little past the edge of the globe.
    let edged = |degrees: f64, edge: f64| {
        if degrees.abs() <= edge + 1.0 {
            degrees.clamp(-edge, edge)
        } else {
            degrees
        }
    };
    Point::from_degrees(edged(lat, 90.0), edged(lon, 180.0)).ok_or_else(|| {
        format!("longitude {lon} and latitude {lat} are off the globe; longitude comes first, in WGS84 degrees")
    })
}

/// A title; then sections of a name (`!` first for a hole), lines of `lon lat` and `END`; then `END`.
fn poly(text: &str, rings: &mut Shape) -> Result<(), Fault> {
    let mut lines = text
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty())
        .peekable();
    let mut role = None;
    // Some tools leave the title blank, and then the second line is already a point.
    let is_point = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse::<f64>().is_ok())
            .eq([true, true])
    };
    if !lines.clone().nth(1).is_some_and(|(line, _)| is_point(line)) {
        lines.next();
    }
    for (line, number) in lines {
        let fault = |cause| (Place::Line(number), cause);
        match (line.eq_ignore_ascii_case("END"), role) {
            (true, None) => return Ok(()),
            (true, Some(ended)) => {
                rings.end_ring(ended);
                role = None;
            }
            (false, None) => {
                role = Some(if line.starts_with('!') {
                    Role::Hole
                } else {
                    Role::Outer
                })
            }
            (false, Some(_)) => {
                let mut numbers = line.split_whitespace().map(str::parse);
                let (Some(Ok(lon)), Some(Ok(lat)), None) =
                    (numbers.next(), numbers.next(), numbers.next())
                else {
                    return Err(fault(format!(
                        "{} is not a longitude and a latitude",
                        quoted(line)
                    )));
                };
                rings.line_to(point(lon, lat).map_err(fault)?);
            }
        }
    }
    Err((Place::Whole, "the file ends before its last END".into()))
}

fn geojson(text: &str, rings: &mut Shape) -> Result<(), Fault> {
    let document: Value =
        serde_json::from_str(text).map_err(|error| (Place::Whole, error.to_string()))?;
    geometry(&document, rings).map_err(|cause| (Place::Whole, cause))
}

/// Takes the polygons of any GeoJSON object, and passes over its points and lines.
fn geometry(object: &Value, rings: &mut Shape) -> Result<(), String> {
    match object["type"].as_str() {
        Some("FeatureCollection") => list(&object["features"])?
            .iter()
            .try_for_each(|feature| geometry(feature, rings)),
        Some("GeometryCollection") => list(&object["geometries"])?
            .iter()
            .try_for_each(|part| geometry(part, rings)),
        Some("Feature") => geometry(&object["geometry"], rings),
        Some("Polygon") => polygon(&object["coordinates"], rings),
        Some("MultiPolygon") => list(&object["coordinates"])?
            .iter()
            .try_for_each(|part| polygon(part, rings)),
        _ => Ok(()),
    }
}

fn polygon(coordinates: &Value, rings: &mut Shape) -> Result<(), String> {
    for (index, ring) in list(coordinates)?.iter().enumerate() {
        for position in list(ring)? {
            let (lon, lat) = position[0]
                .as_f64()
                .zip(position[1].as_f64())
                .ok_or("a position is not two numbers")?;
            rings.line_to(point(lon, lat)?);
        }
        rings.end_ring(if index == 0 { Role::Outer } else { Role::Hole });
    }
    Ok(())
}

fn list(value: &Value) -> Result<&Vec<Value>, String> {
    value
        .as_array()
        .ok_or_else(|| "an array is missing where GeoJSON needs one".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::ring::fills;

    fn holds(text: &str, places: [(f64, f64); 3]) -> [bool; 3] {
        let area = parse(Path::new("a"), text.as_bytes()).unwrap();
        places.map(|(lon, lat)| fills(area.paths(), Point::from_degrees(lat, lon).unwrap()))
    }

    #[test]
    fn both_forms_have_holes_whichever_way_their_rings_run() {
        let places = [(1.0, 1.0), (5.0, 2.5), (11.0, 1.0)];
        let poly = "title\r\n1\r\n 0 0\r\n 1.0E+01 0\r\n10 5\r\n0 5\r\nEND\r\n!2\r\n4 2\r\n6 2\r\n6 3\r\n4 3\r\nEND\r\nEND\r\n";
        assert_eq!(holds(poly, places), [true, false, false]);
        let json = r#"{"type":"Feature","geometry":{"type":"MultiPolygon","coordinates":
            [[[[0,0],[0,5],[10,5],[10,0],[0,0]],[[4,2],[4,3],[6,3],[6,2],[4,2]]]]}}"#;
        assert_eq!(holds(json, places), [true, false, false]);
    }

    #[test]
    fn sections_are_added_and_taken_away_in_turn() {
        let section = |name: &str, west: u8, east: u8| {
            format!("{name}\n{west} 0\n{east} 0\n{east} 9\n{west} 9\nEND\n")
        };
        let sections = [
            ("Area 1 2", 0, 6),
            ("2", 2, 8),
            ("!3", 3, 12),
            ("4", 10, 11),
        ];
        let poly = format!(
            "title\n{}END",
            sections
                .map(|(name, west, east)| section(name, west, east))
                .concat()
        );
        assert_eq!(
            holds(&poly, [(2.5, 1.0), (4.0, 1.0), (10.5, 1.0)]),
            [true, false, true]
        );
    }

    #[test]
    fn faults_name_their_line() {
        let failure = |text: &str| {
            parse(Path::new("a"), text.as_bytes())
                .unwrap_err()
                .to_string()
        };
        assert!(failure("t\n1\n0 0\n1,5 2\nEND\nEND").starts_with("a: line 4: \"1,5 2\""));
        assert!(failure("t\n1\n0 0\n1 0\n1 1\nEND\n").contains("before its last END"));
        assert!(failure(r#"{"type":"Point","coordinates":[1,2]}"#).contains("no area"));
    }
}
