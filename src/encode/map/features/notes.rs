//! What relations leave for their member ways.

use crate::encode::map::codec::{Fields, put_unsigned};
use crate::encode::map::describe::Description;

pub(super) enum Note<'r> {
    /// A multipolygon has drawn the way's tags, so it is not drawn by itself.
    Absorbed,
    /// A relation passes tags to the way, under this one of the profile's relation rules.
    Passed(usize, Description<'r>),
}

impl<'r> Note<'r> {
    pub fn write_absorbed(_: &mut Vec<u8>) {}

    pub fn write_passed(out: &mut Vec<u8>, rule: usize, description: &Description<'_>) {
        put_unsigned(out, rule as u64);
        description.write(out);
    }

    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        if record.is_empty() {
            Note::Absorbed
        } else {
            Note::Passed(fields.unsigned() as usize, Description::read(&mut fields))
        }
    }
}
