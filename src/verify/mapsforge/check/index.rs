//! The rules of a sub-file's index, and the walk over its tiles.

use super::{UsedTags, tile};
use crate::error::Result;
use crate::finding::{Finding, Findings};
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::index::{Index, Slot, index_bytes};
use crate::format::mapsforge::read::index_entry;
use crate::format::mapsforge::{INDEX_SIGNATURE, IndexEntry, MapView, SubFile, rules};
use crate::geometry::{BoundingBox, Point};
use crate::limits::mapsforge::PORTABLE_TILE_BYTES;
use crate::text::grouped;
use crate::verify::mapsforge::batches;

pub(super) fn check(
    map: MapView<'_>,
    number: usize,
    used: &UsedTags,
    findings: &mut Findings,
) -> Result<()> {
    let (sub_file, place) = (map.header().sub_files[number], format!("sub-file {number}"));
    if let Some(finding) = rounded_grid(map, &sub_file)? {
        findings.push(finding.at(place));
        return Ok(());
    }
    let Ok(index) = map.index(number).map_err(|finding| findings.push(finding)) else {
        return Ok(());
    };
    if map.header().debug
        && *map
            .source
            .read(sub_file.start, INDEX_SIGNATURE.len() as u64)?
            != *INDEX_SIGNATURE
    {
        findings.push(
            Finding::new(
                rules::SIGNATURE_TEXT,
                sub_file.start,
                "the index's signature is wrong",
            )
            .at(&place),
        );
    }
    if let Some(finding) = map.misfit(&index)? {
        findings.push(finding.at(&place));
    }
    // Offsets that jump back and forth could have the same bytes parsed a million times. They are errors anyway.
    let mut budget = 2 * sub_file.size.min(map.source.len());
    let admit = |slot: &Slot| {
        check_slot(&index, slot, &place, findings);
        Ok(budget
            .checked_sub(slot.len())
            .map(|left| budget = left)
            .is_some())
    };
    let widened = tile::widened_types(&map.head.types);
    let surroundings = tile::Surroundings {
        header: map.header(),
        sub_file: number,
        used,
        widened: widened.as_ref(),
    };
    let mut of_tiles = Findings::default();
    batches::fold(
        (map, &index),
        admit,
        |findings, data| {
            tile::check(data, surroundings, findings);
            Ok(())
        },
        |later| of_tiles.append(later),
    )?;
    findings.append(of_tiles);
    Ok(())
}

fn check_slot(index: &Index<'_>, slot: &Slot, sub_file: &str, findings: &mut Findings) {
    let place = || format!("{sub_file}, tile {}", index.grid.tile(slot.position));
    // A file that is cut short has been reported once, and need not be again for every tile that it lacks.
    if let Some(fault) = slot.fault.filter(|&fault| fault != rules::SUB_FILE_RANGE) {
        findings.push_with(fault, || index.finding(slot, fault).at(place()));
    } else if slot.end - slot.start > PORTABLE_TILE_BYTES {
        let message = format!(
            "the tile has {} bytes; older readers skip one over 2,500,000",
            grouped(slot.end - slot.start)
        );
        findings.push(
            Finding::new(
                rules::TILE_LARGE,
                index.sub_file.start + slot.start,
                message,
            )
            .at(place()),
        );
    }
}

/// The official writer lays out its tiles by the box as given, and then cuts the box to microdegrees for the header.
fn rounded_grid(map: MapView<'_>, sub_file: &SubFile) -> Result<Option<Finding>> {
    let (header, base) = (map.header(), sub_file.interval.base);
    let at = sub_file.start.saturating_add(if header.debug {
        INDEX_SIGNATURE.len() as u64
    } else {
        0
    });
    let Ok(entry) = (*map.source.read(at, IndexEntry::BYTES)?).try_into() else {
        return Ok(None);
    };
    let fits = |grid: &TileGrid| index_bytes(*grid, header.debug) == index_entry(entry).offset;
    let expected = TileGrid::covering(header.bounds, base);
    if fits(&expected) {
        return Ok(None);
    }
    let BoundingBox { min, max } = header.bounds;
    let uncut = (1..16).map(|edges: u8| {
        let edge = |bit: u8, cut: i32| {
            if edges & bit == 0 {
                cut
            } else {
                cut + if cut < 0 { -1 } else { 1 }
            }
        };
        let min = Point::new(edge(1, min.lat), edge(2, min.lon));
        BoundingBox {
            min,
            max: Point::new(edge(4, max.lat), edge(8, max.lon)),
        }
    });
    let mut grids = uncut.filter(|bounds| {
        !bounds.is_empty() && bounds.min.is_on_globe() && bounds.max.is_on_globe()
    });
    Ok(grids.find_map(|bounds| Some(TileGrid::covering(bounds, base)).filter(fits)).map(|written| {
        let message = format!(
            "the index has {} tiles, but the header's box has {}. This is a known defect of the official writer: \
             give it a bbox with at most six decimals, away from tile borders",
            grouped(written.len()),
            grouped(expected.len()),
        );
        Finding::new(rules::WRITER_GRID, at, message)
    }))
}
