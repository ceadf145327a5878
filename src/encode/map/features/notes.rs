//! What relations leave for their member ways.

use crate::encode::map::codec::{Fields, put_unsigned};
use crate::encode::map::describe::Description;
use crate::encode::map::gather::InputId;

pub(super) enum Note<'r> {
    /// A multipolygon has drawn the way's tags, so it is not drawn by itself.
    Absorbed,
    /// A relation passes tags to the way, under this one of the profile's relation rules.
    Passed(usize, Description<'r>),
}

/// A note starts with the input of its way, because ways of different inputs can share an id.
impl<'r> Note<'r> {
    pub fn write_absorbed(out: &mut Vec<u8>, input: InputId) {
        put_unsigned(out, input.0.into());
    }

    pub fn write_passed(
        out: &mut Vec<u8>,
        input: InputId,
        rule: usize,
        description: &Description<'_>,
    ) {
        put_unsigned(out, input.0.into());
        put_unsigned(out, rule as u64);
        description.write(out);
    }

    /// `None` if it is for a way of another input.
    pub fn read(record: &'r [u8], input: InputId) -> Option<Self> {
        let mut fields = Fields(record);
        (fields.unsigned() == u64::from(input.0)).then(|| match fields.0 {
            [] => Note::Absorbed,
            _ => Note::Passed(fields.unsigned() as usize, Description::read(&mut fields)),
        })
    }
}
