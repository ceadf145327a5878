//! The rules that a reply can break.

crate::finding::rules! {
    GZIP_DAMAGED: Error "hafas.gzip.damaged" "The gzip wrapper is cut short, does not inflate, or fails its checksum.";
    GZIP_TRAILING: Warning "hafas.gzip.trailing-bytes" "Bytes follow the gzip wrapper.";
    TOO_LARGE: Error "hafas.limit.payload" "The file or its inflated payload is over the size limit.";
    EXPANSION: Error "hafas.limit.expansion" "Shared pointers multiply the content beyond the limit.";
    TRUNCATED: Error "hafas.truncated" "The payload ends inside a record.";
    VERSION: Error "hafas.version.unsupported" "The file, its details or its disruption table has a version whose layout is not known.";
    POSITION: Error "hafas.pointer.out-of-range" "A position or an offset leads past the end of the payload.";
    OVERLAP: Error "hafas.section.overlap" "Two sections claim the same bytes.";
    EXTENSION_LENGTH: Error "hafas.extension.length" "The extension header ends before the error code, or inside a field.";
    RECORD_SIZE: Error "hafas.record.size" "The details or the fare table declare a record size that readers do not expect.";
    STRING_OFFSET: Error "hafas.string.out-of-range" "A string reference lies outside the string table.";
    STRING_UNTERMINATED: Error "hafas.string.unterminated" "A string has no NUL before the end of its table.";
    STRING_INSIDE: Warning "hafas.string.inside" "A reference leads into the middle of a string.";
    STRING_MALFORMED: Warning "hafas.string.misencoded" "A string is not in the declared encoding.";
    ENCODING: Error "hafas.encoding.unknown" "The declared encoding is not one that NUL-terminated strings can have.";
    SERVICE_DAYS_OFFSET: Error "hafas.service-days.bad-offset" "No whole service-day record starts at a journey's offset.";
    NO_DAY: Warning "hafas.service-days.none" "A journey has no day bit set, so it has no date.";
    STATION_INDEX: Error "hafas.station.out-of-range" "A station index lies outside the station table.";
    COMMENTS_OFFSET: Error "hafas.comments.bad-offset" "No whole comment list starts at a leg's offset.";
    ATTRIBUTES_INDEX: Error "hafas.attributes.out-of-range" "An attribute index lies outside the attribute table.";
    ATTRIBUTES_UNTERMINATED: Error "hafas.attributes.unterminated" "An attribute list has no terminator before the end of its table.";
    ATTRIBUTES_INSIDE: Warning "hafas.attributes.inside" "An index leads into the middle of an attribute list.";
    STOP_INDEX: Error "hafas.stops.out-of-range" "A leg's stops lie outside the stop table.";
    DISRUPTION_LOOP: Error "hafas.disruption.loop" "A chain of disruptions leads back into itself.";
    LEG_INDEX: Warning "hafas.leg.out-of-range" "A disruption or a cancellation names a leg that the journey does not have.";
    TIME: Error "hafas.time.invalid" "A time or a duration has more than 59 minutes.";
    TIME_MISSING: Warning "hafas.time.missing" "A leg has no planned departure or no planned arrival.";
    TIME_ORDER: Warning "hafas.time.backwards" "A planned time is earlier than the one before it. This is right on the night when clocks go back.";
    DATE: Warning "hafas.date.implausible" "The base date is missing, the period ends before it starts, or a journey runs after its end.";
    COORDINATE: Error "hafas.coordinate.out-of-range" "A position is not on the globe.";
    KIND: Warning "hafas.kind.unknown" "A leg or a location has a type of unknown meaning.";
    NO_LEGS: Error "hafas.journey.no-legs" "A journey has no legs.";
    DURATION: Warning "hafas.journey.duration" "A journey's duration is not the time from its departure to its arrival.";
    CHANGES: Warning "hafas.journey.changes" "A journey's number of changes is not one less than its number of rides.";
    DISCONNECTED: Warning "hafas.journey.disconnected" "A leg does not start where the one before it ends.";
    BLANK: Error "hafas.blank" "The reply has no journeys, no strings and no extension header, so it says nothing.";
    SILENT_STUB: Warning "hafas.stub.no-error" "The reply has the form of an error stub, but no error code. Clients that look for its strings fail.";
    UNUSED: Warning "hafas.record.unused" "Nothing refers to a string, a station, a service-day record or a list.";
    UNEXPLAINED: Warning "hafas.bytes.unexplained" "Bytes belong to no record.";
    IRREGULAR: Warning "hafas.layout.irregular" "Records inside a section are shared, spaced or ordered as no known server does it, so encoding the reply again gives other bytes.";
}
