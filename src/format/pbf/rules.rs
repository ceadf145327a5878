//! The rules of the format, with their stable codes.

use crate::finding::rules;

rules! {
    TRUNCATED: Error "pbf.file.truncated" "The file ends inside a blob.";
    FRAME: Error "pbf.blob.header" "A blob's header is damaged, or larger than 64 KiB.";
    BLOB_SIZE: Error "pbf.blob.too-large" "A blob is larger than 32 MiB, packed or inflated.";
    COMPRESSION: Error "pbf.blob.compression" "A blob has no data, or is packed with neither zlib, lz4 nor zstd.";
    INFLATE: Error "pbf.blob.inflate" "A blob does not inflate, or not to its declared size.";
    HEADER_MISSING: Error "pbf.header.missing" "The first blob is not the file header.";
    FEATURE: Error "pbf.header.feature" "The header requires a feature that is not known.";
    PROTOBUF: Error "pbf.block.protobuf" "A message is not valid protobuf, or lacks a required field.";
    BLOCK_SIZE: Error "pbf.block.too-many-objects" "A block has more than 500,000 groups or 4,000,000 strings.";
    GRANULARITY: Error "pbf.block.granularity" "A block's granularity is not a positive 32-bit number.";
    STRING_INDEX: Error "pbf.object.string-index" "A tag or a role points beyond the block's string table.";
    LENGTHS: Error "pbf.object.array-lengths" "Arrays that belong together differ in length.";
    OVERFLOW: Error "pbf.object.overflow" "The deltas of ids or coordinates add up to more than 64 bits.";
    MEMBER_TYPE: Error "pbf.object.member-type" "A relation's member is neither node, way nor relation.";
    COORDINATE: Warning "pbf.object.coordinate" "A node is off the globe, so readers leave it out or refuse it.";
    UTF8: Warning "pbf.block.utf8" "A string is not valid UTF-8. Some readers drop the tags from there on.";
    FOREIGN_BLOB: Warning "pbf.blob.unknown-type" "A blob is neither header nor data. The format allows it, but some readers stop there.";
    SECOND_HEADER: Warning "pbf.header.repeated" "There is a second file header, as in files joined with `cat`. Some readers stop there.";
}
