//! The byte layout of what one stage hands to the next. Only this build reads it, so it is trusted.

use crate::geometry::{Point, Role, Shape};

pub(super) use crate::format::mapsforge::vbe::{put_string, put_unsigned};

#[inline]
pub(super) fn put_signed(out: &mut Vec<u8>, value: i64) {
    put_unsigned(out, (value << 1 ^ value >> 63) as u64);
}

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

/// Takes fields off the front of a record.
#[derive(Clone, Copy)]
pub(super) struct Fields<'r>(pub &'r [u8]);

impl<'r> Fields<'r> {
    #[inline]
    pub fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    #[inline]
    pub fn take(&mut self, len: usize) -> &'r [u8] {
        let (taken, rest) = self.0.split_at(len);
        self.0 = rest;
        taken
    }

    #[inline]
    pub fn unsigned(&mut self) -> u64 {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.byte();
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return value;
            }
            shift += 7;
        }
    }

    #[inline]
    pub fn signed(&mut self) -> i64 {
        let value = self.unsigned();
        (value >> 1) as i64 ^ -((value & 1) as i64)
    }

    #[inline]
    pub fn sized(&mut self) -> &'r [u8] {
        let len = self.unsigned() as usize;
        self.take(len)
    }

    pub fn string(&mut self) -> &'r str {
        std::str::from_utf8(self.sized()).expect("it was written from a string")
    }

    /// Adds the paths that fill the rest of the record to `shape`.
    pub fn shape(mut self, shape: &mut Shape) {
        while !self.0.is_empty() {
            let (head, mut point) = (self.unsigned(), Point::default());
            for _ in 0..head >> 1 {
                point = Point::new(
                    point.lat + self.signed() as i32,
                    point.lon + self.signed() as i32,
                );
                shape.push(point);
            }
            shape.end_path(if head & 1 == 1 {
                Role::Hole
            } else {
                Role::Outer
            });
        }
    }
}
