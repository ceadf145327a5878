//! Turns ingested data into the formats' models.

#[cfg(feature = "map")]
pub mod map;
#[cfg(feature = "transit")]
pub mod transit;

/// The time that a reproducible build asks for.
#[cfg(any(feature = "map", feature = "transit"))]
pub(crate) fn source_date_epoch() -> crate::Result<Option<jiff::Timestamp>> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty()) else { return Ok(None) };
    let value = value.to_string_lossy();
    let time = value.parse().ok().and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    let message = || format!("SOURCE_DATE_EPOCH is {}. Give seconds since 1970", crate::text::quoted(&value));
    time.map(Some).ok_or_else(|| crate::Error::settings(message()))
}
