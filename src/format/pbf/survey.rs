//! Looks through a block that has passed the gate for what readers cope with, but should not have to.

use super::proto::{self, Checked, zigzag};
use super::{Frame, blob, rules};
use crate::finding::{Finding, Findings, Rule};
use crate::format::wire::Region;
use crate::geometry::{BoundingBox, Point};

/// Reports a block's warnings, and returns the box around its nodes. Deleted nodes of a history file have no place.
pub(crate) fn survey(
    block: &[u8],
    frame: &Frame,
    is_history: bool,
    findings: &mut Findings,
) -> BoundingBox {
    let region = Region {
        bytes: block,
        offset: 0,
    };
    let mut report = |rule: &Rule, at: &[u8], message: &str| {
        findings.push_with(rule, || {
            blob::in_block(Finding::new(rule, region.offset_of(at), message), frame)
        });
    };
    let (mut granularity, mut offsets, mut extents) = (100, [0; 2], [Extent::EMPTY; 2]);
    let surveyed = proto::fields(block, |field| {
        match field.number {
            1 => proto::fields(field.bytes()?, |string| {
                if string.number == 1 && str::from_utf8(string.bytes()?).is_err() {
                    report(rules::UTF8, string.raw, "a string is not valid UTF-8");
                }
                Ok(())
            })?,
            2 => group(field.bytes()?, &mut extents)?,
            17 => granularity = i128::from(field.varint()?),
            19 | 20 => offsets[field.number as usize - 19] = i128::from(field.varint()? as i64),
            _ => {}
        }
        Ok(())
    });
    if surveyed.is_err() || extents[0].least > extents[0].greatest {
        return BoundingBox::EMPTY;
    }
    let degrees =
        |axis: usize, stored: i64| (offsets[axis] + granularity * i128::from(stored)) as f64 / 1e9;
    let corner = |edge: fn(Extent) -> i64| {
        Point::from_degrees(degrees(0, edge(extents[0])), degrees(1, edge(extents[1])))
    };
    let Some((min, max)) = corner(|extent| extent.least).zip(corner(|extent| extent.greatest))
    else {
        if !is_history {
            report(
                rules::COORDINATE,
                block,
                "a node of the block is off the globe",
            );
        }
        return BoundingBox::EMPTY;
    };
    BoundingBox { min, max }
}

/// Of latitudes or longitudes, as they are stored.
#[derive(Clone, Copy)]
struct Extent {
    least: i64,
    greatest: i64,
}

impl Extent {
    const EMPTY: Self = Extent {
        least: i64::MAX,
        greatest: i64::MIN,
    };
}

fn group(group: &[u8], extents: &mut [Extent; 2]) -> Checked {
    proto::fields(group, |nodes| {
        if nodes.number > 2 {
            return Ok(());
        }
        // A plain node reads like dense nodes of which there is one.
        let mut sums = [0_i64; 2];
        proto::fields(nodes.bytes()?, |field| {
            let Some(axis) = [8, 9].iter().position(|&number| number == field.number) else {
                return Ok(());
            };
            field.numbers(|delta| {
                let (sum, Extent { least, greatest }) =
                    (sums[axis].wrapping_add(zigzag(delta)), extents[axis]);
                (sums[axis], extents[axis]) = (
                    sum,
                    Extent {
                        least: least.min(sum),
                        greatest: greatest.max(sum),
                    },
                );
            })
        })
    })
}
