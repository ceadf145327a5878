//! The rules of the format, with their stable codes.

use crate::finding::rules;

rules! {
    MAGIC: Error "mapsforge.header.magic" "The file does not start with the magic bytes.";
    HEADER_SIZE: Error "mapsforge.header.size" "The header's size is outside 70 to 1,000,000 bytes.";
    HEADER_TRUNCATED: Error "mapsforge.header.truncated" "The header ends inside a field.";
    VERSION: Error "mapsforge.header.version" "The version is not 3, 4 or 5.";
    BOUNDS: Error "mapsforge.header.bounds" "The bounding box is upside down or off the globe.";
    PROJECTION: Error "mapsforge.header.projection" "The projection is not Mercator.";
    TAG_COUNT: Error "mapsforge.header.tag-count" "A tag table has more than 32,767 entries, or more than fit.";
    SUB_FILE_COUNT: Error "mapsforge.header.sub-file-count" "There are not 1 to 127 sub-files.";
    ZOOM: Error "mapsforge.sub-file.zoom" "A zoom interval is upside down, or beyond base 20 or level 22.";
    SUB_FILE_RANGE: Error "mapsforge.sub-file.range" "A sub-file does not lie between the header and the end of the file.";
    INDEX_SIZE: Error "mapsforge.index.size" "The index that the box and base zoom need does not fit the sub-file.";
    OFFSET_RANGE: Error "mapsforge.tile.offset-range" "A tile's offset is inside the index or beyond the sub-file.";
    OFFSET_DECREASES: Error "mapsforge.tile.offset-decreases" "A tile's offset is below that of the tile before it.";
    TILE_SIZE: Error "mapsforge.tile.too-large" "A tile has more than 10,000,000 bytes, so readers skip it.";
    TILE_TRUNCATED: Error "mapsforge.tile.truncated" "The tile ends inside a field.";
    SIGNATURE: Error "mapsforge.tile.signature" "A signature of a debug file is wrong.";
    OBJECT_COUNT: Error "mapsforge.tile.object-count" "The zoom table counts more objects than fit.";
    FIRST_WAY_OFFSET: Error "mapsforge.tile.first-way-offset" "The POIs do not end where the ways are said to begin.";
    TILE_TRAILING: Error "mapsforge.tile.trailing-bytes" "Bytes follow the last way that the zoom table counts.";
    VARINT: Error "mapsforge.field.varint" "A variable-length number is longer than five bytes or beyond 31 bits.";
    STRING_LENGTH: Error "mapsforge.field.string-length" "A string is longer than the bytes that remain.";
    UTF8: Error "mapsforge.field.utf8" "A string is not valid UTF-8.";
    TAG_ID: Error "mapsforge.object.tag-id" "A tag id is beyond the end of its table.";
    COORDINATE: Error "mapsforge.object.coordinate" "A coordinate is off the globe.";
    WAY_SIZE: Error "mapsforge.way.size" "A way does not use exactly the bytes that its size field gives.";
    BLOCK_COUNT: Error "mapsforge.way.block-count" "A way has no data block, or more than fit.";
    RING_COUNT: Error "mapsforge.way.ring-count" "A data block does not have 1 to 32,767 coordinate blocks.";
    POINT_COUNT: Error "mapsforge.way.point-count" "A line or ring does not have 2 to 32,767 points, or more than fit.";
}
