//! Encodes a feature for every tile that shows it, straight into the sort buffer.

use super::key::{RecordKey, Slot};
use super::{Cover, Lattice, Partitioner, generalise, split};
use crate::encode::map::describe::Description;
use crate::encode::map::tally::{Incident, Origin, Tally};
use crate::encode::map::{DeltaEncoding, Settings};
use crate::error::Result;
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::{Encoding, Poi, TileId, Way, write};
use crate::geometry::index::ShapeIndex;
use crate::geometry::ring::{is_closed, rectangle};
use crate::geometry::simplify::Simplifier;
use crate::geometry::{Figure, Point, Shape};
use crate::limits::mapsforge::TAG_TABLE_ENTRIES;
use crate::store::sorter::{SortBuffer, Sorter};

/// What all threads share.
pub(in crate::encode::map) struct Tiler<'a> {
    pub settings: &'a Settings,
    pub lattices: Vec<Lattice>,
    pub generalise: bool,
    pub records: Sorter<'a>,
    /// Lines of the low zoom levels, waiting to be joined.
    pub loose_lines: Sorter<'a>,
}

impl Tiler<'_> {
    pub(super) fn is_generalised(&self, lattice: &Lattice) -> bool {
        self.generalise
            && lattice.interval.base <= self.settings.simplification_max_zoom
            && lattice.interval.max < 14
    }
}

/// A line or an area, whole.
#[derive(Clone, Copy)]
pub(in crate::encode::map) struct Feature<'f> {
    pub origin: Origin,
    pub description: &'f Description<'f>,
    pub figure: Figure,
    pub shape: &'f Shape,
    pub label: Option<Point>,
}

/// What one thread has written.
pub(in crate::encode::map) struct Output {
    pub pois: u64,
    pub ways: u64,
    /// Records with each provisional tag id.
    pub poi_tag_uses: Vec<u64>,
    pub way_tag_uses: Vec<u64>,
    pub tally: Tally,
}

impl Default for Output {
    fn default() -> Self {
        let uses = || vec![0; TAG_TABLE_ENTRIES];
        Output {
            pois: 0,
            ways: 0,
            poi_tag_uses: uses(),
            way_tag_uses: uses(),
            tally: Tally::default(),
        }
    }
}

impl Output {
    pub fn absorb(&mut self, other: Output) {
        self.pois += other.pois;
        self.ways += other.ways;
        self.poi_tag_uses
            .iter_mut()
            .zip(other.poi_tag_uses)
            .for_each(|(own, other)| *own += other);
        self.way_tag_uses
            .iter_mut()
            .zip(other.way_tag_uses)
            .for_each(|(own, other)| *own += other);
        self.tally.absorb(other.tally);
    }
}

/// One thread's buffers.
pub(in crate::encode::map) struct Emitter<'a> {
    pub tiler: &'a Tiler<'a>,
    pub output: Output,
    records: SortBuffer,
    pub(super) loose_lines: SortBuffer,
    partitioner: Partitioner,
    simplifier: Simplifier,
    piece: Shape,
}

impl<'a> Emitter<'a> {
    pub fn new(tiler: &'a Tiler<'a>) -> Self {
        let (output, records, loose_lines, partitioner, simplifier, piece) = Default::default();
        Emitter {
            tiler,
            output,
            records,
            loose_lines,
            partitioner,
            simplifier,
            piece,
        }
    }

    /// Hands over what is buffered.
    pub fn finish(mut self) -> Result<Output> {
        self.tiler.records.flush(&mut self.records)?;
        self.tiler.loose_lines.flush(&mut self.loose_lines)?;
        Ok(self.output)
    }

    /// The sub-files that show an object, each with its number.
    fn sub_files(
        &self,
        description: &Description<'_>,
    ) -> impl Iterator<Item = (usize, &'a Lattice)> + use<'a> {
        let zoom = description.style.zoom;
        self.tiler
            .lattices
            .iter()
            .enumerate()
            .filter(move |(_, lattice)| zoom.is_some_and(|zoom| zoom <= lattice.interval.max))
    }

    fn debug_id(&self, origin: Origin) -> Option<i64> {
        // A signature has room for 18 characters of an id.
        self.tiler
            .settings
            .debug_file
            .then(|| origin.rank_and_id().1 % 100_000_000_000_000_000)
    }

    pub fn poi(
        &mut self,
        origin: Origin,
        position: Point,
        description: Description<'_>,
    ) -> Result<()> {
        let sub_files = self.sub_files(&description);
        let Description {
            style,
            layer,
            tags,
            name,
            house_number,
            elevation,
            ..
        } = description;
        let poi = Poi {
            debug_id: self.debug_id(origin),
            position,
            layer,
            tags,
            name,
            house_number,
            elevation,
            ..Poi::default()
        };
        let mut is_placed = None;
        for (sub_file, lattice) in sub_files {
            let tile = TileId::containing(position, lattice.interval.base);
            let position = lattice.grid.position(tile);
            *is_placed.get_or_insert(false) |= position.is_some();
            let Some(position) = position else { continue };
            let zoom = style.zoom.unwrap_or(0).max(lattice.interval.min);
            let key = RecordKey {
                slot: Slot { sub_file, position },
                zoom,
                origin,
                is_open_sea: false,
            };
            self.tiler
                .records
                .push(&mut self.records, key.pack(), |out| {
                    write::poi(out, &poi, lattice.origin(tile))
                })?;
            poi.tags
                .iter()
                .for_each(|tag| self.output.poi_tag_uses[usize::from(tag.id)] += 1);
        }
        self.output.pois += u64::from(is_placed == Some(true));
        if is_placed == Some(false) {
            self.output.tally.note(Incident::Outside, origin);
        }
        Ok(())
    }

    pub fn way(&mut self, feature: Feature<'_>) -> Result<()> {
        let (bounds, mut index, mut is_placed) = (feature.shape.bounds(), None, None);
        let mut record = self.record(&feature);
        for (sub_file, lattice) in self.sub_files(feature.description) {
            let tiles = lattice.tiles_near(bounds);
            let is_placed = is_placed.get_or_insert(false);
            match tiles {
                None => {}
                Some(TileGrid { first, last })
                    if first == last && lattice.tile_frame(first).covers(bounds) =>
                {
                    *is_placed = true;
                    self.piece(&feature, &mut record, (sub_file, first), feature.shape)?;
                }
                Some(tiles) => {
                    let index = index.get_or_insert_with(|| ShapeIndex::new(feature.shape));
                    *is_placed |= self.spread(&feature, &mut record, index, (sub_file, tiles))?;
                }
            }
        }
        self.output.ways += u64::from(is_placed == Some(true));
        if is_placed == Some(false) {
            self.output.tally.note(Incident::Outside, feature.origin);
        }
        Ok(())
    }

    /// Returns whether any tile has a piece.
    fn spread(
        &mut self,
        feature: &Feature<'_>,
        record: &mut Way<'_>,
        index: &ShapeIndex<'_>,
        (sub_file, tiles): (usize, TileGrid),
    ) -> Result<bool> {
        let (lattice, settings) = (&self.tiler.lattices[sub_file], self.tiler.settings);
        let is_clipped = if feature.figure == Figure::Area {
            settings.polygon_clipping
        } else {
            settings.way_clipping
        };
        let (mut partitioner, mut is_placed) = (std::mem::take(&mut self.partitioner), false);
        let mut put = |tile, pieces: &Shape| {
            is_placed = true;
            self.piece(
                feature,
                record,
                (sub_file, tile),
                if is_clipped { pieces } else { feature.shape },
            )
        };
        partitioner.partition(
            (index, feature.figure),
            (lattice, tiles),
            |cover| match cover {
                Cover::Outside(_) => Ok(()),
                Cover::Inside(tiles) => tiles.tiles().try_for_each(|tile| {
                    put(
                        tile,
                        &Shape::from_path(&rectangle(lattice.tile_frame(tile))),
                    )
                }),
                Cover::Pieces(tile, pieces) => put(tile, pieces),
            },
        )?;
        self.partitioner = partitioner;
        Ok(is_placed)
    }

    /// The parts of a feature's records that are the same in every tile.
    pub fn record<'f>(&self, feature: &Feature<'f>) -> Way<'f> {
        let Description {
            layer,
            tags,
            name,
            house_number,
            reference,
            ..
        } = feature.description;
        let [name, house_number, reference] =
            [name, house_number, reference].map(|text| text.as_deref().map(Into::into));
        let (debug_id, label) = (self.debug_id(feature.origin), feature.label);
        Way {
            debug_id,
            layer: *layer,
            tags: tags.clone(),
            name,
            house_number,
            reference,
            label,
            ..Way::default()
        }
    }

    fn piece(
        &mut self,
        feature: &Feature<'_>,
        record: &mut Way<'_>,
        place: (usize, TileId),
        pieces: &Shape,
    ) -> Result<()> {
        let key = self.key(feature, place);
        let joins = feature.figure == Figure::Line
            && feature.label.is_none()
            && !pieces.paths().any(is_closed);
        if joins && self.tiler.is_generalised(&self.tiler.lattices[place.0]) {
            return generalise::hold_back(self, key, feature.description, pieces);
        }
        self.encode(key, feature.figure, record, pieces)
    }

    /// Writes the part of the sea or the land that lies in one tile.
    pub fn backdrop(
        &mut self,
        feature: Feature<'_>,
        place: (usize, TileId),
        is_open_sea: bool,
    ) -> Result<()> {
        if feature.shape.is_empty() {
            return Ok(());
        }
        let key = RecordKey {
            is_open_sea,
            ..self.key(&feature, place)
        };
        self.encode(key, Figure::Area, &mut self.record(&feature), feature.shape)
    }

    fn key(&self, feature: &Feature<'_>, (sub_file, tile): (usize, TileId)) -> RecordKey {
        let lattice = &self.tiler.lattices[sub_file];
        let position = lattice
            .grid
            .position(tile)
            .expect("the tile comes from this lattice");
        let zoom = feature
            .description
            .style
            .zoom
            .unwrap_or(0)
            .clamp(lattice.interval.min, lattice.interval.max);
        RecordKey {
            slot: Slot { sub_file, position },
            zoom,
            origin: feature.origin,
            is_open_sea: false,
        }
    }

    /// Simplifies the pieces that lie in one tile, and writes their records.
    pub(super) fn encode(
        &mut self,
        key: RecordKey,
        figure: Figure,
        record: &mut Way<'_>,
        pieces: &Shape,
    ) -> Result<()> {
        let (lattice, settings) = (&self.tiler.lattices[key.slot.sub_file], self.tiler.settings);
        let tile = lattice.grid.tile(key.slot.position);
        let mut shape = std::mem::take(&mut self.piece);
        if lattice.interval.base <= settings.simplification_max_zoom {
            let (pixel, frame) = (lattice.pixel(pieces.bounds()), lattice.tile_frame(tile));
            let drops_specks = figure == Figure::Area
                && record.label.is_none()
                && self.tiler.is_generalised(lattice);
            let visible = drops_specks
                .then(|| generalise::without_specks(pieces, pixel, frame))
                .flatten();
            let pieces = visible.as_ref().unwrap_or(pieces);
            match settings.simplification_factor {
                0.0 => shape.copy_from(pieces),
                factor => {
                    self.simplifier
                        .simplify(pieces, figure, factor * pixel, frame, &mut shape)
                }
            }
        } else {
            shape.copy_from(pieces);
        }
        if let Some(inside) = split::off_the_edge(&shape, figure) {
            shape = inside;
        }
        if split::is_too_large(&shape) {
            shape = split::split(&shape, figure);
            self.output.tally.note(Incident::Split, key.origin);
        }
        // The official reader misplaces the label of every block but the first.
        if record.label.is_some() && shape.polygon_count() > 1 {
            for polygon in shape.polygons() {
                record.shape = Shape::from_rings(polygon);
                self.write(key, tile, figure, record)?;
            }
        } else if !shape.is_empty() {
            std::mem::swap(&mut record.shape, &mut shape);
            self.write(key, tile, figure, record)?;
            std::mem::swap(&mut record.shape, &mut shape);
        }
        self.piece = shape;
        Ok(())
    }

    fn write(
        &mut self,
        key: RecordKey,
        tile: TileId,
        figure: Figure,
        record: &mut Way<'_>,
    ) -> Result<()> {
        let lattice = &self.tiler.lattices[key.slot.sub_file];
        record.sub_tiles = lattice.sub_tiles(tile, &record.shape, record.shape.bounds(), figure);
        // An unclipped shape can leave the tile when it is simplified.
        if record.sub_tiles == 0 {
            return Ok(());
        }
        record.encoding = match self.tiler.settings.encoding {
            DeltaEncoding::Auto => write::shorter_encoding(&record.shape),
            DeltaEncoding::Single => Encoding::SingleDelta,
            DeltaEncoding::Double => Encoding::DoubleDelta,
        };
        record
            .tags
            .iter()
            .for_each(|tag| self.output.way_tag_uses[usize::from(tag.id)] += 1);
        self.tiler
            .records
            .push(&mut self.records, key.pack(), |out| {
                write::way(out, record, lattice.origin(tile))
            })
    }
}
