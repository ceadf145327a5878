//! Checks a whole block for `validate`, and reports what readers cope with but should not have to.

use super::block::{Counts, DataBlock, Part};
use super::dense::DenseNodes;
use super::proto::{self, Checked, zigzag};
use super::schema::{node, primitive_group};
use super::screen::Screened;
use super::{Frame, blob, rules};
use crate::finding::{Finding, Findings, Rule};
use crate::format::wire::Region;
use crate::geometry::{BoundingBox, Point};

/// What a block holds.
pub(crate) struct Survey {
    pub counts: Counts,
    /// Around its nodes. Empty if one is off the globe.
    pub extent: BoundingBox,
}

/// Deleted nodes of a history file have no place, so there they are not warned of.
pub(crate) fn survey(
    bytes: &[u8],
    frame: &Frame,
    is_history: bool,
    warnings: &mut Findings,
) -> Result<Survey, Finding> {
    let region = Region { bytes, offset: 0 };
    let mut warn = |rule: &Rule, at: &[u8], message: &str| {
        warnings.push_with(rule, || {
            blob::in_block(Finding::new(rule, region.offset_of(at), message), frame)
        });
    };
    let block = DataBlock::parse(bytes, frame, |string| {
        if str::from_utf8(string).is_err() {
            warn(rules::UTF8, string, "a string is not valid UTF-8");
        }
    })?;

    let mut counts = Counts::default();
    let mut ranges = Ranges::default();
    let mut dense = DenseNodes::default();
    let mut screened = Screened::default();
    let mut parts = block.parts();
    while let Some(part) = parts.next(&mut dense)? {
        match part {
            Part::DenseNodes => {
                counts.nodes += dense.ids.len() as u64;
                counts.tags += dense.tags.len() as u64;
                ranges.lats.extend(&dense.lats);
                ranges.lons.extend(&dense.lons);
            }
            Part::Objects(objects) => {
                screened.screen(&block, objects)?;
                counts += screened.counts;
                ranges
                    .add_plain_nodes(objects)
                    .map_err(|error| block.finding(error))?;
            }
        }
    }

    let extent = ranges.on_globe(&block);
    if extent.is_none() && counts.nodes > 0 && !is_history {
        let message = "a node of the block is off the globe";
        warn(rules::COORDINATE, bytes, message);
    }
    Ok(Survey {
        counts,
        extent: extent.unwrap_or(BoundingBox::EMPTY),
    })
}

/// The least and the greatest of some stored coordinates.
#[derive(Default)]
struct Range(Option<[i64; 2]>);

impl Range {
    fn extend(&mut self, values: &[i64]) {
        for &value in values {
            let [least, greatest] = self.0.unwrap_or([value; 2]);
            self.0 = Some([least.min(value), greatest.max(value)]);
        }
    }
}

#[derive(Default)]
struct Ranges {
    lats: Range,
    lons: Range,
}

impl Ranges {
    fn add_plain_nodes(&mut self, objects: &[u8]) -> Checked {
        proto::fields(objects, |object| {
            if object.number != primitive_group::NODE {
                return Ok(());
            }
            // Of a repeated field the last counts, and only that one has been checked.
            let mut lat = 0;
            let mut lon = 0;
            proto::fields(object.bytes()?, |field| {
                match field.number {
                    node::LAT => lat = zigzag(field.varint()?),
                    node::LON => lon = zigzag(field.varint()?),
                    _ => {}
                }
                Ok(())
            })?;
            self.lats.extend(&[lat]);
            self.lons.extend(&[lon]);
            Ok(())
        })
    }

    fn on_globe(&self, block: &DataBlock<'_>) -> Option<BoundingBox> {
        let [south, north] = self.lats.0?.map(|lat| block.lat.nanodegrees(lat));
        let [west, east] = self.lons.0?.map(|lon| block.lon.nanodegrees(lon));
        let corner = |lat: i64, lon: i64| Point::from_degrees(lat as f64 / 1e9, lon as f64 / 1e9);
        Some(BoundingBox {
            min: corner(south, west)?,
            max: corner(north, east)?,
        })
    }
}
