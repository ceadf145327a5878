//! Which part of a map a picture shows, and at which scale.

use std::f64::consts::PI;

use tiny_skia::Rect;

use crate::error::{Error, Result};
use crate::format::mapsforge::Header;
use crate::geometry::{BoundingBox, Point};

/// The longer side in pixels of a picture whose zoom level is not given, and of any picture.
const FITTED_SIDE: f64 = 1200.0;
const LONGEST_SIDE: f64 = 4096.0;

pub(super) struct View {
    /// Holds what is shown.
    pub bounds: BoundingBox,
    /// The level of detail.
    pub zoom: u8,
    pub width: u32,
    pub height: u32,
    /// Pixels across the whole world.
    scale: f64,
    /// The pixel of the world that is at the top left.
    corner: (f64, f64),
}

/// From 0 to 1, east and south.
fn mercator(point: Point) -> (f64, f64) {
    let lat = point.lat_degrees().clamp(-85.0511, 85.0511).to_radians();
    (
        point.lon_degrees() / 360.0 + 0.5,
        0.5 - lat.tan().asinh() / (2.0 * PI),
    )
}

fn from_mercator(x: f64, y: f64) -> Point {
    let lat = (PI * (1.0 - 2.0 * y.clamp(0.0, 1.0)))
        .sinh()
        .atan()
        .to_degrees();
    Point::from_degrees(lat, (x.clamp(0.0, 1.0) - 0.5) * 360.0).unwrap_or_default()
}

impl View {
    pub fn new(header: &Header, bbox: Option<BoundingBox>, zoom: Option<u8>) -> Result<Self> {
        let bounds = bbox.unwrap_or(header.bounds);
        if !bounds.intersects(header.bounds) {
            return Err(Error::settings(format!(
                "--bbox lies outside the map, which covers {}",
                header.bounds
            )));
        }
        let ((west, south), (east, north)) = (mercator(bounds.min), mercator(bounds.max));
        let extent = (east - west).max(south - north).max(1e-7);
        let scale = zoom.map_or(FITTED_SIDE / extent, |zoom| 256.0 * f64::from(zoom).exp2());
        let level = zoom.unwrap_or((scale / 256.0).log2().round() as u8);
        let intervals = || header.sub_files.iter().map(|sub_file| sub_file.interval);
        let nearest = intervals()
            .map(|interval| level.clamp(interval.min, interval.max))
            .min_by_key(|near| near.abs_diff(level));

        // A picture that would be too large shows all of a given box at a smaller scale, or else the map's middle.
        let is_window = bbox.is_none() && scale * extent > LONGEST_SIDE;
        let scale = if is_window {
            scale
        } else {
            scale.min(LONGEST_SIDE / extent)
        };
        let side = |span: f64| {
            (span * scale)
                .round()
                .clamp(1.0, if is_window { FITTED_SIDE } else { LONGEST_SIDE })
        };
        let (width, height) = (side(east - west), side(south - north));
        let start = header
            .start_position
            .filter(|&start| is_window && bounds.contains(start));
        let (x, y) = start.map_or((west.midpoint(east), south.midpoint(north)), mercator);
        let corner = (x * scale - width / 2.0, y * scale - height / 2.0);
        let at = |x: f64, y: f64| from_mercator((corner.0 + x) / scale, (corner.1 + y) / scale);
        let bounds = BoundingBox {
            min: at(0.0, height),
            max: at(width, 0.0),
        };
        Ok(View {
            bounds,
            zoom: nearest.unwrap_or(level),
            width: width as u32,
            height: height as u32,
            scale,
            corner,
        })
    }

    pub fn project(&self, point: Point) -> (f32, f32) {
        let (x, y) = mercator(point);
        (
            (x * self.scale - self.corner.0) as f32,
            (y * self.scale - self.corner.1) as f32,
        )
    }

    /// The whole pixels of the picture that a box takes, if any.
    pub fn pixels(&self, bounds: BoundingBox) -> Option<Rect> {
        let pixel = |point| {
            let (x, y) = self.project(point);
            (
                x.round().clamp(0.0, self.width as f32),
                y.round().clamp(0.0, self.height as f32),
            )
        };
        let ((left, bottom), (right, top)) = (pixel(bounds.min), pixel(bounds.max));
        Rect::from_ltrb(left, top, right, bottom).filter(|_| left < right && top < bottom)
    }

    /// Lines are as wide as their style says at level 13, and grow slowly from there.
    pub fn line_scale(&self) -> f32 {
        1.3f32.powi(i32::from(self.zoom) - 13).clamp(0.5, 4.0)
    }
}
