//! Protobuf's wire format.

use super::rules;
use crate::format::wire::{ParseError, Parsed, ends_early, fail};

pub(super) type Checked<T = ()> = Result<T, nom::Err<ParseError>>;

#[derive(Debug, Clone, Copy)]
pub(super) struct Field<'a> {
    pub number: u64,
    value: Value<'a>,
    /// The whole field, key included.
    pub raw: &'a [u8],
}

#[derive(Debug, Clone, Copy)]
enum Value<'a> {
    Varint(u64),
    Bytes(&'a [u8]),
    Fixed,
}

#[inline(always)]
fn varint(input: &[u8]) -> Parsed<'_, u64> {
    match input {
        [low @ ..0x80, rest @ ..] => Ok((rest, u64::from(*low))),
        [low, high @ ..0x80, rest @ ..] => {
            Ok((rest, u64::from(low & 0x7f) | u64::from(*high) << 7))
        }
        _ => long_varint(input),
    }
}

fn long_varint(input: &[u8]) -> Parsed<'_, u64> {
    const LONGEST: usize = 10;
    let mut value = 0;
    for (index, &byte) in input.iter().take(LONGEST).enumerate() {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 && (index < LONGEST - 1 || byte <= 1) {
            return Ok((&input[index + 1..], value));
        }
    }
    if input.len() < LONGEST {
        ends_early(input)
    } else {
        fail(input, rules::PROTOBUF, "a number runs past 64 bits")
    }
}

#[inline]
pub(super) fn zigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

#[inline(always)]
fn field(at: &[u8]) -> Parsed<'_, Field<'_>> {
    let (input, key) = varint(at)?;
    let (input, len) = match key & 7 {
        _ if key < 8 || key > u32::MAX.into() => {
            return fail(at, rules::PROTOBUF, "a field has no valid number");
        }
        0 => {
            let (rest, value) = varint(input)?;
            return Ok((
                rest,
                Field {
                    number: key >> 3,
                    value: Value::Varint(value),
                    raw: &at[..at.len() - rest.len()],
                },
            ));
        }
        1 => (input, 8),
        2 => varint(input)?,
        5 => (input, 4),
        kind => {
            return fail(
                at,
                rules::PROTOBUF,
                format!("a field has the unknown wire type {kind}"),
            );
        }
    };
    let Some((bytes, rest)) = usize::try_from(len)
        .ok()
        .and_then(|len| input.split_at_checked(len))
    else {
        return fail(
            at,
            rules::PROTOBUF,
            format!(
                "a field claims {len} bytes, but only {} remain",
                input.len()
            ),
        );
    };
    let value = if key & 7 == 2 {
        Value::Bytes(bytes)
    } else {
        Value::Fixed
    };
    Ok((
        rest,
        Field {
            number: key >> 3,
            value,
            raw: &at[..at.len() - rest.len()],
        },
    ))
}

/// Visits each field of a message.
#[inline]
pub(super) fn fields<'a>(
    mut message: &'a [u8],
    mut visit: impl FnMut(Field<'a>) -> Checked,
) -> Checked {
    while !message.is_empty() {
        let (rest, field) = field(message)?;
        visit(field)?;
        message = rest;
    }
    Ok(())
}

impl<'a> Field<'a> {
    pub fn varint(&self) -> Checked<u64> {
        match self.value {
            Value::Varint(value) => Ok(value),
            _ => self.wrong_type(),
        }
    }

    pub fn bytes(&self) -> Checked<&'a [u8]> {
        match self.value {
            Value::Bytes(bytes) => Ok(bytes),
            _ => self.wrong_type(),
        }
    }

    pub fn text(&self) -> Checked<String> {
        Ok(String::from_utf8_lossy(self.bytes()?).into_owned())
    }

    /// Visits the numbers of a repeated field, packed or not.
    #[inline]
    pub fn numbers(&self, mut visit: impl FnMut(u64)) -> Checked {
        let Value::Bytes(mut packed) = self.value else {
            return self.varint().map(visit);
        };
        while !packed.is_empty() {
            let (rest, number) = varint(packed)?;
            visit(number);
            packed = rest;
        }
        Ok(())
    }

    /// How many numbers a packed field has, if it is sound and none has over five bytes. This vectorises.
    #[inline]
    pub fn count_short_numbers(&self) -> Option<u64> {
        let Value::Bytes(bytes @ [.., ..0x80]) = self.value else {
            return None;
        };
        let long = bytes.windows(5).fold(0, |long, run| {
            long | run[0] & run[1] & run[2] & run[3] & run[4]
        });
        (long < 0x80).then(|| {
            bytes
                .iter()
                .map(|&byte| u32::from(byte < 0x80))
                .sum::<u32>()
                .into()
        })
    }

    fn wrong_type<T>(&self) -> Checked<T> {
        fail(
            self.raw,
            rules::PROTOBUF,
            format!("field {} has the wrong wire type", self.number),
        )
    }
}

/// Writes a length-delimited field around what `body` writes. The length is padded, so nothing has to move.
pub(super) fn nested(
    out: &mut Vec<u8>,
    number: u8,
    body: impl FnOnce(&mut Vec<u8>) -> Checked,
) -> Checked {
    out.extend([number << 3 | 2, 0, 0, 0, 0]);
    let start = out.len();
    body(out)?;
    let len = out.len() - start;
    let padded = [
        len as u8 | 0x80,
        (len >> 7) as u8 | 0x80,
        (len >> 14) as u8 | 0x80,
        (len >> 21) as u8,
    ];
    out[start - padded.len()..start].copy_from_slice(&padded);
    Ok(())
}
