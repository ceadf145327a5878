//! POI and way records.

use super::{flag, signature};
use crate::format::mapsforge::{
    Encoding, Layer, Poi, SIGNATURE_BYTES, Tag, TagValue, Way, flags, vbe,
};
use crate::geometry::{Point, Shape};

/// Has a signature if the POI has a debug id.
pub(crate) fn poi(out: &mut Vec<u8>, poi: &Poi<'_>, origin: Point) {
    if let Some(id) = poi.debug_id {
        signature(out, format_args!("***POIStart{id}***"));
    }
    put_offset(out, offset(origin, poi.position));
    layer_and_tags(out, poi.layer, &poi.tags);
    out.push(
        flag(poi.name.is_some(), flags::NAME)
            | flag(poi.house_number.is_some(), flags::HOUSE_NUMBER)
            | flag(poi.elevation.is_some(), flags::ELEVATION)
            | poi.reserved_flags,
    );
    [&poi.name, &poi.house_number]
        .into_iter()
        .flatten()
        .for_each(|text| vbe::put_string(out, text));
    if let Some(elevation) = poi.elevation {
        vbe::put_signed(out, elevation);
    }
}

/// Has a signature if the way has a debug id.
pub(crate) fn way(out: &mut Vec<u8>, way: &Way<'_>, origin: Point) {
    if let Some(id) = way.debug_id {
        signature(out, format_args!("---WayStart{id}---"));
    }
    sized(out, |out| {
        let blocks = way.shape.polygon_count();
        let has_block_count = blocks != 1 || way.needless_block_count;
        out.extend(way.sub_tiles.to_be_bytes());
        layer_and_tags(out, way.layer, &way.tags);
        out.push(
            flag(way.name.is_some(), flags::NAME)
                | flag(way.house_number.is_some(), flags::HOUSE_NUMBER)
                | flag(way.reference.is_some(), flags::REFERENCE)
                | flag(way.label.is_some(), flags::LABEL)
                | flag(has_block_count, flags::BLOCK_COUNT)
                | flag(way.encoding == Encoding::DoubleDelta, flags::DOUBLE_DELTA)
                | way.reserved_flags,
        );
        [&way.name, &way.house_number, &way.reference]
            .into_iter()
            .flatten()
            .for_each(|text| vbe::put_string(out, text));
        if let Some(label) = way.label {
            put_offset(
                out,
                offset(way.shape.points().first().copied().unwrap_or(origin), label),
            );
        }
        if has_block_count {
            vbe::put_unsigned(out, blocks as u64);
        }
        for block in way.shape.polygons() {
            vbe::put_unsigned(out, block.len() as u64);
            block.for_each(|path| coordinate_block(out, path, origin, way.encoding));
        }
    });
}

/// Writes what `body` writes, with its length before it.
fn sized(out: &mut Vec<u8>, body: impl FnOnce(&mut Vec<u8>)) {
    let at = out.len();
    out.push(0);
    body(out);
    let (end, size) = (out.len(), out.len() - at - 1);
    vbe::put_unsigned(out, size as u64);
    let mut field = [0; 10];
    let field = &mut field[..out.len() - end];
    field.copy_from_slice(&out[end..]);
    // Most ways are under 128 bytes, and fit the one byte that was left for their size.
    if field.len() > 1 {
        out.copy_within(at + 1..end, at + field.len());
    }
    out[at..][..field.len()].copy_from_slice(field);
    out.pop();
}

fn layer_and_tags(out: &mut Vec<u8>, layer: Layer, tags: &[Tag<'_>]) {
    out.push(layer.nibble() << 4 | tags.len() as u8);
    tags.iter()
        .for_each(|tag| vbe::put_unsigned(out, tag.id.into()));
    for value in tags.iter().filter_map(|tag| tag.value.as_ref()) {
        match value {
            TagValue::Byte(value) => out.extend(value.to_be_bytes()),
            TagValue::Short(value) => out.extend(value.to_be_bytes()),
            TagValue::Int(value) => out.extend(value.to_be_bytes()),
            TagValue::Float(value) => out.extend(value.to_be_bytes()),
            TagValue::Text(text) => vbe::put_string(out, text),
        }
    }
}

fn coordinate_block(out: &mut Vec<u8>, path: &[Point], origin: Point, encoding: Encoding) {
    vbe::put_unsigned(out, path.len() as u64);
    if let Some(&first) = path.first() {
        put_offset(out, offset(origin, first));
    }
    let mut before = Point::default();
    for pair in path.windows(2) {
        let step = offset(pair[0], pair[1]);
        put_offset(out, offset(before, step));
        if encoding == Encoding::DoubleDelta {
            before = step;
        }
    }
}

/// Single delta on a tie. The first step of a path costs the same either way.
pub(crate) fn shorter_encoding(shape: &Shape) -> Encoding {
    let len = |step: Point| (vbe::signed_len(step.lat) + vbe::signed_len(step.lon)) as i32;
    let saving = |run: &[Point]| {
        let step = offset(run[1], run[2]);
        len(step) - len(offset(offset(run[0], run[1]), step))
    };
    let saved: i64 = shape
        .paths()
        .map(|path| i64::from(path.windows(3).map(saving).sum::<i32>()))
        .sum();
    if saved > 0 {
        Encoding::DoubleDelta
    } else {
        Encoding::SingleDelta
    }
}

/// Nothing wraps for points on the globe.
#[inline]
fn offset(from: Point, to: Point) -> Point {
    Point::new(to.lat.wrapping_sub(from.lat), to.lon.wrapping_sub(from.lon))
}

#[inline]
fn put_offset(out: &mut Vec<u8>, offset: Point) {
    vbe::put_signed(out, offset.lat);
    vbe::put_signed(out, offset.lon);
}

/// Copies a record that [`poi`] wrote, giving each tag the id `new_ids[id]`. A builder learns which tags are
/// frequent enough for a short id only after it has encoded every object.
pub(crate) fn renumber_poi(out: &mut Vec<u8>, record: &[u8], debug: bool, new_ids: &[u16]) {
    let mut rest = &record[if debug { SIGNATURE_BYTES } else { 0 }..];
    for _ in ["lat", "lon"] {
        (rest, _) = vbe::signed(rest).expect("this module wrote the offset");
    }
    out.extend_from_slice(&record[..record.len() - rest.len()]);
    renumber_tags(out, rest, new_ids);
}

/// As [`renumber_poi`], for a record that [`way`] wrote.
pub(crate) fn renumber_way(out: &mut Vec<u8>, record: &[u8], debug: bool, new_ids: &[u16]) {
    let (signature, mut rest) = record.split_at(if debug { SIGNATURE_BYTES } else { 0 });
    out.extend_from_slice(signature);
    own_number(&mut rest);
    sized(out, |out| {
        out.extend([rest[0], rest[1]]);
        renumber_tags(out, &rest[2..], new_ids);
    });
}

fn renumber_tags(out: &mut Vec<u8>, record: &[u8], new_ids: &[u16]) {
    let (special, mut rest) = (record[0], &record[1..]);
    out.push(special);
    for _ in 0..special & 0x0f {
        vbe::put_unsigned(out, new_ids[own_number(&mut rest) as usize].into());
    }
    out.extend_from_slice(rest);
}

fn own_number(bytes: &mut &[u8]) -> u32 {
    let (rest, number) = vbe::unsigned(bytes).expect("this module wrote the number");
    *bytes = rest;
    number
}
