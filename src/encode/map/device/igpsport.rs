//! iGPSPORT, whose firmware learns a map's extent from its name. The facts are from the project igpsport-map-updater.
//!
//! `AD 0000 250131 36O2BW008007 .map`, without the spaces, is the country, the region, the date and the extent.

use std::ops::Range;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::folder_of;
use crate::encode::map::{Settings, ZoomIntervals, regions};
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::TileGrid;
use crate::geometry::BoundingBox;

pub(super) const LAST_REGION_CODE: u16 = 9999;

const INTERVALS: [(u8, u8, u8); 2] = [(13, 13, 13), (14, 14, 14)];

/// The extent is in tiles of this level.
const EXTENT_ZOOM: u8 = 13;

/// Without `.map`.
const NAME_BYTES: usize = 24;
const DATE_IN_NAME: Range<usize> = 6..12;

pub(super) fn fill_in(settings: &mut Settings) {
    let code = settings.region_code.unwrap_or(0);
    settings.output = settings.output.join(pattern(settings, code.into()));
    settings.default_profile = "igpsport";
    settings
        .zoom_interval_conf
        .get_or_insert_with(|| ZoomIntervals::of(&INTERVALS));
}

/// The date and the extent may be known only once the input is read.
fn pattern(settings: &Settings, region_code: usize) -> String {
    let country = settings.country.map(|country| country.to_string());
    format!(
        "{}{region_code:04}{{date}}{{extent}}.map",
        country.unwrap_or_default()
    )
}

/// The pattern for one of several regions that share a folder.
pub(in crate::encode::map) fn numbered_pattern(
    settings: &Settings,
    index: usize,
) -> Result<String> {
    let code = usize::from(settings.region_code.unwrap_or(1)) + index;
    if code > LAST_REGION_CODE.into() {
        return Err(Error::settings(
            "the regions would be numbered past 9999. Pick fewer, or give a lower --region-code",
        ));
    }
    Ok(pattern(settings, code))
}

/// `date` is in milliseconds since 1970.
pub(in crate::encode::map) fn output(pattern: &Path, date: i64, bounds: BoundingBox) -> PathBuf {
    let date = Timestamp::from_millisecond(date).unwrap_or(Timestamp::MAX);
    let date = date.strftime("%Y%m%d").to_string();
    let without_century = &date[2..];
    regions::fill(
        pattern,
        &[("{date}", without_century), ("{extent}", &extent(bounds))],
    )
}

/// The north-west tile, and the steps from there to the south-east one.
fn extent(bounds: BoundingBox) -> String {
    let TileGrid { first, last } = TileGrid::covering(bounds, EXTENT_ZOOM);
    let numbers = [first.x, first.y, last.x - first.x, last.y - first.y];
    let digits = numbers
        .into_iter()
        .flat_map(|number| [number / 36 / 36, number / 36, number]);
    let digits = digits.filter_map(|digit| char::from_digit(digit % 36, 36));
    digits.collect::<String>().to_ascii_uppercase()
}

/// The maps beside this one whose names differ from it in the date alone, sorted.
pub(super) fn of_other_dates(map: &Path) -> Vec<PathBuf> {
    let own = map.file_name().unwrap_or_default().as_encoded_bytes();
    let is_other_date = |name: &[u8]| {
        name != own
            && name.len() == NAME_BYTES + ".map".len()
            && name[DATE_IN_NAME].iter().all(u8::is_ascii_digit)
            && own.starts_with(&name[..DATE_IN_NAME.start])
            && own.ends_with(&name[DATE_IN_NAME.end..])
    };
    let entries = folder_of(map).read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .filter(|entry| is_other_date(entry.file_name().as_encoded_bytes()))
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    paths
}

#[test]
fn the_extent_is_four_numbers_in_base_36() {
    let andorra = "42.4276,1.412368,42.65717,1.787481".parse().unwrap();
    assert_eq!(extent(andorra), "36O2BW008007");
    assert_eq!(extent("-90,-180,90,180".parse().unwrap()), "0000006BJ6BJ");
}
