//! Fuzz targets for o5m, change files, and the tasks that write OSM data.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use crate::assemble::flow::{Flow, Task, Winner, Workspace};
use crate::assemble::{Input, Tally};
use crate::encode::map::{self, Settings};
use crate::encode::osm::{self, Destination, Format};
use crate::error::Result;
use crate::format::o5m;
use crate::format::osm::Kind;
use crate::format::pbf::write::Style;
use crate::notice::Listing;
use crate::progress::Silent;

const EXTRACT: &[u8] = include_bytes!("../../corpus/cases/changes/before.osm");

const PBF: Format = Format::Pbf(Style {
    has_metadata: true,
    compression: None,
});

/// The bytes as an o5m file, and as the datasets of one that is otherwise sound.
pub fn osm_o5m(data: &[u8]) {
    super::map::read(data, None);
    super::map::read(&[o5m::START, b"o5m2", data, b"\xfe"].concat(), None);
}

/// A change file in any format, applied to a small extract for a map and for a file.
pub fn osm_change(data: &[u8]) {
    let folder = Folder::new();
    let extract = folder.file("extract", EXTRACT);
    let changes = folder.file("changes", data);
    let settings = Settings::new(&extract.path, folder.0.path().join("out.map"));
    let settings = settings.input(&changes.path).threads(NonZeroUsize::MIN);
    let bbox = "50,10,50.02,10.02".parse().expect("the box is constant");
    let _ = map::stage(&settings.bbox(bbox), &Silent);

    let extract = Flow::new(Task::Read(extract));
    folder.assert_read_back(Flow::new(Task::ApplyChanges(extract, changes)));
}

/// OSM data in any format, sorted, merged and filtered. What is written must be read back whole.
pub fn osm_rewrite(data: &[u8]) {
    let folder = Folder::new();
    let read = |name, bytes| Flow::new(Task::Read(folder.file(name, bytes)));
    let sorted = Flow::new(Task::Sort(read("input", data)));
    folder.assert_read_back(sorted.clone());

    let sources = [sorted, read("extract", EXTRACT)];
    let merged = Flow::new(Task::Merge(sources, Winner::HigherVersion));
    folder.assert_read_back(Flow::new(Task::KeepUsed(merged, Kind::Node)));
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Folder(tempfile::tempdir().expect("there is a temporary folder"))
    }

    fn file(&self, name: &str, bytes: &[u8]) -> Input {
        let path = self.0.path().join(name);
        std::fs::write(&path, bytes).expect("the temporary folder is writable");
        Input::new(path)
    }

    /// The bytes, and how many objects of each kind they hold.
    fn written(&self, flow: &Flow, format: Format) -> Result<(Vec<u8>, [u64; 3])> {
        let workspace = Workspace::new(32 << 20, self.0.path().to_owned(), &Silent);
        let mut bytes = Vec::new();
        let destination = Destination {
            out: &mut bytes,
            path: Path::new(""),
        };
        let mut tally = Tally::new(Listing::Few);
        let counts = osm::write(flow, format, destination, &workspace, &mut tally)?;
        Ok((bytes, counts))
    }

    fn assert_read_back(&self, flow: Arc<Flow>) {
        for format in [PBF, Format::Xml] {
            let Ok((bytes, counts)) = self.written(&flow, format) else {
                return;
            };
            let again = Flow::new(Task::Read(self.file("output", &bytes)));
            match self.written(&again, format) {
                Ok((_, counts_again)) => assert_eq!(counts, counts_again),
                // PBF takes longer values than the XML reader does.
                Err(error) => assert!(error.to_string().contains("1 MiB"), "{error}"),
            }
        }
    }
}

#[test]
fn the_corpus_replays() {
    use crate::testing::replay;

    replay(osm_o5m, &["corpus/seeds/osm_o5m"]);
    replay(
        osm_change,
        &["corpus/seeds/osm_change", "corpus/cases/changes"],
    );
    let of_any_format = [
        "corpus/seeds/osm_rewrite",
        "corpus/seeds/osm_o5m",
        "corpus/seeds/osm_pbf",
        "corpus/seeds/osm_xml",
        "corpus/broken/pbf",
    ];
    replay(osm_rewrite, &of_any_format);
}
