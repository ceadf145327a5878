//! Numbers, colours and heights in tag values.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use crate::format::mapsforge::TagValue;
use crate::limits::osm::TEXT_BYTES;

const METRES_PER_FOOT: f64 = 0.3048;

/// From below the deepest trench to above the highest mountain, where the official writer stops too.
const ELEVATIONS: Range<i32> = -12_000..9_000;

/// Java prints a float outside this range with an exponent.
const PLAIN_FLOATS: Range<f32> = 1e-3..1e7;

/// The text, cut to the length that is stored.
#[inline]
pub(super) fn shortened(text: &str) -> &str {
    if text.len() <= TEXT_BYTES {
        return text;
    }
    let end = (0..=TEXT_BYTES).rfind(|&end| text.is_char_boundary(end));
    &text[..end.unwrap_or(0)]
}

/// The official test: any `m` is ignored and a comma is a point, but spaces, signs and exponents are not allowed.
fn number(text: &str) -> Option<f64> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == 'm') {
        return None;
    }

    let text = if text.contains(['m', ',']) {
        Cow::Owned(text.replace('m', "").replace(',', "."))
    } else {
        text.into()
    };

    let all_digits =
        |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_number = text
        .strip_prefix('-')
        .unwrap_or(&text)
        .splitn(2, '.')
        .all(all_digits);
    is_number.then(|| text.parse().ok())?
}

/// In the smallest type that holds it.
pub(in crate::encode::map) fn number_value(number: f64) -> TagValue<'static> {
    let whole = number as i32;
    match (i8::try_from(whole), i16::try_from(whole)) {
        _ if number.is_finite() && number.fract() != 0.0 => TagValue::Float(number as f32),
        (Ok(byte), _) => TagValue::Byte(byte),
        (_, Ok(short)) => TagValue::Short(short),
        _ => TagValue::Int(whole),
    }
}

/// The value for a `%f` entry, if the text is a number, or a colour under a key that speaks of one.
pub(super) fn numeric(key: &str, text: &str) -> Option<TagValue<'static>> {
    match number(text) {
        Some(number) => Some(number_value(number)),
        None if key.contains("colour") => colour(text).map(TagValue::Int),
        None => None,
    }
}

/// Whether a reader gives back the text that [`numeric`] made this value of, or the same colour.
pub(super) fn reads_back_as(value: &TagValue<'_>, key: &str, text: &str) -> bool {
    // Readers show an integer as a colour under just these keys.
    let is_shown_as_colour = key.contains(":colour") && matches!(value, TagValue::Int(_));
    if is_shown_as_colour {
        return colour(text).is_some();
    }

    // Room for any i32, and for any plain f32.
    let mut printed = [0; 16];
    let mut rest = &mut printed[..];
    let written = match value {
        TagValue::Byte(number) => write!(rest, "{number}"),
        TagValue::Short(number) => write!(rest, "{number}"),
        TagValue::Int(number) => write!(rest, "{number}"),
        TagValue::Float(number) if PLAIN_FLOATS.contains(&number.abs()) => write!(rest, "{number}"),
        _ => return false,
    };

    let unused = rest.len();
    written.is_ok() && printed[..printed.len() - unused] == *text.as_bytes()
}

/// As `0xAARRGGBB`.
fn colour(text: &str) -> Option<i32> {
    let [red, green, blue] = match text.strip_prefix('#') {
        Some(hex) if hex.len() == 6 && hex.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            let [_, rgb @ ..] = u32::from_str_radix(hex, 16).ok()?.to_be_bytes();
            rgb
        }
        None if text.bytes().all(|byte| byte.is_ascii_lowercase()) => {
            *csscolorparser::NAMED_COLORS.get(text.into())?
        }
        _ => return None,
    };
    Some(i32::from_be_bytes([0xff, red, green, blue]))
}

/// Whole metres, unless that is 0 or higher than any mountain.
pub(super) fn elevation(text: &str) -> Option<i32> {
    let text = text.trim();
    let (text, scale) = match text.strip_suffix("ft").or_else(|| text.strip_suffix('\'')) {
        Some(feet) => (feet, METRES_PER_FOOT),
        None => (text.strip_suffix('m').unwrap_or(text), 1.0),
    };
    let text = text.trim_end();

    let metres = match text.split_once(',') {
        // Nobody gives a height of a few metres to the millimetre: this comma sets off the thousands.
        Some((thousands, rest)) if thousands.len() == 1 && rest.len() == 3 => {
            number(&text.replace(',', ""))?
        }
        _ => number(text)?,
    };

    Some((metres * scale) as i32).filter(|&metres| metres != 0 && ELEVATIONS.contains(&metres))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_take_the_smallest_type() {
        use TagValue::{Byte, Float, Int, Short};
        let values = ["12m", "3.0", "-129", "40000", "99999999999", "1,25"]
            .map(|text| numeric("height", text).unwrap());
        assert_eq!(
            values,
            [
                Byte(12),
                Byte(3),
                Short(-129),
                Int(40_000),
                Int(i32::MAX),
                Float(1.25)
            ]
        );
        for text in ["10 m", "+5", ".5", "5.", "1e3", "1.2.3", "-", "m", "red"] {
            assert_eq!(numeric("height", text), None, "{text}");
        }
    }

    #[test]
    fn colours_are_six_digits_or_a_lower_case_name() {
        assert_eq!(
            numeric("roof:colour", "red"),
            Some(TagValue::Int(0xffff_0000_u32 as i32))
        );
        assert_eq!(
            numeric("colour", "#0000Ff"),
            Some(TagValue::Int(0xff00_00ff_u32 as i32))
        );
        assert_eq!(
            ["Red", "#f00", "#+0000f"].map(|text| numeric("colour", text)),
            [None, None, None]
        );
    }

    #[test]
    fn elevations_are_read_as_mappers_write_them() {
        let read = [
            "100 m", "100m", "-3.7", "1,200", "1234,5", "1000 ft", "0", "9000", "high",
        ]
        .map(elevation);
        assert_eq!(
            read,
            [
                Some(100),
                Some(100),
                Some(-3),
                Some(1200),
                Some(1234),
                Some(304),
                None,
                None,
                None
            ]
        );
    }
}
