//! A quick picture of a map: enough to see that sea, land, roads and buildings are where they belong.

mod style;
mod view;

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, PixmapPaint, Rect, Stroke,
    Transform,
};

use self::style::{Ink, Style};
use self::view::View;
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::{MapFile, Shape, Tag, TileData};
use crate::geometry::ring::{is_closed, segment_bounds};
use crate::geometry::{BoundingBox, Point};

/// The sizes at which a tile is coloured coolest and hottest.
pub(crate) const HEAT_RANGE: (u64, u64) = (1_000, 2_500_000);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    pub bbox: Option<BoundingBox>,
    pub zoom: Option<u8>,
    /// Colours the tiles by their size.
    pub heat: bool,
}

pub(crate) struct Picture {
    pub png: Vec<u8>,
    pub width: u32,
    pub height: u32,
    pub zoom: u8,
}

pub(crate) fn render(map: &MapFile<'_>, options: Options) -> Result<Picture> {
    let header = map.header();
    let view = View::new(header, options.bbox, options.zoom)?;
    let mut canvas = Pixmap::new(view.width, view.height).expect("a view has at least one pixel");
    canvas.fill(colour(style::PAPER, 255));
    let styles = header.way_tags.iter().map(|tag| Style::of(tag)).collect();
    let painter = Painter {
        view: &view,
        bounds: header.bounds,
        styles,
    };
    each_tile(map, &view, view.zoom, |tile, area| {
        painter.paint(tile, area, &mut canvas)
    })?;
    if options.heat {
        // Unless a level is asked for, it is the tiles of the highest one that grow too large.
        let highest = header
            .sub_files
            .iter()
            .map(|sub_file| sub_file.interval.max)
            .max()
            .unwrap_or(0);
        each_tile(
            map,
            &view,
            options.zoom.map_or(highest, |_| view.zoom),
            |tile, area| {
                canvas.fill_rect(area, &paint(heat(tile.size())), Transform::identity(), None);
                Ok(())
            },
        )?;
    }
    let png = canvas
        .encode_png()
        .map_err(|error| Error::settings(format!("cannot encode the picture: {error}")))?;
    Ok(Picture {
        png,
        width: view.width,
        height: view.height,
        zoom: view.zoom,
    })
}

/// Visits the tiles in view that are not empty, each with its whole pixels.
fn each_tile(
    map: &MapFile<'_>,
    view: &View,
    zoom: u8,
    mut visit: impl FnMut(&TileData<'_>, Rect) -> Result<()>,
) -> Result<()> {
    let header = map.header();
    let mut intervals = header.sub_files.iter().map(|sub_file| sub_file.interval);
    let Some(interval) = intervals.find(|interval| (interval.min..=interval.max).contains(&zoom))
    else {
        return Ok(());
    };
    let grid = TileGrid::covering(header.bounds, interval.base);
    for id in TileGrid::covering(view.bounds, interval.base)
        .overlap(grid)
        .into_iter()
        .flat_map(TileGrid::tiles)
    {
        if let Some(tile) = map
            .tile_at(id.bounds().centre(), zoom)?
            .filter(|tile| tile.size() > 0)
            && let Some(area) = view.pixels(id.bounds())
        {
            visit(&tile, area)?;
        }
    }
    Ok(())
}

struct Painter<'a> {
    view: &'a View,
    /// Of the map.
    bounds: BoundingBox,
    /// For each entry of the table of way tags.
    styles: Vec<Option<Style>>,
}

impl Painter<'_> {
    /// Each tile is drawn on a sheet of its own, which cuts off its margin.
    fn paint(&self, data: &TileData<'_>, area: Rect, canvas: &mut Pixmap) -> Result<()> {
        let tile = data.parse()?;
        let Some(mut sheet) = Pixmap::new(area.width() as u32, area.height() as u32) else {
            return Ok(());
        };
        let frame = data.id().bounds().intersection(self.bounds);
        let shift = Transform::from_translate(-area.x(), -area.y());
        let style = |tags: &[Tag<'_>]| {
            tags.iter()
                .filter_map(|tag| self.styles[usize::from(tag.id)])
                .max_by_key(|style| style.order)
        };
        let shown = tile.ways.iter().filter(|way| way.zoom <= self.view.zoom);
        let mut ways: Vec<_> = shown
            .filter_map(|way| Some((way, style(&way.tags)?)))
            .collect();
        ways.sort_by_key(|(way, style)| (way.layer, style.order));
        for (way, style) in ways {
            let cut_to = matches!(style.ink, Ink::Line(..)).then_some(frame);
            let Some(path) = self.path(&way.shape, cut_to) else {
                continue;
            };
            match style.ink {
                Ink::Fill(rgb) if way.shape.paths().all(is_closed) => {
                    // A margin of under a pixel would leave soft seams in sea and land, which lie below the ground.
                    let paint = Paint {
                        anti_alias: way.layer.get() >= 0,
                        ..paint(colour(rgb, 255))
                    };
                    sheet.fill_path(&path, &paint, FillRule::EvenOdd, shift, None);
                }
                Ink::Fill(_) => {}
                Ink::Line(rgb, width) => {
                    let width = width * self.view.line_scale();
                    let stroke = Stroke {
                        width,
                        line_cap: LineCap::Round,
                        line_join: LineJoin::Round,
                        ..Stroke::default()
                    };
                    sheet.stroke_path(&path, &paint(colour(rgb, 255)), &stroke, shift, None);
                }
            }
        }
        for poi in tile
            .pois
            .iter()
            .filter(|poi| poi.zoom <= self.view.zoom && !poi.tags.is_empty())
        {
            let (x, y) = self.view.project(poi.position);
            if let Some(dot) = PathBuilder::from_circle(x, y, 1.5 * self.view.line_scale()) {
                sheet.fill_path(
                    &dot,
                    &paint(colour(style::POI, 255)),
                    FillRule::Winding,
                    shift,
                    None,
                );
            }
        }
        canvas.draw_pixmap(
            area.x() as i32,
            area.y() as i32,
            sheet.as_ref(),
            &PixmapPaint::default(),
            Transform::identity(),
            None,
        );
        Ok(())
    }

    /// With `cut_to`, a ring lacks the stretches that cutting it to that box has added.
    fn path(&self, shape: &Shape, cut_to: Option<BoundingBox>) -> Option<tiny_skia::Path> {
        let mut path = PathBuilder::new();
        for points in shape.paths() {
            let frame = cut_to.filter(|_| is_closed(points));
            let mut previous = None;
            for &point in points {
                let (x, y) = self.view.project(point);
                let is_cut = |from| frame.is_some_and(|frame| runs_outside(from, point, frame));
                if previous.is_none_or(is_cut) {
                    path.move_to(x, y);
                } else {
                    path.line_to(x, y);
                }
                previous = Some(point);
            }
        }
        path.finish()
    }
}

/// Whether a segment stays on or beyond one edge of a box. A tile's margin is too narrow to hide it at low zoom.
fn runs_outside(from: Point, to: Point, frame: BoundingBox) -> bool {
    // Writers round the edge of a tile either way.
    const ROUNDING: i32 = 2;
    !segment_bounds(from, to).intersects(frame.grown(-ROUNDING, -ROUNDING))
}

fn colour(rgb: u32, alpha: u8) -> Color {
    let [_, red, green, blue] = rgb.to_be_bytes();
    Color::from_rgba8(red, green, blue, alpha)
}

fn paint(colour: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color(colour);
    paint
}

/// From faint yellow to strong red, on a logarithmic scale.
fn heat(bytes: usize) -> Color {
    let (coolest, hottest) = (HEAT_RANGE.0 as f32, HEAT_RANGE.1 as f32);
    let share = ((bytes as f32 / coolest).ln() / (hottest / coolest).ln()).clamp(0.0, 1.0);
    Color::from_rgba8(
        255 - (70.0 * share) as u8,
        (235.0 * (1.0 - share)) as u8,
        20,
        50 + (180.0 * share) as u8,
    )
}
