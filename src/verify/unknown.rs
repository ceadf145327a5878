//! Says what a file is when it is none of our formats.

use super::Input;
use crate::error::Result;
use crate::finding::{Finding, rules};

rules! {
    EMPTY: Error "file.empty" "The file has no bytes.";
    WEB_PAGE: Error "file.web-page" "The file is an HTML page, such as a server sends in place of a download or a reply.";
    UNKNOWN_FORMAT: Error "file.unknown-format" "The file or folder is in none of the supported formats.";
}

pub(super) const REMEDY: &str =
    "Give a Mapsforge map, an OSM PBF file, a RAPTOR dataset or a HAFAS reply";

pub(super) fn finding(input: &Input<'_>) -> Result<Finding> {
    if input.folder().is_some() {
        return Ok(Finding::new(
            UNKNOWN_FORMAT,
            0,
            "the folder holds no RAPTOR dataset",
        ));
    }
    let head = input.head()?;
    let text = String::from_utf8_lossy(&head).to_ascii_lowercase();
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let unknown = |message: &str| Finding::new(UNKNOWN_FORMAT, 0, message);
    Ok(if head.is_empty() {
        Finding::new(EMPTY, 0, "the file is empty")
    } else if text.starts_with('<')
        && ["<html", "<!doctype html", "<body"]
            .iter()
            .any(|tag| text.contains(tag))
    {
        Finding::new(
            WEB_PAGE,
            0,
            "this is an HTML page, not binary data: the server probably sent an error page",
        )
    } else if head.starts_with(b"PK\x03\x04") {
        unknown("this is a zip archive, which must be unpacked first")
    } else if head.iter().all(|&byte| byte == 0) {
        unknown("the file starts with zeros, as a download that stopped early does")
    } else if text.starts_with('<') {
        unknown("this is XML text, not one of the binary formats")
    } else {
        unknown("the first bytes belong to none of the supported formats")
    })
}

#[test]
fn codes_are_documented_and_have_broken_files() {
    crate::testing::assert_rules_documented(ALL, "docs/codes/file.md");
    crate::testing::assert_broken_corpus(ALL, "corpus/broken/file");
}
