//! Reads each input once, and keeps what the map needs in stores that are ordered by id.
//!
//! Which nodes and ways are needed is only known once the relations at the end of a file are read. Keeping them
//! all, packed, is cheaper than inflating the file a second time, and works for unsorted and streamed input too.

mod doubles;
mod locations;
mod records;
mod sift;
mod traits;
mod witnesses;

pub(super) use doubles::is_near;
pub(super) use locations::Cursor;
pub(super) use records::{InputId, PoiRecord, RelationRecord, WayRecord};

use self::doubles::{Copies, Kinship};
use self::locations::Locations;
use self::sift::{Harvest, Sieve};
use super::describe::Describer;
use super::tally::{Incident, Origin, Tally};
use super::{Input, Step};
use crate::error::Result;
use crate::geometry::BoundingBox;
use crate::ingest::osm::{self, Block, FileFacts, NodeId, RelationId, WayId};
use crate::progress::Progress;

use crate::store::pool::Pool;
use crate::store::source::Source;
use crate::store::spool::Spool;
use crate::store::table::Table;

pub(super) struct Gathered {
    /// One for each input, because inputs made by different tools may use the same ids for different nodes.
    pub locations: Vec<Locations>,
    pub pois: Table,
    /// All of them, selected or not.
    pub ways: Table,
    pub relations: Table,
    /// For each input: what it says about itself, and the box around its nodes.
    pub inputs: Vec<(FileFacts, BoundingBox)>,
    kinship: Kinship,
    /// For each input.
    pub kinds: Vec<Kinds>,
    pub coastlines: Vec<WayId>,
    /// A sample of the nodes that must be on land.
    pub witnesses: Vec<(InputId, NodeId)>,
    /// The same for towns and villages, which are too few to be noticed among the others.
    pub settlements: Vec<(InputId, NodeId)>,
    pub has_own_sea: bool,
    pub has_building_parts: bool,
    pub tally: Tally,
}

/// The kinds of object that an input has, selected or not.
#[derive(Clone, Copy, Default)]
pub(super) struct Kinds {
    pub ways: bool,
    pub relations: bool,
}

impl Gathered {
    /// Whether `lender` can be trusted to mean the same by an id as `borrower`. An extract has relations or shares
    /// objects with its neighbour. Generated files, such as contours, do neither, and number their objects as they like.
    pub fn lends(&self, lender: InputId, borrower: InputId) -> bool {
        self.kinds[usize::from(lender.0)].relations || self.kinship.holds(lender, borrower)
    }

    /// The box around all nodes.
    pub fn extent(&self) -> BoundingBox {
        self.inputs
            .iter()
            .fold(BoundingBox::EMPTY, |all, (_, extent)| all.union(*extent))
    }
}

pub(super) fn gather(
    inputs: &[(&Input, Source<'_>)],
    describer: &Describer,
    spool: &Spool,
    progress: &dyn Progress,
) -> Result<Gathered> {
    let (mut all, mut locations, mut facts) = (Harvest::default(), Vec::new(), Vec::new());
    let mut kinds = Vec::new();
    for ((input, source), number) in inputs.iter().zip(0..) {
        let sieves = Pool::default();
        let sift = |block_number: u32, block: &mut Block| {
            for step in &input.steps {
                if let Step::Transform(transform) = step {
                    transform.apply(block)?;
                }
            }
            let new_sieve = || Sieve::new(InputId(number), describer, spool);
            sieves.with(new_sieve, |sieve| sieve.sift(block_number, block))
        };
        let file = osm::read(source, progress, &sift)?;
        sieves
            .take_all()
            .into_iter()
            .for_each(|sieve| all.absorb(sieve.harvest));
        kinds.push(std::mem::take(&mut all.kinds));
        all.tally
            .add(Incident::ForeignBlob, file.foreign_blobs, &[]);
        facts.push((file, all.extent.take().unwrap_or(BoundingBox::EMPTY)));
        locations.push(Locations::new(std::mem::take(&mut all.locations), spool)?);
    }
    let Harvest {
        pois,
        ways,
        relations,
        mut coastlines,
        witnesses,
        mut tally,
        ..
    } = all;
    let mut kinship = Kinship::none(inputs.len());
    let mut table =
        |chunks, origin: fn(i64) -> Origin, remove_doubles: &dyn Fn(&mut Copies<'_, '_>)| {
            Table::new(chunks, spool, |id, records| {
                remove_doubles(&mut Copies {
                    origin: origin(id),
                    records,
                    tally: &mut tally,
                    kinship: &mut kinship,
                })
            })
        };
    let pois = table(pois, |id| Origin::Node(NodeId(id)), &doubles::of_pois)?;
    let ways = table(ways, |id| Origin::Way(WayId(id)), &|copies| {
        doubles::of_ways(copies, &locations)
    })?;
    let relations = table(
        relations,
        |id| Origin::Relation(RelationId(id)),
        &|copies| doubles::of_relations(copies, &ways),
    )?;
    coastlines.sort_unstable();
    coastlines.dedup();
    Ok(Gathered {
        pois,
        ways,
        relations,
        kinship,
        kinds,
        locations,
        inputs: facts,
        coastlines,
        witnesses: witnesses.into_nodes(),
        settlements: all.settlements.into_nodes(),
        has_own_sea: all.has_own_sea,
        has_building_parts: all.has_building_parts,
        tally,
    })
}
