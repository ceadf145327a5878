//! Sea and land as the official themes draw them: `natural=sea` under `natural=nosea`, on layer -5.

mod closure;
mod coast;
mod gaps;

use rayon::prelude::*;

use super::describe::{Description, Vocabulary};
use super::features::{Resolver, Sources};
use super::gather::{InputId, WayRecord};
use super::tally::Origin;
use super::tiles::{Cover, Emitter, Feature, Partitioner, Tiler};
use crate::error::Result;
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::{Layer, TileId};
use crate::geometry::index::ShapeIndex;
use crate::geometry::polygonise::is_hopeless;
use crate::geometry::ring::rectangle;
use crate::geometry::{BoundingBox, Figure, Point, Shape, clip, overlay};
use crate::ingest::land_polygons::LandPolygons;
use crate::ingest::osm::NodeId;
use crate::store::pool::Pool;

/// Rows of tiles in one task.
const BAND_ROWS: u32 = 16;

const REMEDY: &str = "sea: check it with `mapwright preview`. If it is wrong, cut the extract with complete ways, \
                      or give --sea land-polygons-split-4326.zip from osmdata.openstreetmap.de";

pub(super) struct Shore<'a> {
    pub sources: &'a Sources<'a>,
    pub land_polygons: Option<LandPolygons>,
    pub from_coastline: bool,
    pub bounds: BoundingBox,
    pub clip: Option<&'a Shape>,
}

impl Shore<'_> {
    /// Returns the warnings.
    pub fn draw<'t>(
        &self,
        tiler: &'t Tiler<'t>,
        vocabulary: &Vocabulary,
        emitters: &Pool<Emitter<'t>>,
    ) -> Result<Vec<String>> {
        // Readers may throw on a point that is right on the edge of the globe.
        let globe = BoundingBox {
            min: Point::new(-Point::MAX_LAT, -Point::MAX_LON),
            max: Point::new(Point::MAX_LAT, Point::MAX_LON),
        };
        let (bounds, mut warnings) = (self.bounds.intersection(globe.grown(-1, -1)), Vec::new());
        if bounds.is_empty() || bounds.area() == 0 {
            return Ok(warnings);
        }
        let land = self.land(bounds, &mut warnings)?;
        if let Some(index) = land.as_ref().map(ShapeIndex::new) {
            let drowned: Vec<_> = self
                .places(&self.sources.data.settlements)
                .into_iter()
                .filter(|&at| !index.fills(at))
                .collect();
            warnings.extend(coast::note(
                "a town or village has no coast around it, and lies in the water, at",
                &drowned,
            ));
        }
        if !warnings.is_empty() && self.land_polygons.is_none() {
            warnings.push(REMEDY.into());
        }
        let Some(mut land) = land else {
            return Ok(warnings);
        };
        let mut backdrop = Shape::from_path(&rectangle(bounds));
        if let Some(clip) = self.clip {
            (land, backdrop) = (
                overlay::intersection(&land, clip),
                overlay::intersection(&backdrop, clip),
            );
        }
        let layer = |value| {
            let tags = vocabulary.exact("natural", value).into_iter().collect();
            let mut description = Description {
                tags,
                layer: Layer::clamped(-5),
                ..Description::default()
            };
            description.settle(vocabulary);
            description
        };
        let (land, backdrop) = (ShapeIndex::new(&land), ShapeIndex::new(&backdrop));
        let painter = Painter {
            land: (&land, layer("nosea")),
            sea: (&backdrop, layer("sea")),
            bounds,
        };
        let bands = tiler
            .lattices
            .iter()
            .enumerate()
            .flat_map(|(sub_file, lattice)| {
                let TileGrid { first, last } = lattice.grid;
                let band = move |y| TileGrid {
                    first: TileId { y, ..first },
                    last: TileId {
                        y: last.y.min(y + BAND_ROWS - 1),
                        ..last
                    },
                };
                (first.y..=last.y)
                    .step_by(BAND_ROWS as usize)
                    .map(move |y| (sub_file, band(y)))
            });
        let paint = |(sub_file, band)| {
            emitters.with(
                || Emitter::new(tiler),
                |emitter| painter.paint(emitter, sub_file, band),
            )
        };
        bands
            .collect::<Vec<_>>()
            .into_par_iter()
            .try_for_each(paint)?;
        Ok(warnings)
    }

    /// Where those of the nodes are that are on the map.
    fn places(&self, nodes: &[(InputId, NodeId)]) -> Vec<Point> {
        let mut resolver = Resolver::new(self.sources);
        nodes
            .iter()
            .filter_map(|&(input, node)| resolver.node(input, node))
            .filter(|&at| self.bounds.contains(at))
            .collect()
    }

    /// Valid polygons inside the box, or `None` if the map is to have no sea.
    fn land(&self, bounds: BoundingBox, warnings: &mut Vec<String>) -> Result<Option<Shape>> {
        let (data, mut resolver) = (self.sources.data, Resolver::new(self.sources));
        if self.land_polygons.is_none() && (!self.from_coastline || data.coastlines.is_empty()) {
            return Ok(None);
        }
        let witnesses = self.places(&[&data.witnesses[..], &data.settlements].concat());
        let Some(land_polygons) = &self.land_polygons else {
            let mut lines = Shape::default();
            for record in data.coastlines.iter().flat_map(|id| data.ways.get(id.0)) {
                resolver.lines(&WayRecord::read(record), &mut lines);
            }
            let land = coast::land(&lines, bounds, &witnesses, warnings);
            if land.is_none() && lines.points().iter().any(|&at| bounds.contains(at)) {
                warnings.push(
                    "sea: the coastline could not be closed safely, so the map has no sea".into(),
                );
            }
            return Ok(land);
        };
        let pieces = land_polygons.within(bounds)?;
        if is_hopeless(&pieces) {
            warnings.push("sea: the land polygons cross one another too often to be joined, so there is no sea".into());
            return Ok(None);
        }
        let land = overlay::intersection(&pieces, &Shape::from_path(&rectangle(bounds)));
        let index = ShapeIndex::new(&land);
        let drowned: Vec<_> = witnesses.iter().filter(|&&at| !index.fills(at)).collect();
        if drowned.len() > coast::tolerated(witnesses.len()) {
            let share = 100 * drowned.len() / witnesses.len();
            warnings.push(format!(
                "sea: the land polygons leave {share}% of buildings and streets at sea, as at {}",
                drowned[0]
            ));
        }
        Ok(Some(land))
    }
}

struct Painter<'a> {
    land: (&'a ShapeIndex<'a>, Description<'a>),
    /// All that is mapped. Land is drawn over it.
    sea: (&'a ShapeIndex<'a>, Description<'a>),
    bounds: BoundingBox,
}

impl Painter<'_> {
    fn paint(&self, emitter: &mut Emitter<'_>, sub_file: usize, band: TileGrid) -> Result<()> {
        let lattice = &emitter.tiler.lattices[sub_file];
        let mut paint_tile = |tile, land: Option<&Shape>, shows_sea: bool| {
            let mut put = |origin, description, shape: &Shape, is_open_sea| {
                let feature = Feature {
                    origin,
                    description,
                    figure: Figure::Area,
                    shape,
                    label: None,
                };
                emitter.backdrop(feature, (sub_file, tile), is_open_sea)
            };
            if shows_sea {
                let frame = lattice.tile_frame(tile);
                let is_open_sea =
                    land.is_none() && self.bounds.covers(frame) && !self.sea.0.outline_meets(frame);
                put(
                    Origin::Sea,
                    &self.sea.1,
                    &clip::indexed_area_within(self.sea.0, frame),
                    is_open_sea,
                )?;
            }
            land.map_or(Ok(()), |land| put(Origin::Land, &self.land.1, land, false))
        };
        Partitioner::default().partition((self.land.0, Figure::Area), (lattice, band), |cover| {
            match cover {
                Cover::Outside(tiles) => tiles
                    .tiles()
                    .try_for_each(|tile| paint_tile(tile, None, true)),
                Cover::Inside(tiles) => tiles.tiles().try_for_each(|tile| {
                    paint_tile(
                        tile,
                        Some(&Shape::from_path(&rectangle(lattice.tile_frame(tile)))),
                        false,
                    )
                }),
                Cover::Pieces(tile, land) => paint_tile(tile, Some(land), true),
            }
        })
    }
}
