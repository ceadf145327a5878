//! A tile and the objects in it.

use std::borrow::Cow;

use nom::bytes::complete::take;
use nom::number::complete::{be_f32, be_i8, be_i16, be_i32, be_u8, be_u16};

use super::flagged;
use crate::format::mapsforge::{
    Encoding, Header, Layer, Poi, SIGNATURE_BYTES, Tag, TagValue, Tile, TileId, ValueType, Way, ZoomInterval, flags,
    rules, vbe,
};
use crate::format::wire::{ParseError, Parsed, bounded, fail, repeated};
use crate::geometry::{Point, Role, Shape};
use crate::limits::mapsforge as limits;

/// For each entry of the two tag tables, the type of the value that follows its id, if any.
#[derive(Debug)]
pub(crate) struct TagTypes {
    pub pois: Vec<Option<ValueType>>,
    pub ways: Vec<Option<ValueType>>,
}

impl TagTypes {
    pub fn of(header: &Header) -> Self {
        let types = |table: &[String]| table.iter().map(|entry| ValueType::of_entry(entry)).collect();
        TagTypes { pois: types(&header.poi_tags), ways: types(&header.way_tags) }
    }
}

/// What the bytes of a tile leave unsaid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TileContext<'h> {
    pub id: TileId,
    pub origin: Point,
    pub interval: ZoomInterval,
    pub debug: bool,
    pub types: &'h TagTypes,
}

/// One row of the zoom table.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ZoomRow {
    pub pois: u32,
    pub ways: u32,
}

/// A tile, cut into its three parts.
#[derive(Debug)]
pub(crate) struct Sections<'a> {
    pub zoom_table: Vec<ZoomRow>,
    pub pois: &'a [u8],
    pub ways: &'a [u8],
}

/// Parses a whole tile that is not empty.
pub(crate) fn tile<'a>(input: &'a [u8], context: &TileContext<'_>) -> Result<Tile<'a>, nom::Err<ParseError>> {
    let Sections { zoom_table, mut pois, mut ways } = sections(input, context)?;
    let mut tile = Tile::default();
    for (zoom, row) in (context.interval.min..).zip(&zoom_table) {
        for _ in 0..row.pois {
            let (rest, poi) = poi(pois, context, zoom)?;
            tile.pois.push(poi);
            pois = rest;
        }
    }
    if !pois.is_empty() {
        return fail(pois, rules::FIRST_WAY_OFFSET, format!("the POIs end {} bytes before the first way", pois.len()));
    }
    for (zoom, row) in (context.interval.min..).zip(&zoom_table) {
        for _ in 0..row.ways {
            let (rest, way) = way(ways, context, zoom)?;
            tile.ways.push(way);
            ways = rest;
        }
    }
    if !ways.is_empty() {
        return fail(ways, rules::TILE_TRAILING, format!("{} bytes follow the last way", ways.len()));
    }
    Ok(tile)
}

pub(crate) fn sections<'a>(input: &'a [u8], context: &TileContext<'_>) -> Result<Sections<'a>, nom::Err<ParseError>> {
    let (input, ()) = tile_signature(input, context)?;
    let (at, zoom_table) = repeated(input, context.interval.levels(), zoom_row)?;
    let (input, first_way) = vbe::unsigned(at)?;
    let Some((pois, ways)) = input.split_at_checked(first_way as usize) else {
        let message = format!("the first way is said to be {first_way} bytes on, but only {} remain", input.len());
        return fail(at, rules::FIRST_WAY_OFFSET, message);
    };
    bounded(pois, zoom_table.iter().map(|row| u64::from(row.pois)).sum(), 4, rules::OBJECT_COUNT, "POIs")?;
    bounded(ways, zoom_table.iter().map(|row| u64::from(row.ways)).sum(), 5, rules::OBJECT_COUNT, "ways")?;
    Ok(Sections { zoom_table, pois, ways })
}

fn zoom_row(input: &[u8]) -> Parsed<'_, ZoomRow> {
    let (input, pois) = vbe::unsigned(input)?;
    let (input, ways) = vbe::unsigned(input)?;
    Ok((input, ZoomRow { pois, ways }))
}

/// The text between a signature's fixed start and end.
fn signature<'a>(at: &'a [u8], start: &str, end: &str) -> Parsed<'a, &'a str> {
    let (input, bytes) = take(SIGNATURE_BYTES)(at)?;
    let text = std::str::from_utf8(bytes).ok().map(|text| text.trim_end_matches(' '));
    match text.and_then(|text| text.strip_prefix(start)?.strip_suffix(end)) {
        Some(inner) => Ok((input, inner)),
        None => fail(at, rules::SIGNATURE, format!("the signature {start}…{end} is missing")),
    }
}

fn tile_signature<'a>(at: &'a [u8], context: &TileContext<'_>) -> Parsed<'a, ()> {
    if !context.debug {
        return Ok((at, ()));
    }
    let (input, inner) = signature(at, "###TileStart", "###")?;
    if inner != format!("{},{}", context.id.x, context.id.y) {
        return fail(at, rules::SIGNATURE, format!("the signature names the tile {inner}"));
    }
    Ok((input, ()))
}

fn debug_id<'a>(at: &'a [u8], context: &TileContext<'_>, start: &str, end: &str) -> Parsed<'a, Option<i64>> {
    if !context.debug {
        return Ok((at, None));
    }
    let (input, inner) = signature(at, start, end)?;
    match inner.parse() {
        Ok(id) => Ok((input, Some(id))),
        Err(_) => fail(at, rules::SIGNATURE, "the signature holds no id"),
    }
}

pub(crate) fn poi<'a>(input: &'a [u8], context: &TileContext<'_>, zoom: u8) -> Parsed<'a, Poi<'a>> {
    let (input, debug_id) = debug_id(input, context, "***POIStart", "***")?;
    let (input, position) = point_from(input, context.origin)?;
    let (input, (layer, tags)) = layer_and_tags(input, &context.types.pois)?;
    let (input, bits) = be_u8(input)?;
    let (input, name) = flagged(input, bits, flags::NAME, text)?;
    let (input, house_number) = flagged(input, bits, flags::HOUSE_NUMBER, text)?;
    let (input, elevation) = flagged(input, bits, flags::ELEVATION, vbe::signed)?;
    let reserved_flags = bits & flags::POI_RESERVED;
    Ok((input, Poi { debug_id, zoom, position, layer, tags, name, house_number, elevation, reserved_flags }))
}

pub(crate) fn way<'a>(input: &'a [u8], context: &TileContext<'_>, zoom: u8) -> Parsed<'a, Way<'a>> {
    let (at, debug_id) = debug_id(input, context, "---WayStart", "---")?;
    let (input, size) = vbe::unsigned(at)?;
    let Some((input, rest)) = input.split_at_checked(size as usize) else {
        return fail(at, rules::WAY_SIZE, format!("the way claims {size} bytes, but only {} remain", input.len()));
    };
    let (input, sub_tiles) = be_u16(input)?;
    let (input, (layer, tags)) = layer_and_tags(input, &context.types.ways)?;
    let (input, bits) = be_u8(input)?;
    let (input, name) = flagged(input, bits, flags::NAME, text)?;
    let (input, house_number) = flagged(input, bits, flags::HOUSE_NUMBER, text)?;
    let (label_at, reference) = flagged(input, bits, flags::REFERENCE, text)?;
    let (input, label_offset) = flagged(label_at, bits, flags::LABEL, offset)?;
    let (input, blocks) = flagged(input, bits, flags::BLOCK_COUNT, block_count)?;
    let encoding = if bits & flags::DOUBLE_DELTA == 0 { Encoding::SingleDelta } else { Encoding::DoubleDelta };
    let (input, shape) = data_blocks(input, blocks.unwrap_or(1), context.origin, encoding)?;
    if !input.is_empty() {
        return fail(input, rules::WAY_SIZE, format!("the way leaves {} of its {size} bytes unused", input.len()));
    }
    let way = Way {
        debug_id,
        zoom,
        sub_tiles,
        layer,
        tags,
        name,
        house_number,
        reference,
        label: label_offset.map(|offset| moved(label_at, shape.points()[0], offset)).transpose()?,
        encoding,
        shape,
        needless_block_count: blocks == Some(1),
        reserved_flags: bits & flags::WAY_RESERVED,
    };
    Ok((rest, way))
}

fn text(input: &[u8]) -> Parsed<'_, Cow<'_, str>> {
    vbe::string(input).map(|(rest, text)| (rest, Cow::Borrowed(text)))
}

/// All ids come first, and then the values of the wildcards among them.
fn layer_and_tags<'a>(input: &'a [u8], types: &[Option<ValueType>]) -> Parsed<'a, (Layer, Vec<Tag<'a>>)> {
    let (input, special) = be_u8(input)?;
    let (mut input, mut tags) = repeated(input, usize::from(special & 0x0f), |at: &'a [u8]| {
        let (input, id) = vbe::unsigned(at)?;
        if id as usize >= types.len() {
            return fail(at, rules::TAG_ID, format!("the tag id is {id}, but the table has {} entries", types.len()));
        }
        Ok((input, Tag { id: id as u16, value: None }))
    })?;
    for tag in &mut tags {
        if let Some(value_type) = types[usize::from(tag.id)] {
            let (rest, value) = tag_value(input, value_type)?;
            (input, tag.value) = (rest, Some(value));
        }
    }
    Ok((input, (Layer::from_nibble(special >> 4), tags)))
}

fn tag_value(input: &[u8], value_type: ValueType) -> Parsed<'_, TagValue<'_>> {
    match value_type {
        ValueType::Byte => be_i8(input).map(|(rest, value)| (rest, TagValue::Byte(value))),
        ValueType::Short => be_i16(input).map(|(rest, value)| (rest, TagValue::Short(value))),
        ValueType::Int => be_i32(input).map(|(rest, value)| (rest, TagValue::Int(value))),
        ValueType::Float => be_f32(input).map(|(rest, value)| (rest, TagValue::Float(value))),
        ValueType::Text => text(input).map(|(rest, value)| (rest, TagValue::Text(value))),
    }
}

fn block_count(at: &[u8]) -> Parsed<'_, usize> {
    let (input, count) = vbe::unsigned(at)?;
    if count == 0 {
        return fail(at, rules::BLOCK_COUNT, "the way has no data block");
    }
    Ok((input, bounded(input, count.into(), 2, rules::BLOCK_COUNT, "data blocks")?))
}

fn data_blocks(mut input: &[u8], blocks: usize, origin: Point, encoding: Encoding) -> Parsed<'_, Shape> {
    let mut shape = Shape::with_capacity(input.len() / 2);
    for _ in 0..blocks {
        let (rest, rings) = vbe::unsigned(input)?;
        if !(1..=limits::POLYGON_RINGS).contains(&(rings as usize)) {
            return fail(input, rules::RING_COUNT, format!("a data block has {rings} rings; readers take 1 to 32,767"));
        }
        input = rest;
        for ring in 0..rings {
            (input, ()) = coordinate_block(input, origin, encoding, &mut shape)?;
            shape.end_path(if ring == 0 { Role::Outer } else { Role::Hole });
        }
    }
    Ok((input, shape))
}

fn coordinate_block<'a>(at: &'a [u8], origin: Point, encoding: Encoding, shape: &mut Shape) -> Parsed<'a, ()> {
    let (input, count) = vbe::unsigned(at)?;
    if !(2..=limits::PATH_POINTS).contains(&(count as usize)) {
        return fail(at, rules::POINT_COUNT, format!("a line or ring has {count} points; readers take 2 to 32,767"));
    }
    bounded(input, count.into(), 2, rules::POINT_COUNT, "points")?;
    let (mut input, mut point) = point_from(input, origin)?;
    shape.push(point);
    let mut step = [0; 2];
    for _ in 1..count {
        let (rest, change) = offset(input)?;
        step = match encoding {
            Encoding::SingleDelta => change,
            Encoding::DoubleDelta => [step[0] + change[0], step[1] + change[1]],
        };
        point = moved(input, point, step)?;
        shape.push(point);
        input = rest;
    }
    Ok((input, ()))
}

#[inline]
fn offset(input: &[u8]) -> Parsed<'_, [i64; 2]> {
    let (input, lat) = vbe::signed(input)?;
    let (input, lon) = vbe::signed(input)?;
    Ok((input, [lat.into(), lon.into()]))
}

fn point_from(at: &[u8], origin: Point) -> Parsed<'_, Point> {
    let (input, offset) = offset(at)?;
    Ok((input, moved(at, origin, offset)?))
}

/// The official reader snaps a longitude up to 0.001° beyond the antimeridian, and throws on anything further.
#[inline]
fn moved(at: &[u8], from: Point, by: [i64; 2]) -> Result<Point, nom::Err<ParseError>> {
    const SNAPPED: i64 = 1_000;
    let (lat, lon) = (i64::from(from.lat) + by[0], i64::from(from.lon) + by[1]);
    if lat.abs() > Point::MAX_LAT.into() || lon.abs() > i64::from(Point::MAX_LON) + SNAPPED {
        return fail(at, rules::COORDINATE, format!("{},{} is off the globe", lat as f64 / 1e6, lon as f64 / 1e6));
    }
    Ok(Point::new(lat as i32, lon as i32))
}
