//! Distances between stops, on a sphere.

use crate::format::raptor::Seconds;
use crate::ingest::gtfs::Stop;

const EARTH_RADIUS: f64 = 6_371_000.0;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Metres(pub f64);

impl Metres {
    pub fn between(a: &Stop, b: &Stop) -> Self {
        let chord = in_space(a)
            .iter()
            .zip(in_space(b))
            .map(|(a, b)| (a - b).powi(2))
            .sum::<f64>()
            .sqrt();
        Metres(2.0 * EARTH_RADIUS * (chord / (2.0 * EARTH_RADIUS)).min(1.0).asin())
    }

    /// Cut to whole seconds, as the reference converter does.
    pub fn walk_time(self, metres_a_second: f64) -> Seconds {
        Seconds((self.0 / metres_a_second) as i32)
    }
}

/// Metres from the centre of the Earth along three axes. Unlike degrees, they have no seam and no poles.
pub(super) fn in_space(stop: &Stop) -> [f64; 3] {
    let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (
        stop.lat.to_radians().sin_cos(),
        stop.lon.to_radians().sin_cos(),
    );
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|unit| unit * EARTH_RADIUS)
}
