//! Node positions by id, at 5 to 8 bytes a node however sparse, large or negative the ids are.
//!
//! Nodes are kept in pages of 64. A page stores ids and coordinates as offsets from its lowest, in
//! as many bytes as its widest needs, so any entry can be read without decoding the others.
//!
//! A chunk holds its contents, the heads of its pages, their entries, and last the version and
//! form of each node, which only merging reads. All but 80 bytes of it lives in the spool.

use crate::error::Result;
use crate::geometry::{BoundingBox, Point};
use crate::ingest::osm::{Node, NodeForm, NodeId, Version};
use crate::store::chunks::{Chunk, Contents, Directory};
use crate::store::codec::{Fields, put_unsigned};
use crate::store::spool::{Spool, Stay};

const PAGE_NODES: usize = 64;

/// Numbers are read and written as 8 bytes, so this much padding follows the last.
const WORD: usize = 8;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct PageHead {
    /// The south-west corner of its nodes.
    corner: Point,
    len: u8,
    /// An entry starts with how many ids were passed over since the page's first: none at all in a
    /// run of consecutive ids. Then come the latitude and the longitude.
    gap_bytes: u8,
    lat_bits: u8,
    entry_bytes: u8,
}

const HEAD_BYTES: usize = size_of::<PageHead>();

pub(super) struct PackedNodes {
    pub chunk: Chunk,
    pub extent: BoundingBox,
    pub highest_version: Version,
}

/// Holds buffers between calls.
#[derive(Default)]
pub(super) struct NodePacker {
    contents: Vec<u8>,
    data: Vec<u8>,
    /// The first id of each page, and the offset of its entries.
    pages: Vec<(i64, usize)>,
}

impl NodePacker {
    /// The ids must ascend, without repeats.
    pub fn pack(
        &mut self,
        nodes: &[Node],
        sequence: u64,
        spool: &Spool,
    ) -> Result<Option<PackedNodes>> {
        let (Some(first), Some(last)) = (nodes.first(), nodes.last()) else {
            return Ok(None);
        };
        // The heads stand together, where they stay in cache, so a look-up waits for memory once.
        self.data.clear();
        self.data
            .resize(nodes.len().div_ceil(PAGE_NODES) * HEAD_BYTES, 0);
        self.pages.clear();
        let mut extent = BoundingBox::EMPTY;
        for page in nodes.chunks(PAGE_NODES) {
            extent = extent.union(self.write_page(page));
        }
        self.data.extend([0; WORD]);

        let mut highest_version = Version::default();
        for page in nodes.chunks(PAGE_NODES) {
            highest_version = highest_version.max(self.write_details(page));
        }

        Contents::write(self.pages.iter().copied(), &mut self.contents);
        let parts = [&self.contents[..], &self.data];
        let chunk = Chunk {
            first: first.id.0,
            last: last.id.0,
            len: self.pages.len(),
            has_repeats: false,
            sequence,
            bytes: spool.keep_parts(
                Stay::Short,
                self.contents.len() + self.data.len(),
                parts.into_iter(),
            )?,
        };
        Ok(Some(PackedNodes {
            chunk,
            extent,
            highest_version,
        }))
    }

    /// Returns the highest version.
    fn write_details(&mut self, nodes: &[Node]) -> Version {
        let highest = nodes
            .iter()
            .map(|node| node.version)
            .max()
            .unwrap_or_default();
        let detail = |node: &Node| u64::from(node.version.0) << 2 | node.form as u64;
        if highest.0 < 0x80 >> 2 {
            self.data
                .extend(nodes.iter().map(|node| detail(node) as u8));
        } else {
            for node in nodes {
                put_unsigned(&mut self.data, detail(node));
            }
        }
        highest
    }

    /// Returns the box around the nodes.
    fn write_page(&mut self, nodes: &[Node]) -> BoundingBox {
        let bounds = nodes.iter().fold(BoundingBox::EMPTY, |bounds, node| {
            bounds.union(BoundingBox::at(node.position))
        });
        let first_id = nodes[0].id.0;
        let gap = |index: usize| nodes[index].id.0.wrapping_sub(first_id) as u64 - index as u64;
        let bits = |value: u64| (u64::BITS - value.leading_zeros()) as u8;
        let gap_bytes = bits(gap(nodes.len() - 1)).div_ceil(8);
        let lat_bits = bits(bounds.max.lat.abs_diff(bounds.min.lat).into());
        let lon_bits = bits(bounds.max.lon.abs_diff(bounds.min.lon).into());
        let head = PageHead {
            corner: bounds.min,
            len: nodes.len() as u8,
            gap_bytes,
            lat_bits,
            entry_bytes: gap_bytes + (lat_bits + lon_bits).div_ceil(8),
        };
        self.data[self.pages.len() * HEAD_BYTES..][..HEAD_BYTES]
            .copy_from_slice(bytemuck::bytes_of(&head));

        let start = self.data.len();
        let entry_bytes = usize::from(head.entry_bytes);
        let end = start + nodes.len() * entry_bytes;
        self.data.resize(end + 2 * WORD, 0);
        let entries = &mut self.data[start..];
        for (index, node) in nodes.iter().enumerate() {
            let lat = u64::from((node.position.lat - bounds.min.lat) as u32);
            let lon = u64::from((node.position.lon - bounds.min.lon) as u32);
            let entry = &mut entries[index * entry_bytes..][..2 * WORD];
            entry[..WORD].copy_from_slice(&gap(index).to_le_bytes());
            entry[usize::from(gap_bytes).min(WORD)..][..WORD]
                .copy_from_slice(&(lon << lat_bits | lat).to_le_bytes());
        }
        self.data.truncate(end);
        self.pages.push((first_id, start));
        bounds
    }
}

#[derive(Clone, Copy)]
struct Page<'s> {
    first_id: i64,
    /// How many ids from the first belong to no other page. Zero for no page.
    span: u64,
    head: PageHead,
    gap_mask: u64,
    position_mask: u64,
    entries: &'s [u8],
}

impl<'s> Page<'s> {
    fn none() -> Self {
        Page {
            first_id: 0,
            span: 0,
            head: bytemuck::Zeroable::zeroed(),
            gap_mask: 0,
            position_mask: 0,
            entries: &[],
        }
    }

    #[inline]
    fn read(chunk: &Chunk, contents: &Contents<'s>, index: usize) -> Self {
        let first_id = contents.id(index);
        let last_id = if index + 1 < chunk.len {
            contents.id(index + 1) - 1
        } else {
            chunk.last
        };
        let head: PageHead =
            bytemuck::pod_read_unaligned(&contents.data[index * HEAD_BYTES..][..HEAD_BYTES]);
        let mask = |bytes: u8| !u64::MAX.unbounded_shl(8 * u32::from(bytes));
        Page {
            first_id,
            span: last_id.abs_diff(first_id).saturating_add(1),
            head,
            gap_mask: mask(head.gap_bytes),
            position_mask: mask(head.entry_bytes - head.gap_bytes),
            entries: contents.data_from(index),
        }
    }

    #[inline]
    fn len(&self) -> usize {
        self.head.len.into()
    }

    #[inline]
    fn word(&self, index: usize, offset: u8) -> u64 {
        let start = index * usize::from(self.head.entry_bytes) + usize::from(offset);
        u64::from_le_bytes(
            *self.entries[start..]
                .first_chunk()
                .expect("a chunk is padded"),
        )
    }

    /// Of an entry's id from the page's first.
    #[inline]
    fn distance(&self, index: usize) -> u64 {
        (self.word(index, 0) & self.gap_mask) + index as u64
    }

    #[inline]
    fn position(&self, index: usize) -> Point {
        let head = self.head;
        let bits = self.word(index, head.gap_bytes) & self.position_mask;
        Point::new(
            head.corner.lat + (bits & ((1 << head.lat_bits) - 1)) as i32,
            head.corner.lon + (bits >> head.lat_bits) as i32,
        )
    }

    /// The index of the last entry that is at most `distance` from the first.
    #[inline]
    fn search(&self, distance: u64) -> usize {
        let mut low = 0;
        let mut size = self.len();
        while size > 1 {
            let half = size / 2;
            let is_beyond = self.distance(low + half) <= distance;
            low = std::hint::select_unpredictable(is_beyond, low + half, low);
            size -= half;
        }
        low
    }
}

/// Every node of a chunk, in order.
pub(super) fn nodes_of(chunk: &Chunk) -> impl Iterator<Item = Node> {
    let contents = chunk.contents();
    let last_page = Page::read(chunk, &contents, chunk.len - 1);
    let last_entries = last_page.len() * usize::from(last_page.head.entry_bytes);
    let mut details = Fields(&last_page.entries[last_entries + WORD..]);

    let pages = (0..chunk.len).map(move |index| Page::read(chunk, &contents, index));
    let entries = pages.flat_map(|page| (0..page.len()).map(move |index| (page, index)));
    entries.map(move |(page, index)| {
        let version_and_form = details.unsigned();
        Node {
            id: NodeId(page.first_id.wrapping_add_unsigned(page.distance(index))),
            position: page.position(index),
            version: Version((version_and_form >> 2) as u32),
            form: [NodeForm::OnWay, NodeForm::Untagged, NodeForm::Tagged]
                [version_and_form as usize & 3],
        }
    })
}

/// The nodes of one id space.
pub(super) struct NodeStore(pub Directory);

impl NodeStore {
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor {
            directory: &self.0,
            chunk: None,
            page: Page::none(),
            index: 0,
            distance: 0,
        }
    }
}

/// Looks nodes up, and is quick if each id is near the one before.
pub(super) struct Cursor<'s> {
    directory: &'s Directory,
    chunk: Option<(&'s Chunk, Contents<'s>)>,
    page: Page<'s>,
    /// The entry that was found last, and its distance from the page's first.
    index: usize,
    distance: u64,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn get(&mut self, NodeId(id): NodeId) -> Option<Point> {
        if id.wrapping_sub(self.page.first_id) as u64 >= self.page.span {
            self.turn_to(id)?;
        }
        let distance = id.wrapping_sub(self.page.first_id) as u64;
        if self.page.head.gap_bytes == 0 {
            let is_there = distance < self.page.len() as u64;
            return is_there.then(|| self.page.position(distance as usize));
        }
        self.find(distance)
    }

    fn turn_to(&mut self, id: i64) -> Option<()> {
        let (chunk, contents) = match self.chunk {
            Some(current) if (current.0.first..=current.0.last).contains(&id) => current,
            _ => {
                let chunk = &self.directory.chunks[self.directory.index_of(id)?];
                *self.chunk.insert((chunk, chunk.contents()))
            }
        };
        let page = contents.partition_point(|first_id| first_id <= id) - 1;
        self.page = Page::read(chunk, &contents, page);
        self.index = 0;
        self.distance = 0;
        Some(())
    }

    #[inline(always)]
    fn find(&mut self, distance: u64) -> Option<Point> {
        // Where the node is if no id between it and the last one is missing.
        let step = distance.wrapping_sub(self.distance) as usize;
        let guess = self.index.wrapping_add(step);
        let is_right = guess < self.page.len() && self.page.distance(guess) == distance;
        if is_right {
            self.index = guess;
            self.distance = distance;
        } else {
            self.index = self.page.search(distance);
            self.distance = self.page.distance(self.index);
        }
        (self.distance == distance).then(|| self.page.position(self.index))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::assemble::InputId;
    use crate::assemble::merge::{self, RetiredPois};

    fn any_node() -> impl Strategy<Value = Node> {
        let id = prop_oneof![-300..300i64, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
        let position = (-90_000_000..90_000_000, -180_000_000..180_000_000);
        (id, position, 0..3_u32).prop_map(|(id, (lat, lon), version)| Node {
            id: NodeId(id),
            position: Point::new(lat, lon),
            version: Version(version * 1000),
            form: NodeForm::Untagged,
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]
        #[test]
        fn any_ids_are_found_at_their_highest_version_and_a_tie_goes_to_the_later(
            blocks in prop::collection::vec(prop::collection::vec(any_node(), 0..200), 1..5)
        ) {
            let spool = Spool::new(1000, std::env::temp_dir());
            let mut expected = BTreeMap::<NodeId, Node>::new();
            let mut chunks = Vec::new();
            let mut retired = RetiredPois::default();
            for (mut nodes, sequence) in blocks.into_iter().zip(0..) {
                for node in &nodes {
                    if expected.get(&node.id).is_none_or(|old| old.version <= node.version) {
                        expected.insert(node.id, *node);
                    }
                }
                merge::sort_nodes_of_block(&mut nodes, InputId(0), &mut retired);
                let packed = NodePacker::default().pack(&nodes, sequence, &spool).unwrap();
                chunks.extend(packed.map(|packed| packed.chunk));
            }

            let store = merge::nodes(chunks, &spool, &mut retired).unwrap();
            let mut cursor = store.cursor();
            let others = (-310..310).chain([i64::MAX, i64::MIN]).map(NodeId);
            for id in expected.keys().copied().chain(others) {
                prop_assert_eq!(cursor.get(id), expected.get(&id).map(|node| node.position));
            }
        }
    }
}
