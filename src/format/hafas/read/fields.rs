//! The values that several records share.

use nom::number::complete::{le_i32, le_u16};

use super::Reader;
use crate::format::hafas::model::{NONE, Position, Time, Times};
use crate::format::hafas::rules::{COORDINATE, LEG_INDEX, TIME};
use crate::format::wire::Parsed;
use crate::geometry::Point;

impl<'a> Reader<'a> {
    pub(super) fn time(&mut self, input: &'a [u8]) -> Parsed<'a, Option<Time>> {
        let (rest, coded) = le_u16(input)?;
        let time = (coded != NONE).then_some(Time(coded));
        if let Some(time) = time.filter(|_| coded % 100 >= 60) {
            self.report(input, TIME, || {
                format!("the time {time} has more than 59 minutes")
            });
        }
        Ok((rest, time))
    }

    pub(super) fn times(&mut self, input: &'a [u8]) -> Parsed<'a, Times> {
        let (input, departure) = self.time(input)?;
        let (input, arrival) = self.time(input)?;
        let (input, departure_platform) = self.string(input)?;
        let (input, arrival_platform) = self.string(input)?;
        Ok((
            input,
            Times {
                departure,
                arrival,
                departure_platform,
                arrival_platform,
            },
        ))
    }

    pub(super) fn position(&mut self, input: &'a [u8]) -> Parsed<'a, Position> {
        let (rest, lon_e6) = le_i32(input)?;
        let (rest, lat_e6) = le_i32(rest)?;
        let point = Point::new(lat_e6, lon_e6);
        if !point.is_on_globe() {
            self.report(input, COORDINATE, || {
                format!("latitude and longitude {point} are not on the globe")
            });
        }
        Ok((rest, Position { lon_e6, lat_e6 }))
    }

    pub(super) fn leg_index(&mut self, input: &'a [u8], journey: usize) -> Parsed<'a, u16> {
        let (rest, index) = le_u16(input)?;
        let legs = self.stored.journeys[journey].parts.len();
        if index != NONE && usize::from(index) >= legs {
            self.report(input, LEG_INDEX, || {
                format!(
                    "journey {} has {legs} legs, none with index {index}",
                    journey + 1
                )
            });
        }
        Ok((rest, index))
    }
}

/// A field that a short record lacks.
pub(super) fn optional<'a, T>(
    input: &'a [u8],
    default: T,
    field: impl FnOnce(&'a [u8]) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    if input.is_empty() {
        Ok((input, default))
    } else {
        field(input)
    }
}

/// Words of unknown meaning, of which a short record lacks the last ones.
pub(super) fn optional_words<const N: usize>(
    mut input: &[u8],
    mut words: [u16; N],
) -> Parsed<'_, [u16; N]> {
    for word in &mut words {
        (input, *word) = optional(input, *word, le_u16)?;
    }
    Ok((input, words))
}
