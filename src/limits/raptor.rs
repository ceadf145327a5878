//! Limits on RAPTOR datasets.

/// Bytes in one file of a dataset. Apps load a file into one JVM array, which can hold no more.
pub(crate) const FILE_BYTES: u64 = i32::MAX as u64;

/// Bytes in manifest.json or dataset.json. A period needs less than a kilobyte.
pub(crate) const METADATA_BYTES: u64 = 8 << 20;

/// Timetables in one dataset: more than one for each day of two years.
pub(crate) const TIMETABLES: usize = 1_000;

/// Trips in all timetables of a dataset that we write. It allows a year by dates of 500,000 trips a day.
pub(crate) const DATASET_TRIPS: u64 = 200_000_000;

/// Bytes in the name of a period, which becomes part of a file name.
pub(crate) const PERIOD_NAME_BYTES: usize = 64;

/// Rides in a journey that is searched for. A day on local buses across a country takes about 15.
pub(crate) const RIDES: usize = 32;
