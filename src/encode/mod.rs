//! Turns ingested data into the formats' models.

#[cfg(feature = "map")]
pub mod map;
#[cfg(feature = "transit")]
pub mod transit;

/// The date that a reproducible build asks for, in seconds since 1970.
#[cfg(any(feature = "map", feature = "transit"))]
fn source_date_epoch() -> crate::Result<Option<i64>> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else { return Ok(None) };
    let seconds = text.to_str().and_then(|text| text.trim().parse().ok());
    seconds.map(Some).ok_or_else(|| crate::Error::settings("SOURCE_DATE_EPOCH must be a number of seconds since 1970"))
}
