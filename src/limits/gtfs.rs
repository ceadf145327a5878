//! Limits on GTFS feeds.

/// How many times its packed size a zipped table may be. Real tables stay under 50, and a bomb reaches 1,000.
pub(crate) const ZIP_RATIO: u64 = 200;

/// Unpacked bytes up to which a zipped table may have any ratio.
pub(crate) const ZIP_RATIO_FREE_BYTES: u64 = 16_000_000;

/// Bytes in one table. The largest national stop_times.txt has a few gigabytes.
pub(crate) const TABLE_BYTES: u64 = 32_000_000_000;

/// Bytes in one row. Real rows have a few hundred.
pub(crate) const ROW_BYTES: usize = 256_000;

/// Rows that may stand above a table's header. Spreadsheets put a title and a blank row there.
pub(crate) const ROWS_ABOVE_HEADER: u64 = 20;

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

/// Dates that a dataset by dates, a range in a profile or the figures of a period cover: ten years.
pub(crate) const DATES: usize = 3_660;

/// Days that a trip is followed past its own by `--exact`. The longest real trips take a week.
pub(crate) const NIGHTS: u8 = 7;

/// Routes that `--exact` makes of one trip to keep its boarding rules. A commuter express with 30 stops to board and
/// 30 to alight needs 900.
pub(crate) const PIECES_PER_TRIP: usize = 2_500;

/// Stops of a trip whose boarding rules `--exact` keeps. The longest real trips have a few hundred.
pub(crate) const STOPS_IN_PIECES: usize = 1_000;

/// Stop times that `--exact` may add, counted as those of frequencies are. They take 800 MB in routes.bin.
pub(crate) const EXACT_STOP_TIMES: u64 = 200_000_000;

/// Stops of one name that `--exact` compares with one another. A large bus station has 100. Of more, each gets a
/// name of its own.
pub(crate) const NAMESAKES: usize = 256;

/// Periods times dates times rows of calendar.txt, when counting the trips that do not run. It allows a year of a
/// national feed; beyond it, only the first dates are counted.
pub(crate) const SURVEY_STEPS: u64 = 100_000_000;
