//! What can be wrong with the container of a map.

crate::finding::rules! {
    CUT_OFF: Error "packed.cut-off" "The file ends before its container does, as a download that stopped early does.";
    DAMAGED: Error "packed.damaged" "The packed data cannot be decoded, or fails its checksum.";
    TOO_LARGE: Error "packed.too-large" "The unpacked map, or the LZMA dictionary, would pass its limit.";
    UNSUPPORTED: Error "packed.unsupported" "A zip entry is encrypted, or packed with another method than deflate or deflate64.";
    SEVERAL_MAPS: Error "packed.several-maps" "A zip file holds more than one map. None of them is checked.";
    TRAILING: Warning "packed.trailing" "Bytes follow the end of the LZMA or gzip data.";
}

#[test]
fn codes_are_documented_and_have_broken_files() {
    crate::testing::assert_rules_documented(ALL, "docs/codes/packed.md");
    crate::testing::assert_broken_corpus(ALL, "corpus/broken/packed");
}
