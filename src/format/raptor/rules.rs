//! The rules of a RAPTOR dataset.

use crate::finding::rules;

rules! {
    MAGIC: Error "raptor.file.magic" "A file of a dataset does not start with the magic that its name calls for.";
    TRUNCATED: Error "raptor.file.truncated" "The file ends inside a field.";
    COUNT: Error "raptor.file.count" "A count is larger than the rest of the file can hold.";
    TEXT: Error "raptor.file.text" "A string is not UTF-8.";
    VERSION: Warning "raptor.file.version" "The version field does not match the magic, by which routers go.";
    TRAILING_BYTES: Warning "raptor.file.trailing-bytes" "Bytes follow the last record.";
    LARGE_ID: Warning "raptor.file.large-id" "An id is 2³¹ or more, which routers read as negative.";
    REPEATED_ROUTE: Warning "raptor.route.repeated-id" "Several route records have one id. The index reaches only the last.";
    EMPTY_ROUTE: Warning "raptor.route.empty" "A route has no trip, or fewer than two stops.";
    UNSORTED_TRIPS: Error "raptor.route.unsorted" "The trips of a version 2 route are not sorted by their first time, so a router's search misses some.";
    OVERTAKING: Warning "raptor.route.overtaking" "A trip overtakes another of its route, so a router may board the wrong one.";
    UNKNOWN_STOP: Error "raptor.route.unknown-stop" "A route calls at a stop that stops.bin lacks.";
    REPEATED_TRIP: Warning "raptor.trip.repeated-id" "Several rows have one trip id.";
    BACKWARDS: Warning "raptor.trip.backwards" "A trip reaches a stop before it has left the one before.";
    NEGATIVE_TIME: Error "raptor.trip.negative-time" "A time is negative, or its deltas overflow.";
    ABSOLUTE_TIMES: Warning "raptor.trip.absolute-times" "The times look absolute, or the metadata says that they are, as `--compression false` writes them. Routers add them up as deltas.";
    REPEATED_STOP: Warning "raptor.stop.repeated-id" "Several stop records have one id.";
    STOP_POSITION: Error "raptor.stop.position" "A stop is not on the globe.";
    SAME_NAME: Note "raptor.stop.same-name" "Two served stops of one name are over 1 km apart. Routers change between them in 120 s.";
    UNKNOWN_ROUTE: Error "raptor.stop.unknown-route" "A stop lists a route that routes.bin lacks.";
    UNLISTED_ROUTE: Error "raptor.stop.unlisted-route" "A stop does not list a route that calls there, so nobody can board it.";
    IDLE_ROUTE: Warning "raptor.stop.idle-route" "A stop lists a route that does not call there.";
    TRANSFER_TARGET: Error "raptor.transfer.unknown-stop" "A transfer leads to a stop that the file lacks.";
    TRANSFER_TIME: Error "raptor.transfer.negative-time" "A transfer takes a negative time.";
    SELF_TRANSFER: Warning "raptor.transfer.to-itself" "A transfer leads back to its own stop. Routers skip it.";
    INDEX_ORDER: Warning "raptor.index.unsorted" "A table of the index is not sorted by id, or repeats an id.";
    INDEX_OFFSET: Error "raptor.index.offset" "An offset in the index is not the start of a record with its id.";
    INDEX_GAP: Error "raptor.index.missing-entry" "The index has no offset for a route or a stop.";
    INDEX_ROUTES: Error "raptor.index.stop-routes" "The index and stops.bin give different routes for a stop.";
    LINE_POSITION: Error "raptor.line.position" "A point of a line is not on the globe, or the scale is 0.";
    MISSING_FILE: Error "raptor.dataset.missing-file" "A listed file is missing, or routes.bin and stops.bin do not come as a pair.";
    METADATA: Error "raptor.dataset.metadata" "manifest.json or dataset.json is not JSON of a known shape.";
    SCHEMA_VERSION: Warning "raptor.dataset.schema-version" "manifest.json or dataset.json has a schema version other than 1 or 2.";
    OUTSIDE_PATH: Error "raptor.dataset.outside-path" "A listed path leaves the dataset's folder. The file is not opened.";
    CHECKSUM: Error "raptor.dataset.checksum" "A file does not have its listed SHA-256.";
    SIZE: Error "raptor.dataset.size" "A file does not have its listed size.";
    STATISTICS: Warning "raptor.dataset.statistics" "A listed count differs from what the files hold.";
}
