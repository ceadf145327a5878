//! Node locations by id, at 4 to 7 bytes a node however sparse, large or negative the ids are.
//!
//! Nodes are kept in pages of 64. A page stores ids and coordinates as offsets from its lowest, in as many bits as
//! its widest needs, so any entry can be read without decoding the others. Everything but 80 bytes for each chunk
//! of 8,000 nodes lives in the spool.

use crate::error::Result;
use crate::geometry::{BoundingBox, Point};
use crate::store::chunks::{Chunk, Contents, Directory, merged};
use crate::store::spool::Spool;

const PAGE_NODES: usize = 64;
const PAGE_HEAD: usize = 12;
const MERGED_CHUNK_NODES: usize = 8192;
const RECENT_PAGES: usize = 1024;

/// Entries are read and written as 16 bytes, so a chunk ends in this much padding.
const WORD: usize = 16;

/// Packs the nodes of one block. Of two with one id, the later counts.
pub(super) fn chunk(
    nodes: &mut Vec<(i64, Point)>,
    sequence: u64,
    spool: &Spool,
) -> Result<Option<Chunk>> {
    if !nodes.is_sorted_by(|a, b| a.0 < b.0) {
        nodes.reverse();
        nodes.sort_by_key(|node| node.0);
        nodes.dedup_by_key(|node| node.0);
    }
    let (Some(&(first, _)), Some(&(last, _))) = (nodes.first(), nodes.last()) else {
        return Ok(None);
    };
    // The heads stand together at the front, where they stay in cache, so a look-up waits for memory only once.
    let mut data = Vec::with_capacity(8 * nodes.len());
    data.resize(nodes.len().div_ceil(PAGE_NODES) * PAGE_HEAD, 0);
    let pages: Vec<_> = nodes
        .chunks(PAGE_NODES)
        .enumerate()
        .map(|(index, page)| (page[0].0, write_page(&mut data, index, page)))
        .collect();
    data.extend([0; WORD]);
    let contents = Contents::write(pages.iter().copied());
    let bytes = spool.keep_parts(
        contents.len() + data.len(),
        [&contents[..], &data].into_iter(),
    )?;
    Ok(Some(Chunk {
        first,
        last,
        len: pages.len(),
        has_repeats: false,
        sequence,
        bytes,
    }))
}

/// Returns the offset of the page's entries.
fn write_page(out: &mut Vec<u8>, page: usize, nodes: &[(i64, Point)]) -> usize {
    let bounds = nodes.iter().fold(BoundingBox::EMPTY, |all, &(_, at)| {
        all.union(BoundingBox { min: at, max: at })
    });
    // How many ids were passed over before this node: none at all in a run of consecutive ids.
    let gap = |index: usize| nodes[index].0.abs_diff(nodes[0].0) - index as u64;
    let bits = |value: u64| (u64::BITS - value.leading_zeros()) as u8;
    let gap_bits = bits(gap(nodes.len() - 1));
    let lat_bits = bits(bounds.max.lat.abs_diff(bounds.min.lat).into());
    let stride =
        (gap_bits + lat_bits + bits(bounds.max.lon.abs_diff(bounds.min.lon).into())).div_ceil(8);
    let start = out.len();
    let head = [
        bounds.min.lat.to_le_bytes(),
        bounds.min.lon.to_le_bytes(),
        [nodes.len() as u8, gap_bits, lat_bits, stride],
    ];
    out[page * PAGE_HEAD..][..PAGE_HEAD].copy_from_slice(head.as_flattened());
    let end = out.len() + nodes.len() * usize::from(stride);
    out.resize(end + WORD, 0);
    for (index, &(_, at)) in nodes.iter().enumerate() {
        let position = u64::from(at.lon.abs_diff(bounds.min.lon)) << lat_bits
            | u64::from(at.lat.abs_diff(bounds.min.lat));
        let entry = u128::from(position) << gap_bits | u128::from(gap(index));
        out[start + index * usize::from(stride)..][..WORD].copy_from_slice(&entry.to_le_bytes());
    }
    out.truncate(end);
    start
}

#[derive(Clone, Copy, Default)]
struct Page<'s> {
    first: i64,
    /// How many ids from the first belong to no other page. Zero for no page.
    span: u64,
    len: usize,
    corner: Point,
    gap_bits: u32,
    lat_bits: u32,
    position_bits: u32,
    stride: usize,
    entries: &'s [u8],
}

impl<'s> Page<'s> {
    #[inline]
    fn read(chunk: &Chunk, contents: &Contents<'s>, index: usize) -> Self {
        let (head, entries) = (
            &contents.data.as_chunks::<PAGE_HEAD>().0[index],
            contents.data_from(index),
        );
        let [a, b, c, d, e, f, g, h, len, gap_bits, lat_bits, stride] = *head;
        let first = contents.id(index);
        let last = if index + 1 < chunk.len {
            contents.id(index + 1) - 1
        } else {
            chunk.last
        };
        Page {
            first,
            span: last.abs_diff(first).saturating_add(1),
            len: len.into(),
            corner: Point::new(
                i32::from_le_bytes([a, b, c, d]),
                i32::from_le_bytes([e, f, g, h]),
            ),
            gap_bits: gap_bits.into(),
            lat_bits: lat_bits.into(),
            position_bits: u32::from(8 * stride - gap_bits),
            stride: stride.into(),
            entries,
        }
    }

    #[inline]
    fn entry(&self, index: usize) -> u128 {
        u128::from_le_bytes(
            *self.entries[index * self.stride..]
                .first_chunk()
                .expect("a chunk is padded"),
        )
    }

    /// Of an entry's id from the page's first.
    #[inline]
    fn distance(&self, index: usize) -> u64 {
        low_bits(self.entry(index) as u64, self.gap_bits) + index as u64
    }

    #[inline]
    fn position(&self, index: usize) -> Point {
        let bits = low_bits(
            (self.entry(index) >> self.gap_bits) as u64,
            self.position_bits,
        );
        Point::new(
            self.corner.lat + low_bits(bits, self.lat_bits) as i32,
            self.corner.lon + (bits >> self.lat_bits) as i32,
        )
    }

    /// The index of the last entry that is at most `distance` from the first.
    #[inline]
    fn search(&self, distance: u64) -> usize {
        let (mut low, mut size) = (0, self.len);
        while size > 1 {
            let half = size / 2;
            low = std::hint::select_unpredictable(
                self.distance(low + half) <= distance,
                low + half,
                low,
            );
            size -= half;
        }
        low
    }
}

#[inline]
fn low_bits(value: u64, bits: u32) -> u64 {
    value & !u64::MAX.unbounded_shl(bits)
}

#[derive(Default)]
pub(in crate::encode::map) struct Locations(Directory);

impl Locations {
    pub fn new(chunks: Vec<Chunk>, spool: &Spool) -> Result<Self> {
        let merge = |group: &[Chunk], out: &mut Vec<Chunk>| {
            let mut nodes: Vec<(i64, Point)> = Vec::new();
            for node in merged(group.iter().map(nodes_of)) {
                if nodes.pop_if(|earlier| earlier.0 == node.0).is_none()
                    && nodes.len() >= MERGED_CHUNK_NODES
                {
                    out.extend(chunk(&mut nodes, 0, spool)?);
                    nodes.clear();
                }
                nodes.push(node);
            }
            out.extend(chunk(&mut nodes, 0, spool)?);
            Ok(())
        };
        Directory::new(chunks, merge).map(Locations)
    }

    /// For one look-up. A cursor is quicker for many.
    pub fn get(&self, id: i64) -> Option<Point> {
        let page = self.page(id)?;
        let index = page.search(id.abs_diff(page.first));
        (page.distance(index) == id.abs_diff(page.first)).then(|| page.position(index))
    }

    #[inline]
    fn page(&self, id: i64) -> Option<Page<'_>> {
        let chunk = self.0.find(id)?;
        let contents = Contents::read(&chunk.bytes, chunk.len);
        Some(Page::read(
            chunk,
            &contents,
            contents.partition_point(|first| first <= id) - 1,
        ))
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor {
            locations: self,
            page: Page::default(),
            recent: vec![Page::default(); RECENT_PAGES],
            index: 0,
            distance: 0,
        }
    }
}

fn nodes_of(chunk: &Chunk) -> impl Iterator<Item = (i64, Point)> {
    let contents = Contents::read(&chunk.bytes, chunk.len);
    (0..chunk.len)
        .map(move |index| Page::read(chunk, &contents, index))
        .flat_map(|page| {
            (0..page.len).map(move |index| {
                (
                    page.first.wrapping_add_unsigned(page.distance(index)),
                    page.position(index),
                )
            })
        })
}

/// Remembers where it found the last node, because the next node of a way is mostly its neighbour, and the pages
/// that it has been to lately, because neighbouring ways share nodes.
pub(in crate::encode::map) struct Cursor<'s> {
    locations: &'s Locations,
    page: Page<'s>,
    recent: Vec<Page<'s>>,
    index: usize,
    distance: u64,
}

impl Cursor<'_> {
    #[inline(never)]
    fn turn_to(&mut self, id: i64) -> Option<()> {
        let recent = &mut self.recent
            [((id as u64 >> 5).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % RECENT_PAGES];
        if id.wrapping_sub(recent.first) as u64 >= recent.span {
            *recent = self.locations.page(id)?;
        }
        (self.page, self.index, self.distance) = (*recent, 0, 0);
        Some(())
    }

    #[inline(always)]
    pub fn get(&mut self, id: i64) -> Option<Point> {
        if id.wrapping_sub(self.page.first) as u64 >= self.page.span {
            self.turn_to(id)?;
        }
        let distance = id.wrapping_sub(self.page.first) as u64;
        if self.page.gap_bits == 0 {
            return (distance < self.page.len as u64)
                .then(|| self.page.position(distance as usize));
        }
        self.find(distance)
    }

    fn find(&mut self, distance: u64) -> Option<Point> {
        // Where the node is if no id between it and the last one is missing.
        let guess = self
            .index
            .wrapping_add(distance.wrapping_sub(self.distance) as usize);
        let is_there = guess < self.page.len && self.page.distance(guess) == distance;
        self.index = if is_there {
            guess
        } else {
            self.page.search(distance)
        };
        self.distance = self.page.distance(self.index);
        (self.distance == distance).then(|| self.page.position(self.index))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]
        #[test]
        fn any_ids_in_any_order_are_found_and_the_later_wins(
            blocks in prop::collection::vec(prop::collection::vec((
                prop_oneof![-300..300i64, any::<i64>(), Just(i64::MIN), Just(i64::MAX)],
                -90_000_000..90_000_000,
                -180_000_000..180_000_000,
            ), 0..200), 1..5)
        ) {
            let spool = Spool::new(1000, std::env::temp_dir());
            let (mut expected, mut chunks) = (BTreeMap::new(), Vec::new());
            for (block, sequence) in blocks.iter().zip(0..) {
                let mut nodes: Vec<_> = block.iter().map(|&(id, lat, lon)| (id, Point::new(lat, lon))).collect();
                expected.extend(nodes.iter().copied());
                chunks.extend(chunk(&mut nodes, sequence, &spool).unwrap());
            }
            let locations = Locations::new(chunks, &spool).unwrap();
            let mut cursor = locations.cursor();
            for id in expected.keys().copied().chain(-310..310).chain([i64::MAX, i64::MIN]) {
                prop_assert_eq!([cursor.get(id), locations.get(id)], [expected.get(&id).copied(); 2]);
            }
        }
    }
}
