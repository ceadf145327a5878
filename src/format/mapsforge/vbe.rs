//! The format's variable-byte numbers and its strings, in both directions.

use super::rules;
use crate::format::wire::{Parsed, ends_early, fail};

const CONTINUES: u8 = 0x80;
const NEGATIVE: u8 = 0x40;
const LONGEST: usize = 5;

/// The least magnitudes for which a VBE-S needs more than one byte, and more than two.
pub(crate) const ONE_BYTE_END: u32 = 1 << 6;
pub(crate) const TWO_BYTES_END: u32 = 1 << 13;

/// The seven-bit groups before the last byte, the last byte, and its shift.
#[inline]
fn groups(input: &[u8]) -> Parsed<'_, (u64, u8, u32)> {
    let mut value = 0;
    for (index, &byte) in input.iter().take(LONGEST).enumerate() {
        let shift = 7 * index as u32;
        if byte & CONTINUES == 0 {
            return Ok((&input[index + 1..], (value, byte, shift)));
        }
        value |= u64::from(byte & !CONTINUES) << shift;
    }
    if input.len() < LONGEST {
        ends_early(input)
    } else {
        fail(input, rules::VARINT, "a number runs past five bytes")
    }
}

/// VBE-U. Readers hold it in a signed 32-bit integer.
#[inline(always)]
pub(crate) fn unsigned(input: &[u8]) -> Parsed<'_, u32> {
    match input {
        [only @ ..CONTINUES, rest @ ..] => Ok((rest, u32::from(*only))),
        _ => long_unsigned(input),
    }
}

fn long_unsigned(input: &[u8]) -> Parsed<'_, u32> {
    let (rest, (low, last, shift)) = groups(input)?;
    match i32::try_from(low | u64::from(last) << shift) {
        Ok(value) => Ok((rest, value as u32)),
        Err(_) => fail(input, rules::VARINT, "a number does not fit 31 bits"),
    }
}

/// VBE-S: sign and magnitude.
#[inline]
pub(crate) fn signed(input: &[u8]) -> Parsed<'_, i32> {
    let (rest, (low, last, shift)) = groups(input)?;
    match i32::try_from(low | u64::from(last & !NEGATIVE) << shift) {
        Ok(magnitude) => Ok((
            rest,
            if last & NEGATIVE == 0 {
                magnitude
            } else {
                -magnitude
            },
        )),
        Err(_) => fail(input, rules::VARINT, "a number does not fit 31 bits"),
    }
}

/// Two VBE-S of up to four bytes each, with eight bytes left to read, as nearly all coordinates are.
/// `None` leaves any other case to [`signed`]. It has no branch on the lengths, which cannot be predicted.
#[inline(always)]
pub(crate) fn short_signed_pair(input: &[u8]) -> Option<(&[u8], [i32; 2])> {
    const ALL_CONTINUE: u32 = u32::from_le_bytes([CONTINUES; 4]);
    // The value and its length in bytes. The length is 5 if the number does not end in the word.
    let decode = |word: u32| {
        let last_bytes = !word & ALL_CONTINUE;
        let own_bits = last_bytes ^ last_bytes.wrapping_sub(1);
        let sign_bit = (last_bytes & own_bits) >> 1;
        let groups = word & own_bits & !ALL_CONTINUE & !sign_bit;
        let pairs = (groups & 0x007f_007f) | (groups & 0x7f00_7f00) >> 1;
        let magnitude = ((pairs & 0x3fff) | (pairs & 0x3fff_0000) >> 2) as i32;
        let value = std::hint::select_unpredictable(word & sign_bit == 0, magnitude, -magnitude);
        (value, last_bytes.trailing_zeros() as usize / 8 + 1)
    };

    // Likewise for one or two bytes, in half the time.
    let decode_short = |word: u32| {
        let has_two = word & u32::from(CONTINUES) != 0;
        let last = std::hint::select_unpredictable(has_two, word >> 8, word);
        let top = last & u32::from(NEGATIVE - 1);
        let magnitude =
            std::hint::select_unpredictable(has_two, top << 7 | word & 0x7f, top) as i32;
        let is_negative = last & u32::from(NEGATIVE) != 0;
        let value = std::hint::select_unpredictable(is_negative, -magnitude, magnitude);
        (value, 1 + usize::from(has_two))
    };

    let word = u64::from_le_bytes(*input.first_chunk()?);
    let continuing = word as u32 & ALL_CONTINUE;
    if continuing & continuing >> 8 == 0 {
        let (first, first_len) = decode_short(word as u32);
        let (second, second_len) = decode_short(word as u32 >> (8 * first_len));
        return Some((&input[first_len + second_len..], [first, second]));
    }
    let (first, first_len) = decode(word as u32);
    let (second, second_len) = decode((word >> (8 * first_len)) as u32);
    (first_len.max(second_len) <= 4).then(|| (&input[first_len + second_len..], [first, second]))
}

pub(crate) fn string(input: &[u8]) -> Parsed<'_, &str> {
    let (rest, len) = unsigned(input)?;
    let Some((bytes, rest)) = rest.split_at_checked(len as usize) else {
        let message = format!(
            "a string claims {len} bytes, but only {} remain",
            rest.len()
        );
        return fail(input, rules::STRING_LENGTH, message);
    };
    match std::str::from_utf8(bytes) {
        Ok(text) => Ok((rest, text)),
        Err(error) => fail(
            &bytes[error.valid_up_to()..],
            rules::UTF8,
            "a string is not valid UTF-8",
        ),
    }
}

#[inline]
pub(crate) fn put_unsigned(out: &mut Vec<u8>, mut value: u64) {
    while value >= u64::from(CONTINUES) {
        out.push(value as u8 | CONTINUES);
        value >>= 7;
    }
    out.push(value as u8);
}

/// The bytes of a VBE-S, lowest first, and how many there are. Without a branch, as lengths cannot be predicted.
#[inline]
fn signed_bytes(value: i32) -> (u64, usize) {
    let (magnitude, len) = (u64::from(value.unsigned_abs()), signed_len(value));
    let groups = (0..LONGEST).fold(0, |groups, group| {
        groups | (magnitude & 0x7f << (7 * group)) << group
    });
    let last = 8 * (len - 1);
    (
        groups
            | 0x80_8080_8080 & ((1 << last) - 1)
            | (u64::from(value < 0) * u64::from(NEGATIVE)) << last,
        len,
    )
}

/// Likewise below [`TWO_BYTES_END`], as nearly all steps of a path are, in a third of the time.
#[inline(always)]
fn short_signed_bytes(value: i32) -> (u64, usize) {
    let magnitude = value.unsigned_abs();
    let sign = u32::from(value < 0) * u32::from(NEGATIVE);
    let has_two = magnitude >= ONE_BYTE_END;
    let two = magnitude & 0x7f | u32::from(CONTINUES) | (magnitude >> 7 | sign) << 8;
    let bytes = std::hint::select_unpredictable(has_two, two, magnitude | sign);
    (bytes.into(), 1 + usize::from(has_two))
}

#[inline]
pub(crate) fn put_signed(out: &mut Vec<u8>, value: i32) {
    put_word(out, signed_bytes(value));
}

#[inline(always)]
pub(crate) fn put_signed_pair(out: &mut Vec<u8>, pair: [i32; 2]) {
    if pair[0].unsigned_abs() | pair[1].unsigned_abs() < TWO_BYTES_END {
        let (first, first_len) = short_signed_bytes(pair[0]);
        let (second, second_len) = short_signed_bytes(pair[1]);
        put_word(
            out,
            (first | second << (8 * first_len), first_len + second_len),
        );
    } else {
        put_signed(out, pair[0]);
        put_signed(out, pair[1]);
    }
}

/// Copying all eight bytes is one instruction, and copying some is a call.
#[inline(always)]
fn put_word(out: &mut Vec<u8>, (bytes, len): (u64, usize)) {
    let end = out.len() + len;
    out.extend_from_slice(&bytes.to_le_bytes());
    out.truncate(end);
}

pub(crate) fn put_string(out: &mut Vec<u8>, text: &str) {
    put_unsigned(out, text.len() as u64);
    out.extend_from_slice(text.as_bytes());
}

#[inline]
pub(crate) fn signed_len(value: i32) -> usize {
    [6, 13, 20, 27].into_iter().fold(1, |len, bits| {
        len + usize::from(value.unsigned_abs() >= 1 << bits)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_is_written_and_read_as_its_two_numbers_are() {
        let values = (0..31).flat_map(|bit| [1 << bit, (1 << bit) - 1, -(1 << bit)]);
        for (first, second) in values
            .clone()
            .flat_map(|a| values.clone().map(move |b| (a, b)))
        {
            let mut bytes = Vec::new();
            put_signed(&mut bytes, first);
            put_signed(&mut bytes, second);
            let mut as_pair = Vec::new();
            put_signed_pair(&mut as_pair, [first, second]);
            assert_eq!(as_pair, bytes);

            bytes.extend([0xff; 6]);
            let is_short = signed_len(first).max(signed_len(second)) <= 4;
            let expected = is_short.then_some((&[0xff; 6][..], [first, second]));
            assert_eq!(short_signed_pair(&bytes), expected);
        }
    }

    #[test]
    fn numbers_round_trip_at_every_length() {
        for value in (0..31)
            .flat_map(|bit| [(1 << bit) - 1, 1 << bit])
            .chain([i32::MAX])
        {
            let mut bytes = Vec::new();
            put_signed(&mut bytes, -value);
            assert_eq!(bytes.len(), signed_len(value));
            assert_eq!(signed(&bytes).unwrap(), (&[][..], -value));
            bytes.clear();
            put_unsigned(&mut bytes, value as u64);
            assert_eq!(unsigned(&bytes).unwrap(), (&[][..], value as u32));
        }
    }

    #[test]
    fn the_sign_sits_in_the_last_byte() {
        assert_eq!(signed(&[0xde, 0xc0, 0x40]).unwrap().1, -8286);
        assert!(unsigned(&[0xff, 0xff, 0xff, 0xff, 0x08]).is_err());
        assert!(unsigned(&[0x80; 6]).is_err());
    }
}
