//! The rules of the format, with their stable codes.

use crate::finding::rules;

rules! {
    TRUNCATED: Error "o5m.file.truncated" "The file ends inside a dataset, or without the byte that marks its end.";
    HEADER: Error "o5m.file.header" "A header is neither `o5m2` nor `o5c2`, or a file has both.";
    DATASET_TYPE: Error "o5m.dataset.type" "A dataset has the type 0, as where a download was filled with zeros.";
    DATASET_SIZE: Error "o5m.dataset.too-large" "A dataset is larger than 16 MiB.";
    SHORT_DATASET: Error "o5m.dataset.short" "A dataset ends inside one of its fields.";
    NUMBER: Error "o5m.field.number" "A number runs past 64 bits.";
    STRING_REFERENCE: Error "o5m.field.string-reference" "A reference points beyond the table of recent strings.";
    MEMBER_TYPE: Error "o5m.field.member-type" "A relation's member is neither node, way nor relation.";
}
