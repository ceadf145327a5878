//! What to build, and how.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::profile::BUILT_IN;
use super::{ByteSize, DeltaEncoding, OversizedTiles, Sea, ZoomIntervals};
use crate::error::{Error, Result};
use crate::geometry::{BoundingBox, Point, Shape};
use crate::ingest::osm::transform::Transform;
use crate::limits::mapsforge::ZOOM;
use crate::store::output::refuse_overwriting;

pub(crate) const LEAST_MEMORY: ByteSize = ByteSize(32 << 20);

const WIDEST_ENLARGEMENT: u32 = 100_000;

/// The settings of a map build. Methods carry the names and defaults of the official writer's options.
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) inputs: Vec<Input>,
    pub(crate) output: PathBuf,
    pub(crate) bbox: Option<BoundingBox>,
    pub(crate) map_start_position: Option<Point>,
    pub(crate) map_start_zoom: Option<u8>,
    pub(crate) preferred_languages: Vec<String>,
    pub(crate) tag_values: Option<bool>,
    pub(crate) comment: Option<String>,
    pub(crate) tag_conf_file: Option<PathBuf>,
    /// The built-in profile to use without a `tag_conf_file`.
    pub(crate) default_profile: &'static str,
    pub(crate) polygon_clipping: bool,
    pub(crate) way_clipping: bool,
    pub(crate) label_position: bool,
    pub(crate) polylabel: bool,
    pub(crate) simplification_factor: f64,
    pub(crate) simplification_max_zoom: u8,
    pub(crate) bbox_enlargement: u32,
    pub(crate) zoom_interval_conf: ZoomIntervals,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) debug_file: bool,
    pub(crate) encoding: DeltaEncoding,
    pub(crate) skip_invalid_relations: bool,
    pub(crate) memory: ByteSize,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) sea: Sea,
    pub(crate) clip_polygon: Option<PathBuf>,
    pub(crate) oversized_tiles: OversizedTiles,
    pub(crate) created: Option<SystemTime>,
}

/// An OSM file, and what an Osmosis command line does to it on its way to the writer.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub(crate) enum Step {
    Transform(Arc<Transform>),
    Excerpt(Arc<Excerpt>),
}

/// Osmosis's area filter: keeps the nodes inside an area, and the ways and relations that use them.
#[derive(Debug)]
pub(crate) struct Excerpt {
    pub area: Shape,
    /// A kept way keeps its nodes outside the area too.
    pub complete_ways: bool,
    /// A kept relation keeps all its ways.
    pub complete_relations: bool,
    /// A way goes straight from one kept node to the next, instead of having a gap.
    pub clip_incomplete: bool,
}

/// Declares a setter for each field of the same name.
macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident: $type:ty;)+) => {$(
        $(#[$doc])+
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )+};
}

impl Settings {
    /// Settings to turn one OSM file, PBF or XML, into the map at `output`.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Settings {
            inputs: Vec::new(),
            output: output.into(),
            bbox: None,
            map_start_position: None,
            map_start_zoom: None,
            preferred_languages: Vec::new(),
            tag_values: None,
            comment: None,
            tag_conf_file: None,
            default_profile: "default",
            polygon_clipping: true,
            way_clipping: true,
            label_position: false,
            polylabel: false,
            simplification_factor: 2.5,
            simplification_max_zoom: 12,
            bbox_enlargement: 20,
            zoom_interval_conf: ZoomIntervals::default(),
            threads: None,
            debug_file: false,
            encoding: DeltaEncoding::Auto,
            skip_invalid_relations: false,
            memory: ByteSize(1 << 30),
            temp_dir: None,
            sea: Sea::Auto,
            clip_polygon: None,
            oversized_tiles: OversizedTiles::Error,
            created: None,
        }
        .input(input)
    }

    /// Merges in another OSM file. Where files overlap, the later one's copy of an object is used.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(Input {
            path: path.into(),
            steps: Vec::new(),
        });
        self
    }

    /// The languages of names. With one, it replaces the default name; with more, all are stored.
    pub fn preferred_languages(
        mut self,
        languages: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        self.preferred_languages.clear();
        for language in languages {
            let language = language.as_ref().trim().to_lowercase().replace('_', "-");
            if !language.is_empty() && !self.preferred_languages.contains(&language) {
                self.preferred_languages.push(language);
            }
        }
        self
    }

    /// Text for the header, often the attribution.
    pub fn comment(mut self, comment: impl Into<String>) -> Self {
        self.comment = Some(comment.into()).filter(|comment| !comment.is_empty());
        self
    }

    /// An XML tag mapping, a YAML profile, or the name of a built-in profile: `default`, `outdoor` or `classic`.
    pub fn tag_conf_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.tag_conf_file = Some(path.into());
        self
    }

    /// Where data beyond the memory budget goes. Default: the output's folder.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(folder.into());
        self
    }

    /// An Osmosis `.poly` or GeoJSON file. Everything is cut to its area.
    pub fn clip_polygon(mut self, path: impl Into<PathBuf>) -> Self {
        self.clip_polygon = Some(path.into());
        self
    }

    setters! {
        /// The mapped area. Default: that of the clip polygon, else the inputs' own boxes, else their data's.
        bbox: BoundingBox;
        /// Where an app first shows the map.
        map_start_position: Point;
        /// The zoom level at which an app first shows the map.
        map_start_zoom: u8;
        /// Stores the values of wildcard tags and links building parts. Default: as the profile says, else off.
        tag_values: bool;
        /// Cuts areas to each tile. Default: on.
        polygon_clipping: bool;
        /// Cuts lines to each tile. Default: on.
        way_clipping: bool;
        /// Stores a label position for every closed way, not only where the profile asks.
        label_position: bool;
        /// Puts labels at the pole of inaccessibility instead of at an interior point.
        polylabel: bool;
        /// The tolerance of simplification in pixels; 0 turns it off. Default: 2.5.
        simplification_factor: f64;
        /// The highest base zoom that is simplified. Default: 12.
        simplification_max_zoom: u8;
        /// The margin around each tile in metres. Default: 20.
        bbox_enlargement: u32;
        /// The sub-files and their zoom levels.
        zoom_interval_conf: ZoomIntervals;
        /// Default: one for each core. The output does not depend on it.
        threads: NonZeroUsize;
        /// Writes signatures with source ids before tiles and objects.
        debug_file: bool;
        /// How the points of ways are stored.
        encoding: DeltaEncoding;
        /// Leaves out a whole multipolygon if one of its rings does not close.
        skip_invalid_relations: bool;
        /// The memory budget. Default: 1 GiB. The output does not depend on it.
        memory: ByteSize;
        /// Where sea and land come from.
        sea: Sea;
        /// What to do with a tile that readers would skip.
        oversized_tiles: OversizedTiles;
        /// The date in the header. Default: `SOURCE_DATE_EPOCH`, else the inputs' timestamp, else now.
        created: SystemTime;
    }

    /// Refuses what can be seen to be wrong before any input is read.
    pub(crate) fn check(&self) -> Result<()> {
        let require = |holds: bool, message: &str| {
            if holds {
                Ok(())
            } else {
                Err(Error::settings(message))
            }
        };
        let factor = self.simplification_factor;
        require(
            factor.is_finite() && factor >= 0.0,
            "--simplification-factor must be 0 or more",
        )?;
        require(
            self.map_start_zoom.is_none_or(|zoom| zoom <= ZOOM),
            "--map-start-zoom must be 0 to 22",
        )?;
        require(
            self.bbox_enlargement <= WIDEST_ENLARGEMENT,
            "--bbox-enlargement must be at most 100000 metres",
        )?;
        require(self.memory >= LEAST_MEMORY, "--memory must be at least 32M")?;

        require(
            self.inputs.len() <= usize::from(u16::MAX),
            "at most 65535 inputs can be merged",
        )?;
        let is_box = |bbox: BoundingBox| {
            !bbox.is_empty() && bbox.min.is_on_globe() && bbox.max.is_on_globe()
        };
        require(
            self.bbox.is_none_or(is_box),
            "--bbox is upside down or off the globe",
        )?;
        let is_code = |code: &String| {
            code.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        require(
            self.preferred_languages.iter().all(is_code),
            "--preferred-languages takes codes such as en,de,zh-hans",
        )?;
        if let Some(folder) = self.temp_dir.as_deref().filter(|folder| !folder.is_dir()) {
            return Err(Error::settings(format!(
                "--temp-dir must be a folder that exists, and {} is not",
                folder.display()
            )));
        }
        // A bare word that names no file is more likely a slip than a path.
        let is_slip = |path: &Path| {
            path.to_str()
                .is_some_and(|word| word.chars().all(char::is_alphabetic))
                && !path.exists()
        };
        let is_built_in = |path: &Path| BUILT_IN.iter().any(|(name, _)| path == Path::new(name));
        require(
            self.tag_conf_file
                .as_deref()
                .is_none_or(|path| is_built_in(path) || !is_slip(path)),
            "--tag-conf-file takes a file, or default, outdoor or classic",
        )?;
        require(
            !self.land_polygons().is_some_and(is_slip),
            "--sea takes auto, coastline, none or a shapefile",
        )?;
        let is_switch = |input: &Input| {
            matches!(input.path.to_str(), Some("true" | "false")) && is_slip(&input.path)
        };
        require(
            !self.inputs.iter().any(is_switch),
            "a switch takes its value after an equals sign, as in --tag-values=false",
        )?;
        self.files_read()
            .try_for_each(|input| refuse_overwriting(&self.output, input))
    }

    pub(crate) fn land_polygons(&self) -> Option<&Path> {
        if let Sea::LandPolygons(path) = &self.sea {
            Some(path)
        } else {
            None
        }
    }

    pub(crate) fn files_read(&self) -> impl Iterator<Item = &Path> {
        let inputs = self.inputs.iter().map(|input| &input.path);
        inputs
            .chain(&self.tag_conf_file)
            .chain(&self.clip_polygon)
            .map(PathBuf::as_path)
            .chain(self.land_polygons())
    }
}
