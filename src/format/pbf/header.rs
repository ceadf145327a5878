//! The file's header block.

use super::proto::{self, Checked, zigzag};
use super::schema::header_block;
use super::{Frame, blob, rules};
use crate::finding::Finding;
use crate::format::wire::{Region, fail};
use crate::geometry::{BoundingBox, Point};
use crate::text::quoted;

const HISTORY: &str = "HistoricalInformation";
const KNOWN_FEATURES: [&str; 6] = [
    "OsmSchema-V0.6",
    "DenseNodes",
    HISTORY,
    "LocationsOnWays",
    "Sort.Type_then_ID",
    "Has_Metadata",
];

/// Optional features kept. Real files name three at most.
const KEPT_FEATURES: usize = 32;

#[derive(Debug, Clone, Default)]
pub(crate) struct FileHeader {
    /// Cut to the globe. It may be upside down, as for a region across the antimeridian.
    pub bounds: Option<BoundingBox>,
    /// Required and optional.
    pub features: Vec<String>,
    pub writing_program: Option<String>,
    /// When the data was current, in seconds since 1970.
    pub timestamp: Option<i64>,
}

impl FileHeader {
    /// Whether the file holds every version of each object, deleted ones too.
    pub fn is_history(&self) -> bool {
        self.features.iter().any(|feature| feature == HISTORY)
    }
}

/// Parses the inflated block of a header frame.
pub(crate) fn file_header(block: &[u8], frame: &Frame) -> Result<FileHeader, Finding> {
    let mut header = FileHeader::default();
    proto::fields(block, |field| {
        match field.number {
            header_block::BBOX => header.bounds = Some(bounds(field.bytes()?)?),
            header_block::REQUIRED_FEATURES | header_block::OPTIONAL_FEATURES => {
                let feature = field.text()?;
                let is_known = KNOWN_FEATURES.contains(&feature.as_str());
                if field.number == header_block::REQUIRED_FEATURES && !is_known {
                    return fail(
                        field.raw,
                        rules::FEATURE,
                        format!("the file requires the feature {}", quoted(&feature)),
                    );
                }
                if (is_known || header.features.len() < KEPT_FEATURES)
                    && !header.features.contains(&feature)
                {
                    header.features.push(feature);
                }
            }
            header_block::WRITING_PROGRAM => header.writing_program = Some(field.text()?),
            header_block::REPLICATION_TIMESTAMP => header.timestamp = Some(field.varint()? as i64),
            _ => {}
        }
        Ok(())
    })
    .map_err(|error| {
        blob::in_block(
            Region {
                bytes: block,
                offset: 0,
            }
            .finding(error, rules::PROTOBUF),
            frame,
        )
    })?;
    Ok(header)
}

fn bounds(message: &[u8]) -> Checked<BoundingBox> {
    let mut nanodegrees = [None; 4];
    proto::fields(message, |field| {
        if let Some(edge) = nanodegrees.get_mut(field.number as usize - 1) {
            *edge = Some(zigzag(field.varint()?));
        }
        Ok(())
    })?;
    let [Some(west), Some(east), Some(north), Some(south)] = nanodegrees else {
        return fail(message, rules::PROTOBUF, "the header's box lacks an edge");
    };
    let micro = |nano: i64, limit: i32| (nano / 1000).clamp((-limit).into(), limit.into()) as i32;
    let corner = |lat, lon| Point::new(micro(lat, Point::MAX_LAT), micro(lon, Point::MAX_LON));
    // Some writers swap top and bottom, which cannot mean anything else.
    Ok(BoundingBox {
        min: corner(south.min(north), west),
        max: corner(south.max(north), east),
    })
}
