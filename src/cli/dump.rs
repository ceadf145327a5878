//! `mapwright dump`.

use std::io;
use std::path::{Path, PathBuf};

use super::console::STANDARD_OUTPUT;
use super::output::{Written, check_name, is_standard};
use super::{Console, Status};
use crate::error::{Error, Result};
use crate::geometry::BoundingBox;
use crate::store::output::{StagedFile, refuse_overwriting};
use crate::verify::{self, DumpFormat, DumpOptions, Input};

/// Write the content of a file as JSON
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mapwright dump andorra.map --format geojson --zoom 14 -o andorra.geojson"
)]
pub(super) struct Args {
    /// A file, or a folder that holds a RAPTOR dataset
    path: PathBuf,
    /// The shape of the dump
    #[arg(long, value_enum, default_value = "json")]
    format: Shape,
    /// Write to this file instead of standard output
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// For a map's GeoJSON: only objects that touch minLat,minLon,maxLat,maxLon
    #[arg(long, allow_hyphen_values = true)]
    bbox: Option<BoundingBox>,
    /// For a map's GeoJSON: only what shows at this zoom level [default: the highest]
    #[arg(long, value_parser = clap::value_parser!(u8).range(0..=22))]
    zoom: Option<u8>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    /// Lossless JSON Lines, which `pack` turns back
    Json,
    /// A feature collection, for QGIS and its like
    Geojson,
    /// The resolved journeys of a HAFAS reply
    Journeys,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let (format, written) = match args.format {
        Shape::Json => (DumpFormat::Json, Written::Dump),
        Shape::Geojson => (DumpFormat::GeoJson, Written::GeoJson),
        Shape::Journeys => (DumpFormat::Journeys, Written::Journeys),
    };
    let options = DumpOptions {
        format,
        bbox: args.bbox,
        zoom: args.zoom,
    };
    if options.is_filtered() && format != DumpFormat::GeoJson {
        return Err(Error::settings("--bbox and --zoom need --format geojson"));
    }
    let input = Input::open(&args.path)?;
    match args.output.as_ref().filter(|output| !is_standard(output)) {
        None => verify::dump_to(
            &input,
            &options,
            &mut io::stdout().lock(),
            Path::new(STANDARD_OUTPUT),
        )?,
        Some(output) => {
            refuse_overwriting(output, &args.path)?;
            check_name(output, written, console)?;
            let staged = StagedFile::create(output)?;
            verify::dump_to(&input, &options, &mut staged.file(), output)?;
            staged.publish()?;
        }
    }
    Ok(Status::Done)
}
