//! Shapes in the records that one stage of a build hands to the next.

use crate::geometry::{Point, Role, Shape};
pub(super) use crate::store::codec::{Fields, put_signed, put_string, put_unsigned};

pub(super) fn put_shape(out: &mut Vec<u8>, shape: &Shape) {
    for (path, role) in shape.paths_with_roles() {
        put_unsigned(
            out,
            (path.len() as u64) << 1 | u64::from(role == Role::Hole),
        );
        let mut previous = Point::default();
        for &point in path {
            put_signed(out, (point.lat - previous.lat).into());
            put_signed(out, (point.lon - previous.lon).into());
            previous = point;
        }
    }
}

/// Adds the paths that fill the rest of a record to `shape`.
pub(super) fn read_shape(mut fields: Fields<'_>, shape: &mut Shape) {
    while !fields.is_empty() {
        let len_and_role = fields.unsigned();
        let mut point = Point::default();
        for _ in 0..len_and_role >> 1 {
            point.lat += fields.signed() as i32;
            point.lon += fields.signed() as i32;
            shape.push(point);
        }
        let is_hole = len_and_role & 1 == 1;
        shape.end_path(if is_hole { Role::Hole } else { Role::Outer });
    }
}
