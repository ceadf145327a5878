//! `mapwright map`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use clap::ArgAction::Set;
use clap::builder::BoolishValueParser;

use super::{Console, Status};
use crate::encode::map::{
    self, ByteSize, DeltaEncoding, NoticeKind, OversizedTiles, Settings, ZoomIntervals,
};
use crate::error::Result;
use crate::geometry::{BoundingBox, Point};
use crate::progress::{Progress, Silent};
use crate::text::{byte_size, grouped};

/// Build a Mapsforge map from OpenStreetMap data
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "A switch is turned on by --name and off by --name=false.\n\n\
                  Example:\n  mapwright map andorra.osm.pbf -o andorra.map --preferred-languages ca,en"
)]
pub(super) struct Args {
    /// OSM files to merge: PBF, or XML that may be packed with gzip or bzip2
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The map to write
    #[arg(short, long, alias = "file", value_name = "OUT.map")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

/// Makes an option that is given as `--name` or `--name=false`.
fn switch(arg: clap::Arg) -> clap::Arg {
    let arg = arg
        .action(Set)
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("true");
    arg.value_parser(BoolishValueParser::new())
        .value_name("BOOL")
        .hide_possible_values(true)
}

#[derive(clap::Args)]
#[command(mut_args = |arg| if arg.get_value_parser().type_id() == std::any::TypeId::of::<bool>() { switch(arg) } else { arg })]
pub(super) struct Options {
    /// An XML tag mapping, a YAML profile, or a built-in profile: default, outdoor or classic
    #[arg(
        long,
        visible_alias = "profile",
        value_name = "FILE|NAME",
        help_heading = "Content"
    )]
    tag_conf_file: Option<PathBuf>,
    /// The mapped area: minLat,minLon,maxLat,maxLon [default: the input's]
    #[arg(long, allow_hyphen_values = true, help_heading = "Content")]
    bbox: Option<BoundingBox>,
    /// Cut everything to the area in an Osmosis .poly or a GeoJSON file
    #[arg(long, value_name = "FILE", help_heading = "Content")]
    clip_polygon: Option<PathBuf>,
    /// Where sea and land come from: auto, coastline, none, or a shapefile of land polygons [default: auto]
    #[arg(long, value_name = "SOURCE", help_heading = "Content")]
    sea: Option<PathBuf>,
    /// Languages of names, such as en,de. With one, it replaces the default name
    #[arg(long, value_name = "LIST", help_heading = "Content")]
    preferred_languages: Option<String>,
    /// Store heights, colours and other wildcard values, and link building parts (version 5)
    #[arg(long, help_heading = "Content")]
    tag_values: Option<bool>,
    /// Leave out a whole multipolygon if one of its rings does not close
    #[arg(long, help_heading = "Content")]
    skip_invalid_relations: Option<bool>,

    /// Where an app first shows the map: lat,lon
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "POSITION",
        help_heading = "Header"
    )]
    map_start_position: Option<Point>,
    /// The zoom level at which an app first shows the map
    #[arg(long, value_name = "ZOOM", help_heading = "Header")]
    map_start_zoom: Option<u8>,
    /// Text for the header, such as the attribution
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "TEXT",
        help_heading = "Header"
    )]
    comment: Option<String>,

    /// Triples of base,min,max zoom [default: 5,0,7,10,8,11,14,12,21]
    #[arg(long, value_name = "LIST", help_heading = "Tiles")]
    zoom_interval_conf: Option<ZoomIntervals>,
    /// The margin around each tile [default: 20]
    #[arg(long, value_name = "METRES", help_heading = "Tiles")]
    bbox_enlargement: Option<u32>,
    /// Cut areas to each tile [default: true]
    #[arg(long, help_heading = "Tiles")]
    polygon_clipping: Option<bool>,
    /// Cut lines to each tile [default: true]
    #[arg(long, help_heading = "Tiles")]
    way_clipping: Option<bool>,
    /// The tolerance of simplification; 0 turns it off [default: 2.5]
    #[arg(
        long,
        allow_negative_numbers = true,
        value_name = "PIXELS",
        help_heading = "Tiles"
    )]
    simplification_factor: Option<f64>,
    /// The highest base zoom that is simplified [default: 12]
    #[arg(long, value_name = "ZOOM", help_heading = "Tiles")]
    simplification_max_zoom: Option<u8>,
    /// Store a label position for every closed way
    #[arg(long, help_heading = "Tiles")]
    label_position: Option<bool>,
    /// Put labels at the pole of inaccessibility
    #[arg(long, help_heading = "Tiles")]
    polylabel: Option<bool>,
    /// How points are stored: auto, single or double delta [default: auto]
    #[arg(long, help_heading = "Tiles")]
    encoding: Option<DeltaEncoding>,
    /// Write signatures with OSM ids before tiles and objects
    #[arg(long, help_heading = "Tiles")]
    debug_file: Option<bool>,
    /// What to do with a tile over the 10 MB that readers take: error, thin or keep [default: error]
    #[arg(long, value_name = "ACTION", help_heading = "Tiles")]
    oversized_tiles: Option<OversizedTiles>,

    /// How many threads to work on [default: one for each core]
    #[arg(long, help_heading = "Resources")]
    threads: Option<NonZeroUsize>,
    /// The memory budget, such as 512M; the rest goes to temporary files [default: 1G]
    #[arg(long, value_name = "SIZE", help_heading = "Resources")]
    memory: Option<ByteSize>,
    /// Where temporary files go [default: the output's folder]
    #[arg(long, value_name = "FOLDER", help_heading = "Resources")]
    temp_dir: Option<PathBuf>,
    /// The official writer's ram or hd. It has no effect: see --memory
    #[arg(long = "type", value_name = "TYPE", help_heading = "Resources")]
    _type: Option<String>,
    /// Show progress [default: true]
    #[arg(long, help_heading = "Resources")]
    progress_logs: Option<bool>,
}

pub(super) fn run(
    Args {
        inputs,
        output,
        options,
    }: Args,
    console: &Console,
) -> Result<Status> {
    build(
        inputs[1..]
            .iter()
            .fold(Settings::new(&inputs[0], output), Settings::input),
        options,
        console,
    )
}

pub(super) fn build(mut settings: Settings, options: Options, console: &Console) -> Result<Status> {
    macro_rules! set {
        ($($name:ident),+) => {$(
            if let Some(value) = options.$name {
                settings = settings.$name(value);
            }
        )+};
    }
    set!(
        tag_conf_file,
        bbox,
        clip_polygon,
        tag_values,
        skip_invalid_relations,
        map_start_position,
        map_start_zoom,
        comment
    );
    set!(
        zoom_interval_conf,
        bbox_enlargement,
        polygon_clipping,
        way_clipping,
        simplification_factor,
        simplification_max_zoom
    );
    set!(
        label_position,
        polylabel,
        encoding,
        debug_file,
        oversized_tiles,
        threads,
        memory,
        temp_dir
    );
    settings =
        settings.preferred_languages(options.preferred_languages.unwrap_or_default().split(','));
    if let Some(sea) = options.sea {
        settings = settings.sea(map::Sea::named(sea));
    }

    let started = Instant::now();
    let progress: &dyn Progress = if options.progress_logs == Some(false) {
        &Silent
    } else {
        console
    };
    let summary = map::build(&settings, progress)?;
    summary
        .warnings
        .iter()
        .for_each(|warning| console.warning(warning));
    for notice in &summary.notices {
        if notice.kind == NoticeKind::Ignored {
            console.note(notice)
        } else {
            console.note(format_args!("warning: {notice}"))
        }
    }
    let stages: Vec<_> = summary
        .stages
        .iter()
        .map(|(name, time)| format!("{} {:.2} s", name.to_lowercase(), time.as_secs_f64()))
        .collect();
    console.note(format_args!(
        "Wrote {}: {} with {} POIs and {} ways in {} tiles (largest {}); {} skipped",
        settings.output.display(),
        byte_size(summary.bytes),
        grouped(summary.pois),
        grouped(summary.ways),
        grouped(summary.tiles),
        byte_size(summary.largest_tile),
        grouped(summary.skipped()),
    ));
    let spilled = (summary.spilled_bytes > 0)
        .then(|| format!("; {} of temporary files", byte_size(summary.spilled_bytes)));
    console.note(format_args!(
        "Took {:.2} s ({}){}",
        started.elapsed().as_secs_f64(),
        stages.join(", "),
        spilled.unwrap_or_default()
    ));
    Ok(Status::Done)
}
