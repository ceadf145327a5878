//! Limits on GTFS feeds.

/// How many times its packed size a zipped table may be. Real tables stay under 50, and a bomb reaches 1,000.
pub(crate) const ZIP_RATIO: u64 = 200;

/// Unpacked bytes up to which a zipped table may have any ratio.
pub(crate) const ZIP_RATIO_FREE_BYTES: u64 = 16_000_000;

/// Bytes in one table. The largest national stop_times.txt has a few gigabytes.
pub(crate) const TABLE_BYTES: u64 = 32_000_000_000;

/// Bytes in one row. Real rows have a few hundred.
pub(crate) const ROW_BYTES: usize = 256_000;

/// Bytes in a name, a zone or a colour: what the length field of a RAPTOR string can say.
pub(crate) const NAME_BYTES: usize = u16::MAX as usize;

/// Hours in a time or a duration. The longest real trips take a week; sums of such times stay far inside an `i32`.
pub(crate) const HOURS: u32 = 9_999;

/// Rows of calendar.txt for one service. The specification allows one, and some feeds have a row for each season.
pub(crate) const SEASONS_PER_SERVICE: usize = 100;

/// Dates in calendar_dates.txt times rows of calendar.txt and services, which is the cost of finding holidays.
pub(crate) const CALENDAR_STEPS: u64 = 2_000_000_000;

/// Stop times that frequencies.txt may expand to, by default. Mexico City needs 6 million.
pub(crate) const EXPANDED_STOP_TIMES: u64 = 50_000_000;

/// What a departure with fewer stops counts as under that limit, as it takes up memory besides its times.
pub(crate) const LEAST_STOP_TIMES_PER_DEPARTURE: u64 = 10;

/// Pairs of stops considered for transfers, which grow with the square of a station's platforms or of the cutoff.
pub(crate) const TRANSFERS: usize = 20_000_000;

/// Route records of one pattern that a trip is tried against before it gets a new one. Keeps splitting linear.
pub(crate) const OPEN_ROUTES: usize = 64;

/// Bytes in a profile's `service_id_matches`, once compiled.
pub(crate) const PATTERN_BYTES: usize = 1 << 20;
