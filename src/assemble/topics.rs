//! What can happen to OpenStreetMap data on its way to points, lines and areas.

crate::notice::topics! {
    OFF_GLOBE: Skipped "off-globe" "nodes with no position on the globe";
    MISSING_NODES: Skipped "missing-nodes" "ways whose nodes are missing from the input";
    NO_EXTENT: Skipped "no-extent" "ways with no length or no area";
    INCOMPLETE_RELATION: Skipped "incomplete-relation" "multipolygons whose outline is incomplete";
    ENORMOUS: Skipped "enormous" "relations of more than 20 million points";
    WAY_POSITIONS: Skipped "way-positions" "positions that come with a way instead of a node";
    PARTLY_MISSING: Mended "partly-missing" "lines drawn without their missing nodes";
    OPEN_RING: Mended "open-ring" "multipolygons drawn without their incomplete rings";
    CLOSED_AT_EDGE: Mended "closed-at-edge" "areas whose outline leaves the input, closed outside the map";
    SELF_CROSSING: Mended "self-crossing" "areas whose outlines touch or cross";
    TANGLED: Mended "tangled" "areas too tangled to repair, written as they are";
    BAD_UTF8: Mended "bad-utf8" "strings that are not valid UTF-8";
    LOST_TAGS: Mended "lost-tags" "objects whose tags beyond 256 KiB were left out";
    CONTROL_CHARACTERS: Mended "control-characters" "objects whose text lost characters that XML does not allow";
    CONFLICT: Mended "conflict" "objects whose copies differ at the same version, of which one was used";
    DUPLICATE: Ignored "duplicate" "further copies of an object";
    OLD_VERSION: Ignored "old-version" "older versions of an object";
    FOREIGN_BLOB: Ignored "foreign-blob" "PBF blobs of an unknown type";
    OWN_IDS: Noted "own-ids" "inputs taken to have ids of their own, so nothing is merged with them";
    SHARED_IDS: Noted "shared-ids" "inputs taken to share their ids, and merged by id";
    NO_POSITIONS: Doubted "no-positions" "inputs whose nodes or ways come without positions in degrees";
    OLD_CHANGES: Doubted "old-changes" "changes that are older than their extract";
    NOT_CHANGED: Noted "not-changed" "inputs that changes were not applied to, as their ids are their own";
    COAST_REPAIRED: Doubted "coast-repaired" "repairs to the coastline";
    COAST_UNUSABLE: Doubted "coast-unusable" "coasts that could not be used, in whole or in part";
    CHECK_SEA: Noted "check-sea" "advice on a sea that is in doubt";
    UNDER_WATER: Doubted "under-water" "signs that land lies under the sea";
}
