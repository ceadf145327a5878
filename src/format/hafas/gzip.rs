//! The optional gzip wrapper, and the limit on size.

use std::borrow::Cow;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::rules::{GZIP_DAMAGED, GZIP_TRAILING, TOO_LARGE};
use crate::error::Result;
use crate::finding::{Finding, Findings};
use crate::limits::hafas::{GZIP_MEMBERS, PAYLOAD_BYTES};
use crate::store::source::Source;

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// The whole file, or enough of it to show that it is too large.
pub(crate) fn file_bytes<'a>(source: &Source<'a>) -> Result<Cow<'a, [u8]>> {
    source.read(0, PAYLOAD_BYTES as u64 + 1)
}

/// The first bytes that the start of a gzip file inflates to.
pub(crate) fn peek(head: &[u8]) -> Vec<u8> {
    let mut start = Vec::new();
    // `head` is cut off, so an error is expected. What came before it is kept.
    let _ = GzDecoder::new(head).take(1024).read_to_end(&mut start);
    start
}

pub(super) fn payload<'a>(
    file: &'a [u8],
    findings: &mut Findings,
) -> Result<Cow<'a, [u8]>, Finding> {
    let too_large = |what: &str| {
        Finding::new(
            TOO_LARGE,
            0,
            format!(
                "{what} more than {} MiB, far beyond any real reply",
                PAYLOAD_BYTES >> 20
            ),
        )
    };
    if file.len() > PAYLOAD_BYTES {
        return Err(too_large("the file has"));
    }
    if !is_gzip(file) {
        return Ok(Cow::Borrowed(file));
    }
    let (mut rest, mut payload) = (file, Vec::new());
    for _ in 0..GZIP_MEMBERS {
        let room = PAYLOAD_BYTES + 1 - payload.len();
        if let Err(cause) = GzDecoder::new(&mut rest)
            .take(room as u64)
            .read_to_end(&mut payload)
        {
            let message = format!("inflating failed after {} bytes: {cause}", payload.len());
            return Err(Finding::new(
                GZIP_DAMAGED,
                (file.len() - rest.len()) as u64,
                message,
            ));
        }
        if payload.len() > PAYLOAD_BYTES {
            return Err(too_large("the file inflates to"));
        }
        if !is_gzip(rest) {
            break;
        }
    }
    if !rest.is_empty() {
        let message = format!(
            "{} bytes follow the gzip wrapper, and are ignored",
            rest.len()
        );
        findings.push(Finding::new(
            GZIP_TRAILING,
            (file.len() - rest.len()) as u64,
            message,
        ));
    }
    Ok(Cow::Owned(payload))
}

pub(crate) fn compress(payload: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder
        .write_all(payload)
        .and_then(|()| encoder.finish())
        .expect("writing to memory cannot fail")
}
