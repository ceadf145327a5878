//! OSM XML, laid out as Osmosis does.

use std::fmt;
use std::io::{self, Write};

use jiff::Timestamp;

use crate::assemble::{Origin, Tally, topics};
use crate::format::osm::{Batch, Header, Object};

pub(super) const END: &[u8] = b"</osm>\n";

/// Osmosis refuses an object without a version or a date, and writes these for "unknown".
const NO_VERSION: i64 = -1;
const NO_TIMESTAMP: &str = "1969-12-31T23:59:59Z";

pub(super) fn start(header: Header, out: &mut Vec<u8>) -> io::Result<()> {
    writeln!(out, "<?xml version='1.0' encoding='UTF-8'?>")?;
    write!(out, r#"<osm version="0.6" generator="mapwright""#)?;
    if let Some(date) = date(header.timestamp) {
        write!(out, r#" timestamp="{date}""#)?;
    }
    writeln!(out, ">")?;
    if let Some(bounds) = header.bounds {
        let [west, south, east, north] = [
            bounds.min.lon,
            bounds.min.lat,
            bounds.max.lon,
            bounds.max.lat,
        ]
        .map(|micro| Degrees(i64::from(micro) * 10));
        writeln!(
            out,
            r#"  <bounds minlon="{west}" minlat="{south}" maxlon="{east}" maxlat="{north}"/>"#
        )?;
    }
    Ok(())
}

pub(super) fn objects(
    batch: &Batch,
    objects: &[Object],
    out: &mut Vec<u8>,
    tally: &mut Tally,
) -> io::Result<()> {
    for object in objects {
        let mut element = Element {
            out,
            has_lost_text: false,
        };
        element.write(batch, object)?;
        if element.has_lost_text {
            tally.note(topics::CONTROL_CHARACTERS, Origin::of(object.key()));
        }
    }
    Ok(())
}

/// One object.
struct Element<'o> {
    out: &'o mut Vec<u8>,
    has_lost_text: bool,
}

impl Element<'_> {
    fn write(&mut self, batch: &Batch, object: &Object) -> io::Result<()> {
        let name = object.kind.name();
        write!(self.out, r#"  <{name} id="{}""#, object.id)?;
        self.metadata(batch, object)?;
        if let Some(position) = object.position {
            let [lat, lon] = position.in_units().map(Degrees);
            write!(self.out, r#" lat="{lat}" lon="{lon}""#)?;
        }
        if object.tags.is_empty() && object.parts.is_empty() {
            return writeln!(self.out, "/>");
        }

        writeln!(self.out, ">")?;
        for id in batch.nodes_of(object) {
            writeln!(self.out, r#"    <nd ref="{id}"/>"#)?;
        }
        for member in batch.members_of(object) {
            let kind = member.kind.name();
            write!(self.out, r#"    <member type="{kind}" ref="{}""#, member.id)?;
            self.text("role", batch.strings.get(member.role))?;
            writeln!(self.out, "/>")?;
        }
        for [key, value] in batch.tags_of(object) {
            write!(self.out, "    <tag")?;
            self.text("k", key)?;
            self.text("v", value)?;
            writeln!(self.out, "/>")?;
        }
        writeln!(self.out, "  </{name}>")
    }

    fn metadata(&mut self, batch: &Batch, object: &Object) -> io::Result<()> {
        let metadata = &object.metadata;
        let version = match metadata.version {
            0 => NO_VERSION,
            known => known.into(),
        };
        write!(self.out, r#" version="{version}""#)?;
        match date(metadata.timestamp) {
            Some(date) => write!(self.out, r#" timestamp="{date}""#)?,
            None => write!(self.out, r#" timestamp="{NO_TIMESTAMP}""#)?,
        }
        let user = batch.user_of(object);
        if metadata.uid != 0 || !user.is_empty() {
            write!(self.out, r#" uid="{}""#, metadata.uid)?;
            self.text("user", user)?;
        }
        if metadata.changeset != 0 {
            write!(self.out, r#" changeset="{}""#, metadata.changeset)?;
        }
        Ok(())
    }

    fn text(&mut self, attribute: &str, text: &str) -> io::Result<()> {
        write!(self.out, r#" {attribute}=""#)?;
        for c in text.chars() {
            match c {
                '&' => self.out.extend(b"&amp;"),
                '<' => self.out.extend(b"&lt;"),
                '>' => self.out.extend(b"&gt;"),
                '"' => self.out.extend(b"&quot;"),
                // A reader would turn these into spaces.
                '\t' | '\n' | '\r' => write!(self.out, "&#x{:X};", u32::from(c))?,
                // XML 1.0 has no way to write these.
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => self.has_lost_text = true,
                _ => self.out.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        write!(self.out, "\"")
    }
}

fn date(seconds: Option<i64>) -> Option<Timestamp> {
    Timestamp::from_second(seconds?).ok()
}

/// In units of the seventh decimal.
struct Degrees(i64);

impl fmt::Display for Degrees {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: u64 = 10_000_000;
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = self.0.unsigned_abs() / UNITS;
        let mut fraction = self.0.unsigned_abs() % UNITS;
        let mut digits = 7;
        while digits > 1 && fraction.is_multiple_of(10) {
            fraction /= 10;
            digits -= 1;
        }
        write!(f, "{sign}{whole}.{fraction:0digits$}")
    }
}
