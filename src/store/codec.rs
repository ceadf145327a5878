//! The byte layout of what one stage of a build hands to the next. Only the same build reads it, so
//! it is trusted.

#[inline]
pub(crate) fn put_unsigned(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
pub(crate) fn put_signed(out: &mut Vec<u8>, value: i64) {
    put_unsigned(out, (value << 1 ^ value >> 63) as u64);
}

/// As [`put_signed`], for numbers whose lengths the processor cannot predict.
#[inline]
pub(crate) fn put_all_signed(out: &mut Vec<u8>, values: impl ExactSizeIterator<Item = i64>) {
    const CONTINUATION_BITS: u64 = 0x8080_8080_8080_8080;
    out.reserve(10 * values.len());
    for value in values {
        let bits = (value << 1 ^ value >> 63) as u64;
        if bits >> 56 != 0 {
            put_unsigned(out, bits);
            continue;
        }
        // Open gaps between the groups of seven bits: in the middle, in each half, in each quarter.
        let halves = (bits & 0x0fff_ffff) | (bits & 0x00ff_ffff_f000_0000) << 4;
        let quarters = (halves & 0x0000_3fff_0000_3fff) | (halves & 0x0fff_c000_0fff_c000) << 2;
        let groups = (quarters & 0x007f_007f_007f_007f) | (quarters & 0x3f80_3f80_3f80_3f80) << 1;
        let last = (groups | 1).ilog2() as usize / 8;
        let word = groups | CONTINUATION_BITS & ((1 << (8 * last)) - 1);

        let end = out.len() + last + 1;
        out.extend_from_slice(&word.to_le_bytes());
        out.truncate(end);
    }
}

/// Bytes with their length before them.
#[inline]
pub(crate) fn put_sized(out: &mut Vec<u8>, bytes: &[u8]) {
    put_unsigned(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

#[inline]
pub(crate) fn put_string(out: &mut Vec<u8>, text: &str) {
    put_sized(out, text.as_bytes());
}

/// Takes fields off the front of a record.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'r>(pub &'r [u8]);

impl<'r> Fields<'r> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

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
        if let [only @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return (*only).into();
        }
        let mut value = 0;
        let mut shift = 0;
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

    #[inline]
    pub fn string(&mut self) -> &'r str {
        str::from_utf8(self.sized()).expect("it was written from a string")
    }
}

#[test]
fn many_numbers_are_written_as_each_is_alone() {
    let values = (0..63).flat_map(|bit| [1_i64 << bit, (1 << bit) - 1, -(1 << bit)]);
    let values: Vec<_> = values.chain([i64::MIN, i64::MAX]).collect();
    let mut alone = Vec::new();
    for &value in &values {
        put_signed(&mut alone, value);
    }
    let mut together = Vec::new();
    put_all_signed(&mut together, values.into_iter());
    assert_eq!(together, alone);
}
