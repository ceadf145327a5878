//! Encodes a feature for every tile that shows it, straight into the sort buffer.

use std::sync::Arc;

use super::key::{RecordKey, Slot};
use super::tiler::Sorters;
use super::{Cover, Feature, Lattice, Partitioner, generalise, split};
use crate::assemble::Origin;
use crate::encode::map::DeltaEncoding;
use crate::encode::map::describe::Description;
use crate::encode::map::ledger::Ledger;
use crate::encode::map::target::{Target, TargetId};
use crate::encode::map::topics::SPLIT;
use crate::error::Result;
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::write::{self, PoiView, WayView};
use crate::format::mapsforge::{Encoding, TileId};
use crate::geometry::index::ShapeIndex;
use crate::geometry::ring::{is_closed, rectangle};
use crate::geometry::simplify::Simplifier;
use crate::geometry::{BoundingBox, Figure, Point, Shape};
use crate::notice::Listing;
use crate::store::sorter::SortBuffer;

/// A signature has room for 18 characters of an id.
const DEBUG_ID_MODULUS: i64 = 100_000_000_000_000_000;

#[derive(Clone, Copy)]
pub(in crate::encode::map) struct SubFileTile {
    pub sub_file: usize,
    pub tile: TileId,
}

/// The part of a feature that lies in one tile, and where it goes.
#[derive(Clone, Copy)]
pub(super) struct Piece<'p> {
    pub target: &'p Target<'p>,
    pub lattice: &'p Lattice,
    pub tile: TileId,
    pub key: RecordKey,
    pub feature: &'p Feature<'p>,
    pub shape: &'p Shape,
    /// Around `shape`.
    pub bounds: BoundingBox,
}

impl<'p> Piece<'p> {
    /// The whole feature, in one tile.
    #[inline]
    pub fn new(target: &'p Target<'p>, feature: &'p Feature<'p>, place: SubFileTile) -> Self {
        let SubFileTile { sub_file, tile } = place;
        let lattice = &target.lattices()[sub_file];
        let position = lattice.grid.position(tile);
        let first_zoom = feature.description.style.zoom.unwrap_or(0);
        let key = RecordKey {
            target: target.id,
            slot: Slot {
                sub_file,
                position: position.expect("the tile comes from this lattice"),
            },
            zoom: first_zoom.clamp(lattice.interval.min, lattice.interval.max),
            origin: feature.origin,
            is_open_sea: false,
        };
        Piece {
            target,
            lattice,
            tile,
            key,
            feature,
            shape: feature.shape,
            bounds: feature.bounds,
        }
    }

    #[inline]
    fn with_shape(self, shape: &'p Shape) -> Self {
        Piece {
            shape,
            bounds: shape.bounds(),
            ..self
        }
    }

    fn is_to_be_simplified(&self) -> bool {
        self.lattice.interval.base <= self.target.settings.simplification_max_zoom
            && !self.feature.is_simplified
    }

    fn is_generalised(&self) -> bool {
        self.target.style.generalise
            && self.is_to_be_simplified()
            && self.lattice.interval.max < generalise::FIRST_EXACT_ZOOM
    }
}

/// One thread's buffers.
pub(in crate::encode::map) struct Emitter<'t> {
    targets: &'t [Target<'t>],
    sorters: Arc<Sorters<'t>>,
    pub ledger: Ledger,
    records: SortBuffer,
    loose_lines: SortBuffer,
    partitioner: Partitioner,
    simplifier: Simplifier,
    simplified: Shape,
}

impl<'t> Emitter<'t> {
    pub(super) fn new(
        targets: &'t [Target<'t>],
        sorters: Arc<Sorters<'t>>,
        listing: Listing,
    ) -> Self {
        Emitter {
            targets,
            sorters,
            ledger: Ledger::new(listing),
            records: SortBuffer::default(),
            loose_lines: SortBuffer::default(),
            partitioner: Partitioner::default(),
            simplifier: Simplifier::default(),
            simplified: Shape::default(),
        }
    }

    #[inline]
    pub fn target(&self, id: TargetId) -> &'t Target<'t> {
        &self.targets[id.index()]
    }

    /// Hands over what is buffered.
    pub(super) fn finish(mut self) -> Result<Ledger> {
        self.sorters.records.flush(&mut self.records)?;
        self.sorters.loose_lines.flush(&mut self.loose_lines)?;
        Ok(self.ledger)
    }

    /// Returns whether any tile has it.
    pub fn poi(
        &mut self,
        target: &Target<'_>,
        origin: Origin,
        position: Point,
        description: &Description<'_>,
    ) -> Result<bool> {
        let poi = PoiView {
            debug_id: debug_id(target, origin),
            position,
            layer: description.layer,
            tags: &description.tags,
            name: description.name.as_deref(),
            house_number: description.house_number.as_deref(),
            elevation: description.elevation,
            reserved_flags: 0,
        };
        let mut is_placed = false;
        for (sub_file, lattice) in sub_files(target, description) {
            let tile = TileId::containing(position, lattice.interval.base);
            let Some(position) = lattice.grid.position(tile) else {
                continue;
            };
            let key = RecordKey {
                target: target.id,
                slot: Slot { sub_file, position },
                zoom: description
                    .style
                    .zoom
                    .unwrap_or(0)
                    .max(lattice.interval.min),
                origin,
                is_open_sea: false,
            };
            let encode = |out: &mut Vec<u8>| write::poi_view(out, &poi, lattice.origin(tile));
            self.sorters
                .records
                .push(&mut self.records, key.pack(), encode)?;
            is_placed = true;
        }
        Ok(is_placed)
    }

    /// Returns whether any tile has a piece of it.
    pub fn way(&mut self, target: &Target<'_>, feature: &Feature<'_>) -> Result<bool> {
        let mut index = None;
        let mut is_placed = false;
        for (sub_file, _) in sub_files(target, feature.description) {
            is_placed |= self.way_in(target, feature, sub_file, &mut index)?;
        }
        Ok(is_placed)
    }

    /// Likewise for one sub-file. `index` is built on first use: most shapes lie in one tile and never need it.
    #[inline]
    pub fn way_in<'f>(
        &mut self,
        target: &Target<'_>,
        feature: &Feature<'f>,
        sub_file: usize,
        index: &mut Option<ShapeIndex<'f>>,
    ) -> Result<bool> {
        let lattice = &target.lattices()[sub_file];
        let Some(tiles) = lattice.tiles_near(feature.bounds) else {
            return Ok(false);
        };
        let tile = tiles.first;
        if tile == tiles.last && lattice.tile_frame(tile).covers(feature.bounds) {
            self.piece(Piece::new(target, feature, SubFileTile { sub_file, tile }))?;
            return Ok(true);
        }
        let index = index.get_or_insert_with(|| ShapeIndex::new(feature.shape));
        self.spread(target, feature, index, sub_file, tiles)
    }

    /// Cuts a feature into the tiles of one sub-file. Returns whether any has a piece.
    fn spread(
        &mut self,
        target: &Target<'_>,
        feature: &Feature<'_>,
        index: &ShapeIndex<'_>,
        sub_file: usize,
        tiles: TileGrid,
    ) -> Result<bool> {
        let lattice = &target.lattices()[sub_file];
        let is_clipped = match feature.figure {
            Figure::Area => target.settings.polygon_clipping,
            Figure::Line => target.settings.way_clipping,
        };
        let mut partitioner = std::mem::take(&mut self.partitioner);
        let mut is_placed = false;
        let mut put = |tile, shape: &Shape| {
            is_placed = true;
            let whole = Piece::new(target, feature, SubFileTile { sub_file, tile });
            self.piece(if is_clipped {
                whole.with_shape(shape)
            } else {
                whole
            })
        };

        partitioner.partition(index, feature.figure, lattice, tiles, |cover| match cover {
            Cover::Outside(_) => Ok(()),
            Cover::Inside(tiles) => tiles.tiles().try_for_each(|tile| {
                put(
                    tile,
                    &Shape::from_path(&rectangle(lattice.tile_frame(tile))),
                )
            }),
            Cover::Pieces(tile, pieces) => put(tile, pieces),
        })?;
        self.partitioner = partitioner;
        Ok(is_placed)
    }

    #[inline]
    fn piece(&mut self, piece: Piece<'_>) -> Result<()> {
        let can_be_joined = piece.is_generalised()
            && piece.feature.figure == Figure::Line
            && piece.feature.label.is_none()
            && !piece.shape.paths().any(is_closed);
        if !can_be_joined {
            return self.encode(piece);
        }
        let write = |out: &mut Vec<u8>| generalise::write_loose_line(out, &piece);
        self.sorters
            .loose_lines
            .push(&mut self.loose_lines, piece.key.pack(), write)
    }

    /// Writes the part of the sea or the land that lies in one tile.
    pub fn backdrop(
        &mut self,
        target: &Target<'_>,
        feature: &Feature<'_>,
        place: SubFileTile,
        is_open_sea: bool,
    ) -> Result<()> {
        if feature.shape.is_empty() {
            return Ok(());
        }
        let mut piece = Piece::new(target, feature, place);
        piece.key.is_open_sea = is_open_sea;
        self.encode(piece)
    }

    /// Simplifies a piece where its sub-file asks for that, and writes it.
    #[inline]
    pub(super) fn encode(&mut self, piece: Piece<'_>) -> Result<()> {
        if !piece.is_to_be_simplified() {
            return self.fit(piece);
        }
        let figure = piece.feature.figure;
        let pixel = piece.lattice.pixel(piece.bounds);
        let frame = piece.lattice.tile_frame(piece.tile);

        let mut visible = None;
        if figure == Figure::Area && piece.feature.label.is_none() && piece.is_generalised() {
            visible = generalise::without_specks(piece.shape, pixel, frame);
        }
        let shape = visible.as_ref().unwrap_or(piece.shape);
        let factor = piece.target.settings.simplification_factor;
        if factor == 0.0 {
            return self.fit(piece.with_shape(shape));
        }

        let mut simplified = std::mem::take(&mut self.simplified);
        self.simplifier
            .simplify(shape, figure, factor * pixel, frame, &mut simplified);
        self.fit(piece.with_shape(&simplified))?;
        self.simplified = simplified;
        Ok(())
    }

    /// Writes a piece in as many records, and with such points, as readers take.
    #[inline]
    fn fit(&mut self, piece: Piece<'_>) -> Result<()> {
        if piece.shape.is_empty() {
            return Ok(());
        }
        let figure = piece.feature.figure;
        let moved = split::off_the_edge(piece.shape, piece.bounds, figure);
        let mut piece = moved
            .as_ref()
            .map_or(piece, |moved| piece.with_shape(moved));

        let parts;
        if split::is_too_large(piece.shape) {
            parts = split::split(piece.shape, figure);
            piece = piece.with_shape(&parts);
            self.ledger
                .target(piece.target.id)
                .tally
                .note(SPLIT, piece.key.origin);
        }

        // The official reader misplaces the label of every block but the first.
        if piece.feature.label.is_some() && piece.shape.polygon_count() > 1 {
            for rings in piece.shape.polygons() {
                self.write(&piece.with_shape(&Shape::from_rings(rings)))?;
            }
        } else if !piece.shape.is_empty() {
            self.write(&piece)?;
        }
        Ok(())
    }

    fn write(&mut self, piece: &Piece<'_>) -> Result<()> {
        let Piece {
            target,
            lattice,
            tile,
            feature,
            shape,
            ..
        } = *piece;
        let sub_tiles = lattice.sub_tiles(tile, shape, piece.bounds, feature.figure);
        // An unclipped shape can leave the tile when it is simplified.
        if sub_tiles == 0 {
            return Ok(());
        }
        let description = feature.description;
        let way = WayView {
            debug_id: debug_id(target, feature.origin),
            sub_tiles,
            layer: description.layer,
            tags: &description.tags,
            name: description.name.as_deref(),
            house_number: description.house_number.as_deref(),
            reference: description.reference.as_deref(),
            label: feature.label,
            encoding: match target.settings.encoding {
                DeltaEncoding::Auto => write::shorter_encoding(shape),
                DeltaEncoding::Single => Encoding::SingleDelta,
                DeltaEncoding::Double => Encoding::DoubleDelta,
            },
            shape,
            needless_block_count: false,
            reserved_flags: 0,
        };
        let encode = |out: &mut Vec<u8>| write::way_view(out, &way, lattice.origin(tile));
        self.sorters
            .records
            .push(&mut self.records, piece.key.pack(), encode)
    }
}

/// The sub-files that show an object, each with its number.
#[inline]
fn sub_files<'a>(
    target: &'a Target<'_>,
    description: &Description<'_>,
) -> impl Iterator<Item = (usize, &'a Lattice)> + use<'a> {
    let zoom = description.style.zoom;
    let lattices = target.lattices().iter().enumerate();
    lattices.filter(move |(_, lattice)| zoom.is_some_and(|zoom| zoom <= lattice.interval.max))
}

#[inline]
fn debug_id(target: &Target<'_>, origin: Origin) -> Option<i64> {
    target
        .settings
        .debug_file
        .then(|| origin.id() % DEBUG_ID_MODULUS)
}
