//! The types of options that have a syntax of their own. Each parses as on the command line.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::Error;
use crate::format::mapsforge::ZoomInterval;
use crate::limits::mapsforge::{BASE_ZOOM, ZOOM};

/// The zoom intervals of a map: ascending, without gap or overlap. Parses triples of `base,min,max`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ZoomIntervals(pub(super) Vec<ZoomInterval>);

impl ZoomIntervals {
    /// From triples of base, least and greatest level that are known to be sound.
    pub(super) fn of(triples: &[(u8, u8, u8)]) -> Self {
        let intervals = triples
            .iter()
            .map(|&(base, min, max)| ZoomInterval { base, min, max });
        ZoomIntervals(intervals.collect())
    }
}

/// `5,0,7,10,8,11,14,12,21`
impl Default for ZoomIntervals {
    fn default() -> Self {
        ZoomIntervals::of(&[(5, 0, 7), (10, 8, 11), (14, 12, 21)])
    }
}

impl FromStr for ZoomIntervals {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let levels: Result<Vec<u8>, _> =
            text.split(',').map(|level| level.trim().parse()).collect();
        let Some(levels) = levels.ok().filter(|levels| levels.len() % 3 == 0) else {
            return Err(Error::settings(
                "zoom intervals are triples of base,min,max, such as 5,0,7,10,8,11,14,12,21",
            ));
        };
        let mut intervals: Vec<ZoomInterval> = Vec::new();
        for &[base, min, max] in levels.as_chunks().0 {
            let interval = ZoomInterval { base, min, max };
            let fault = match intervals.last() {
                _ if !(min..=max).contains(&base) => "needs min ≤ base ≤ max".to_owned(),
                _ if base > BASE_ZOOM || max > ZOOM => {
                    format!("goes past base {BASE_ZOOM} or level {ZOOM}, where readers stop")
                }
                Some(before) if min != before.max + 1 => {
                    format!("must start at level {}, after {before}", before.max + 1)
                }
                _ => {
                    intervals.push(interval);
                    continue;
                }
            };
            return Err(Error::settings(format!(
                "the zoom interval {interval} {fault}"
            )));
        }
        Ok(ZoomIntervals(intervals))
    }
}

impl fmt::Display for ZoomIntervals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .0
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(","),
        )
    }
}

/// How the points of ways are stored. Parses `auto`, `single` or `double`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeltaEncoding {
    /// Whichever is shorter, way by way.
    #[default]
    Auto,
    /// Always single delta.
    Single,
    /// Always double delta.
    Double,
}

impl FromStr for DeltaEncoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        one_of(
            text,
            [
                ("auto", Self::Auto),
                ("single", Self::Single),
                ("double", Self::Double),
            ],
        )
    }
}

/// What to do with a tile over the 10 MB that readers take. Parses `error`, `thin` or `keep`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OversizedTiles {
    /// Fail the build.
    #[default]
    Error,
    /// Leave out the objects that appear last.
    Thin,
    /// Write it as it is, for an app that has raised its limit.
    Keep,
}

impl FromStr for OversizedTiles {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        one_of(
            text,
            [
                ("error", Self::Error),
                ("thin", Self::Thin),
                ("keep", Self::Keep),
            ],
        )
    }
}

/// A kind of bike computer. Parses `wahoo` or `igpsport`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// Wahoo ELEMNT, BOLT and ROAM: `x/y.map.lzma` for each tile of zoom level 8, with a marker.
    Wahoo,
    /// iGPSPORT: a map whose name holds its country, date and extent, and a list of MD5 sums.
    Igpsport,
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        one_of(text, [("wahoo", Self::Wahoo), ("igpsport", Self::Igpsport)])
    }
}

/// The unit of the heights of contour lines. Parses `metres` or `feet`, and `meters`, `m` and `ft`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeightUnit {
    /// Metres.
    #[default]
    Metres,
    /// International feet.
    Feet,
}

impl FromStr for HeightUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim() {
            "m" | "meters" => Ok(Self::Metres),
            "ft" => Ok(Self::Feet),
            _ => one_of(text, [("metres", Self::Metres), ("feet", Self::Feet)]),
        }
    }
}

/// Two letters for a country, as in ISO 3166. Parses either case, and displays in capitals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Country([char; 2]);

impl FromStr for Country {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match *text.trim().to_ascii_uppercase().as_bytes() {
            [first @ b'A'..=b'Z', second @ b'A'..=b'Z'] => {
                Ok(Country([first.into(), second.into()]))
            }
            _ => Err(Error::settings("a country is two letters, such as CH")),
        }
    }
}

impl fmt::Display for Country {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0[0], self.0[1])
    }
}

fn one_of<T: Copy, const N: usize>(text: &str, choices: [(&str, T); N]) -> Result<T, Error> {
    let choice = choices
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    choice.map(|choice| choice.1).ok_or_else(|| {
        let names = choices.map(|(name, _)| name);
        let others = names[..N - 1].join(", ");
        Error::settings(format!("choose {others} or {}", names[N - 1]))
    })
}

/// Where sea and land come from.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sea {
    /// The coastline if the profile asks for it and the input has no sea of its own; else none.
    #[default]
    Auto,
    /// The input's `natural=coastline` ways.
    Coastline,
    /// Nothing is added.
    None,
    /// A shapefile of land polygons in WGS84, zipped or not.
    LandPolygons(PathBuf),
}

/// A number of bytes. Parses `512M`, `2G`, `1.5GiB` and the like, in powers of 1024.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ByteSize(pub u64);

impl FromStr for ByteSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().to_ascii_lowercase();
        let (number, unit) = text.split_at(
            text.find(|c: char| c.is_ascii_alphabetic())
                .unwrap_or(text.len()),
        );
        let unit = unit
            .strip_suffix("ib")
            .or(unit.strip_suffix('b'))
            .unwrap_or(unit);
        let power = ["", "k", "m", "g", "t"]
            .iter()
            .position(|&known| known == unit);
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number >= 0.0 => {
                Ok(ByteSize((number * 1024f64.powi(power as i32)) as u64))
            }
            _ => Err(Error::settings(
                "a size is a number and a unit, such as 512M or 2G",
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zoom_intervals_must_follow_one_another() {
        assert_eq!(
            "5,0,7, 10,8,11,14,12,21".parse::<ZoomIntervals>().unwrap(),
            ZoomIntervals::default()
        );
        for (text, fault) in [
            ("5,0", "triples"),
            ("9,0,7", "min ≤ base"),
            ("5,0,7,10,9,11", "level 8"),
            ("21,0,22", "past"),
        ] {
            assert!(
                text.parse::<ZoomIntervals>()
                    .unwrap_err()
                    .to_string()
                    .contains(fault),
                "{text}"
            );
        }
    }

    #[test]
    fn sizes_take_the_usual_units() {
        let sizes =
            ["512M", "1.5GiB", "64 kb", "7"].map(|text| text.parse::<ByteSize>().unwrap().0);
        assert_eq!(sizes, [512 << 20, 3 << 29, 64 << 10, 7]);
        assert!("-1G".parse::<ByteSize>().is_err() && "lots".parse::<ByteSize>().is_err());
    }
}
