//! The fuzz target for telling kinds of file apart.

use crate::format::recognise::FileKind;
use crate::verify::{Format, Input};

/// What is called a map or a RAPTOR file is also checked as one.
pub fn file_kind(data: &[u8]) {
    let expected = match FileKind::of(data, data.len() as u64) {
        Some(FileKind::Map) => Format::Mapsforge,
        Some(FileKind::Raptor) => Format::Raptor,
        _ => return,
    };
    let format = Format::of(&Input::from_bytes(data)).expect("memory can be read");
    assert_eq!(format, Some(expected));
}

#[test]
fn the_corpus_replays() {
    crate::testing::replay(file_kind, &["corpus/seeds", "corpus/broken"]);
}
