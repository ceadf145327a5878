//! Reads an area from an Osmosis `.poly` file or from GeoJSON.

use std::path::Path;

use serde_json::Value;

use super::text_file;
use crate::error::{Error, Place, Result};
use crate::format::recognise::{FileKind, advise};
use crate::geometry::polygonise::{Outcome, is_hopeless, polygonise};
use crate::geometry::{Point, Role, Shape, antimeridian, overlay};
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
    parse_with(path, bytes, Longitudes::OnGlobe)
}

/// How the longitudes of a ring are meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Longitudes {
    OnGlobe,
    /// A ring may cross ±180°, by counting on past it or by jumping to the other sign.
    Wrapping,
}

pub(super) fn parse_with(path: &Path, bytes: &[u8], longitudes: Longitudes) -> Result<Shape> {
    // Only the names in a .poly file can be in a code page, and they are not used.
    let text = text_file::decode(path, bytes)
        .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let area = if text.trim_start().starts_with('{') {
        serde_json::from_str(&text)
            .map_err(|error| error.to_string())
            .and_then(|document| from_geojson(&document, longitudes))
            .map_err(|cause| (Place::Whole, cause))
    } else {
        from_poly(&text, longitudes)
    };
    area.map_err(|(place, cause)| Error::invalid(path, place, cause, "Correct the polygon"))
}

/// The area of any GeoJSON object.
pub(super) fn from_geojson(object: &Value, longitudes: Longitudes) -> Result<Shape, String> {
    let mut rings = Rings::new(longitudes);
    geometry(object, &mut rings)?;
    unless_empty(overlay::net_clockwise(&rings.sections()?.wound))
}

fn from_poly(text: &str, longitudes: Longitudes) -> Result<Shape, Fault> {
    let mut rings = Rings::new(longitudes);
    poly(text, &mut rings)?;
    let area = rings
        .sections()
        .and_then(|sections| unless_empty(in_turn(&sections.runs).0));
    area.map_err(|cause| (Place::Whole, cause))
}

fn unless_empty(area: Shape) -> Result<Shape, String> {
    if area.is_empty() {
        return Err("it encloses no area, or is no polygon".into());
    }
    Ok(area)
}

/// The rings of a file as they are written.
struct Rings {
    shape: Shape,
    longitudes: Longitudes,
}

/// The rings of a file, each made valid.
#[derive(Default)]
struct Sections {
    /// Outer rings run clockwise, and holes the other way.
    wound: Shape,
    /// Neighbouring rings of one role, together.
    runs: Vec<(Role, Shape)>,
}

impl Rings {
    fn new(longitudes: Longitudes) -> Self {
        Rings {
            shape: Shape::default(),
            longitudes,
        }
    }

    fn line_to(&mut self, lon: f64, lat: f64) -> Result<(), String> {
        // A polygon that was widened can reach a little past the edge of the globe.
        let edged = |degrees: f64, edge: f64, slack: f64| {
            if degrees.abs() <= edge + slack {
                degrees.clamp(-edge, edge)
            } else {
                degrees
            }
        };
        let (slack, furthest) = match self.longitudes {
            Longitudes::OnGlobe => (1.0, 180.0),
            Longitudes::Wrapping => (0.01, 360.0),
        };
        let east = edged(lon, 180.0, slack);
        let north = edged(lat, 90.0, 1.0);
        if !(east.abs() <= furthest && north.abs() <= 90.0) {
            return Err(format!(
                "longitude {lon} and latitude {lat} are off the globe; longitude comes first, in WGS84 degrees"
            ));
        }
        let micro = |degrees: f64| (degrees * 1e6).round() as i32;
        self.shape.line_to(Point::new(micro(north), micro(east)));
        Ok(())
    }

    fn end_ring(&mut self, role: Role) {
        self.shape.end_ring(role);
    }

    fn sections(&self) -> Result<Sections, String> {
        let mut sections = Sections::default();
        for (ring, role) in self.shape.paths_with_roles() {
            let mut area = match self.longitudes {
                Longitudes::OnGlobe => Shape::from_path(ring),
                Longitudes::Wrapping => Shape::from_path(&antimeridian::unwrapped(ring)),
            };
            if polygonise(&mut area) == Outcome::Hopeless {
                return Err("a ring crosses itself too often".into());
            }
            let mut area = antimeridian::wrapped(area);

            match sections.runs.last_mut().filter(|run| run.0 == role) {
                Some((_, run)) => run.append(&area),
                None => sections.runs.push((role, area.clone())),
            }
            if role == Role::Hole {
                area.reverse();
            }
            sections.wound.append(&area);
        }
        if is_hopeless(&sections.wound) {
            return Err("the rings cross one another too often".into());
        }
        Ok(sections)
    }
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

/// A title; then sections of a name (`!` first for a hole), lines of `lon lat` and `END`; then `END`.
fn poly(text: &str, rings: &mut Rings) -> Result<(), Fault> {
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
                rings.line_to(lon, lat).map_err(fault)?;
            }
        }
    }
    Err((Place::Whole, "the file ends before its last END".into()))
}

/// Takes the polygons of any GeoJSON object, and passes over its points and lines.
fn geometry(object: &Value, rings: &mut Rings) -> Result<(), String> {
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

fn polygon(coordinates: &Value, rings: &mut Rings) -> Result<(), String> {
    for (index, ring) in list(coordinates)?.iter().enumerate() {
        for position in list(ring)? {
            let (lon, lat) = position[0]
                .as_f64()
                .zip(position[1].as_f64())
                .ok_or("a position is not two numbers")?;
            rings.line_to(lon, lat)?;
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
