//! Packs a finished map as the name of its output asks. The bytes depend on the map and that name alone.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use flate2::{Compression, GzBuilder};
use lzma_rust2::{LzmaOptions, LzmaWriter};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::ByteSize;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::source::Source;

/// The default of `lzma` and `xz`, with a dictionary of 8 MiB. Wahoo maps are shipped so.
const LZMA_PRESET: u32 = 6;

/// What an encoder with that preset takes.
const LZMA_ENCODER_BYTES: u64 = 96 << 20;

/// From this size a zip entry gets 64-bit sizes. It leaves room for data that grows when it is deflated.
const LARGE_ZIP_ENTRY: u64 = 4_000_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    /// The format that came before xz: size unknown, and a marker at the end.
    Lzma,
    Gzip,
    Zip,
}

impl Packing {
    /// By its extension, in either case.
    pub fn asked_for_by(output: &Path) -> Option<Self> {
        match output.extension()?.to_ascii_lowercase().to_str()? {
            "lzma" => Some(Packing::Lzma),
            "gz" => Some(Packing::Gzip),
            "zip" => Some(Packing::Zip),
            _ => None,
        }
    }
}

/// Packs the maps of one build, as many at a time as its memory allows.
pub(super) struct Packer {
    lzma_slots: Vec<Mutex<()>>,
}

impl Packer {
    pub fn new(ByteSize(memory): ByteSize) -> Self {
        let threads = rayon::current_num_threads() as u64;
        // A quarter is what the budget leaves for the work of a stage.
        let slots = (memory / 4 / LZMA_ENCODER_BYTES).clamp(1, threads);
        Packer {
            lzma_slots: (0..slots).map(|_| Mutex::new(())).collect(),
        }
    }

    /// The path of `map` is that of the output.
    pub fn pack(
        &self,
        map: &Source<'_>,
        packing: Packing,
        progress: &dyn Progress,
    ) -> Result<StagedFile> {
        let output = map.path();
        let file = StagedFile::create(output)?;
        let mut out = BufWriter::new(file.file());
        let packed = match packing {
            Packing::Lzma => self.lzma(map, &mut out, progress),
            Packing::Gzip => gzip(map, &mut out, progress),
            Packing::Zip => zip(map, &mut out, progress),
        };
        packed
            .and_then(|()| out.flush())
            .map_err(write_error(output))?;
        drop(out);
        Ok(file)
    }

    fn lzma(&self, map: &Source<'_>, out: impl Write, progress: &dyn Progress) -> io::Result<()> {
        // Nothing in here waits for the pool, so a thread that waits for a slot cannot hold up its owner.
        let slot = rayon::current_thread_index().unwrap_or(0) % self.lzma_slots.len();
        let _slot = self.lzma_slots[slot]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);

        let options = LzmaOptions::with_preset(LZMA_PRESET);
        let mut encoder = LzmaWriter::new_use_header(out, &options, None)?;
        copy(map, &mut encoder, progress)?;
        encoder.finish().map(drop)
    }
}

fn gzip(map: &Source<'_>, out: impl Write, progress: &dyn Progress) -> io::Result<()> {
    let header = GzBuilder::new().filename(inner_name(map.path()));
    let mut encoder = header.write(out, Compression::default());
    copy(map, &mut encoder, progress)?;
    encoder.finish().map(drop)
}

fn zip(map: &Source<'_>, out: impl Write + Seek, progress: &dyn Progress) -> io::Result<()> {
    let mut archive = ZipWriter::new(out);
    add_to_zip(&mut archive, &inner_name(map.path()), map, progress)?;
    archive.finish()?;
    Ok(())
}

/// `andorra.map` for `andorra.map.zip` and for `andorra.zip`.
fn inner_name(output: &Path) -> String {
    let stem = output.file_stem().unwrap_or_default().to_string_lossy();
    // A gzip header cannot hold a zero.
    let stem = stem.replace('\0', "");
    format!("{}.map", stem.strip_suffix(".map").unwrap_or(&stem))
}

/// Adds an entry that says nothing of when, where or by whom it was made. [`write_error`] reads its errors.
pub(crate) fn add_to_zip(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    content: &Source<'_>,
    progress: &dyn Progress,
) -> io::Result<()> {
    let is_packed = Packing::asked_for_by(Path::new(name)).is_some();
    let method = if is_packed || content.len() == 0 {
        CompressionMethod::Stored
    } else {
        CompressionMethod::Deflated
    };
    let options = SimpleFileOptions::default()
        .compression_method(method)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix)
        .unix_permissions(0o644)
        .large_file(content.len() >= LARGE_ZIP_ENTRY);
    archive.start_file(name, options)?;
    copy(content, archive, progress)
}

/// In pieces of one size, because what deflate writes can depend on how it is fed.
fn copy(from: &Source<'_>, to: &mut impl Write, progress: &dyn Progress) -> io::Result<()> {
    for piece in from.pieces() {
        Error::unless_cancelled(progress.is_cancelled()).map_err(io::Error::other)?;
        to.write_all(&piece.map_err(io::Error::other)?)?;
    }
    Ok(())
}

/// An adapter for `map_err`. Our own errors come wrapped, and any other is a failure to write.
pub(crate) fn write_error(output: &Path) -> impl Fn(io::Error) -> Error {
    move |error| error.downcast().unwrap_or_else(Error::io("write", output))
}
