//! Reads the land inside a box from a shapefile of polygons: plain, zipped, or in a folder.

use std::fs;
use std::io::{self, BufReader, Read};
use std::path::Path;

use nom::bytes::complete::take;
use nom::number::complete::{be_u32, le_f64, le_u32};

use crate::error::{Error, Place, Result};
use crate::format::wire::{Parsed, repeated};
use crate::geometry::clip::area_within;
use crate::geometry::polygonise::{Outcome, polygonise};
use crate::geometry::{BoundingBox, Point, Role, Shape};
use crate::limits::osm::{LAND_POINTS, SHAPE_RECORD_BYTES, SHAPEFILE_BYTES};
use crate::store::source::Source;

const FILE_CODE: u32 = 9994;
const HEADER_BYTES: u64 = 100;
const RECORD_HEAD_BYTES: u64 = 8;
/// A record's shape type and box.
const SHAPE_HEAD_BYTES: u64 = 36;
/// Polygon, with heights, and with measures. The extra values come last, and are not read.
const POLYGON_TYPES: [u32; 3] = [5, 15, 25];
const NULL_TYPE: u32 = 0;
const REMEDY: &str = "Use land-polygons-split-4326.zip from osmdata.openstreetmap.de";

pub(crate) struct LandPolygons {
    source: Source<'static>,
    is_zip: bool,
}

impl LandPolygons {
    /// Checks that the file is there and of the right kind, without reading its polygons.
    pub fn open(path: &Path) -> Result<Self> {
        let path = match fs::read_dir(path) {
            Ok(entries) => only_shapefile(path, entries.flatten().map(|entry| entry.path()))?,
            Err(_) => path.to_owned(),
        };
        let source = Source::open(&path)?;
        let land = LandPolygons {
            is_zip: source.read(0, 2)?.starts_with(b"PK"),
            source,
        };
        land.with_stream(|stream| stream.header())?;
        Ok(land)
    }

    /// Valid polygons, which may overlap one another.
    pub fn within(&self, bounds: BoundingBox) -> Result<Shape> {
        self.with_stream(|stream| stream.within(bounds))
    }

    fn with_stream<T>(&self, read: impl FnOnce(&mut Stream<'_>) -> Result<T>) -> Result<T> {
        let path = self.source.path();
        let mut file = BufReader::with_capacity(1 << 16, self.source.reader());
        if !self.is_zip {
            return read(&mut Stream::new(path, &mut file));
        }
        let damaged = |cause: &str| Error::invalid(path, Place::Whole, cause, REMEDY);
        let invalid = |error| match error {
            zip::result::ZipError::Io(error) => Error::of_stream(error, damaged),
            error => damaged(&error.to_string()),
        };
        let mut archive = zip::ZipArchive::new(file).map_err(invalid)?;
        let names: Vec<_> = (0..archive.len())
            .filter_map(|index| Some(archive.name_for_index(index)?.ok()?.into_owned()))
            .collect();
        let name = only_shapefile(
            path,
            names.iter().filter(|name| !name.starts_with("__MACOSX")),
        )?;
        read(&mut Stream::new(
            path,
            &mut archive.by_name(name).map_err(invalid)?,
        ))
    }
}

fn only_shapefile<P: AsRef<Path>>(container: &Path, names: impl Iterator<Item = P>) -> Result<P> {
    let is_shapefile = |name: &P| {
        name.as_ref()
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("shp"))
    };
    // macOS keeps a file's attributes in a twin of this name.
    let is_twin = |name: &P| {
        name.as_ref()
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
    };
    let mut found: Vec<_> = names
        .filter(|name| is_shapefile(name) && !is_twin(name))
        .collect();
    let cause = format!("it holds {} .shp files, not one", found.len());
    found
        .pop()
        .filter(|_| found.is_empty())
        .ok_or_else(|| Error::invalid(container, Place::Whole, cause, REMEDY))
}

/// A `.shp` file, read from front to back.
pub(crate) struct Stream<'a> {
    path: &'a Path,
    input: &'a mut dyn Read,
    offset: u64,
    buffer: Vec<u8>,
}

impl<'a> Stream<'a> {
    pub fn new(path: &'a Path, input: &'a mut dyn Read) -> Self {
        Stream {
            path,
            input,
            offset: 0,
            buffer: Vec::new(),
        }
    }

    fn invalid(&self, offset: u64, cause: impl Into<String>) -> Error {
        Error::invalid(self.path, Place::Byte(offset), cause, REMEDY)
    }

    /// The buffer grows only as bytes really arrive, whatever length was claimed.
    fn advance(&mut self, len: u64, keep: bool) -> Result<()> {
        self.buffer.clear();
        let mut part = self.input.take(len);
        let read = if keep {
            part.read_to_end(&mut self.buffer).map(|read| read as u64)
        } else {
            io::copy(&mut part, &mut io::sink())
        };
        match read {
            Ok(read) if read == len => self.offset += len,
            Ok(read) => return Err(self.invalid(self.offset + read, "the shapefile is cut off")),
            Err(error) => {
                return Err(Error::of_stream(error, |cause| {
                    self.invalid(self.offset, cause)
                }));
            }
        }
        Ok(())
    }

    fn next<T>(&mut self, len: u64, parser: impl Fn(&[u8]) -> Parsed<'_, T>) -> Result<T> {
        self.advance(len, true)?;
        parser(&self.buffer)
            .map(|(_, value)| value)
            .map_err(|_| self.invalid(self.offset - len, "a record's counts do not fit its size"))
    }

    /// Returns the length of the file.
    fn header(&mut self) -> Result<u64> {
        let (code, len, (kind, extent)) = self.next(HEADER_BYTES, |input| {
            let (input, code) = be_u32(input)?;
            let (input, _unused) = take(20usize)(input)?;
            let (input, words) = be_u32(input)?;
            let (input, _version) = le_u32(input)?;
            let (input, head) = shape_head(input)?;
            Ok((input, (code, 2 * u64::from(words), head)))
        })?;
        if code != FILE_CODE || len > SHAPEFILE_BYTES {
            Err(self.invalid(0, "this is not a shapefile"))
        } else if !POLYGON_TYPES.contains(&kind) {
            Err(self.invalid(32, format!("the shapes are of type {kind}, not polygons")))
        } else if extent.iter().any(|edge| edge.abs() > 181.0) {
            Err(self.invalid(
                36,
                "the coordinates are not WGS84 degrees within ±180; they may be Mercator metres",
            ))
        } else {
            Ok(len)
        }
    }

    pub fn within(&mut self, bounds: BoundingBox) -> Result<Shape> {
        let (end, mut land) = (self.header()?, Shape::default());
        while self.offset < end {
            let start = self.offset;
            let len = self.next(RECORD_HEAD_BYTES, |input| be_u32(&input[4..]))?;
            let len = 2 * u64::from(len);
            if len > SHAPE_RECORD_BYTES {
                return Err(self.invalid(start, format!("a record claims {len} bytes")));
            }
            let Some(rest) = len.checked_sub(SHAPE_HEAD_BYTES) else {
                // A record with no shape.
                self.advance(len, false)?;
                continue;
            };
            let (kind, [west, south, east, north]) = self.next(SHAPE_HEAD_BYTES, shape_head)?;
            if kind != NULL_TYPE && !POLYGON_TYPES.contains(&kind) {
                return Err(
                    self.invalid(start, format!("a record is of type {kind}, not a polygon"))
                );
            }
            if kind == NULL_TYPE
                || !bounds.intersects(BoundingBox {
                    min: point(west, south),
                    max: point(east, north),
                })
            {
                self.advance(rest, false)?;
                continue;
            }
            let mut polygons = area_within(&self.next(rest, rings)?, bounds);
            if polygonise(&mut polygons) == Outcome::Hopeless
                || land.points().len() + polygons.points().len() > LAND_POINTS
            {
                return Err(self.invalid(
                    start,
                    "a polygon is too tangled, or the land has over 200 million points",
                ));
            }
            land.append(&polygons);
        }
        // Reading past the end makes a zip archive compare its checksum.
        self.input
            .read(&mut [0])
            .map_err(|error| Error::of_stream(error, |cause| self.invalid(end, cause)))?;
        Ok(land)
    }
}

fn shape_head(input: &[u8]) -> Parsed<'_, (u32, [f64; 4])> {
    let (input, kind) = le_u32(input)?;
    let (input, edges) = repeated(input, 4, le_f64)?;
    Ok((input, (kind, [edges[0], edges[1], edges[2], edges[3]])))
}

/// The standard polygons reach a hair past the antimeridian and the pole.
fn point(lon: f64, lat: f64) -> Point {
    Point::from_degrees(lat.clamp(-90.0, 90.0), lon.clamp(-180.0, 180.0)).unwrap_or_default()
}

/// Which rings are holes is left to the even-odd rule, as writers disagree about winding.
fn rings(input: &[u8]) -> Parsed<'_, Shape> {
    let (input, parts) = le_u32(input)?;
    let (input, points) = le_u32(input)?;
    let (input, starts) = take(4 * u64::from(parts) as usize)(input)?;
    let (rest, mut coordinates) = take(16 * u64::from(points) as usize)(input)?;
    let mut starts = starts
        .as_chunks()
        .0
        .iter()
        .map(|&start| u32::from_le_bytes(start))
        .peekable();
    let mut shape = Shape::with_capacity(points as usize);
    for index in 0..points {
        while starts.next_if(|&start| start <= index).is_some() {
            shape.end_ring(Role::Outer);
        }
        let (input, lon) = le_f64(coordinates)?;
        let (input, lat) = le_f64(input)?;
        shape.line_to(point(lon, lat));
        coordinates = input;
    }
    shape.end_ring(Role::Outer);
    Ok((rest, shape))
}
