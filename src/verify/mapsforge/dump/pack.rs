//! Turns a dump back into a map, one tile at a time.

use std::fs::File;
use std::path::Path;

use super::Record;
use super::records::TileRecord;
use super::tags::TagTable;
use crate::error::{Error, Result};
use crate::finding::Findings;
use crate::format::mapsforge::layout::Table;
use crate::format::mapsforge::write::{OpenTile, Refusal};
use crate::format::mapsforge::{Header, MapWriter, Object, TileId};
use crate::store::output::StagedFile;
use crate::verify::DumpReader;
use crate::verify::mapsforge::check;

pub(in crate::verify) fn pack(
    dump: &mut DumpReader<'_>,
    output: &Path,
    findings: &mut Findings,
) -> Result<()> {
    let staged = StagedFile::create(output)?;
    write(dump, staged.file(), output)?;
    check::file(&staged.source()?, findings)?;
    dump.require_valid(findings)?;
    staged.publish()
}

/// `output` names `file` in messages.
fn write(dump: &mut DumpReader<'_>, file: &File, output: &Path) -> Result<()> {
    let explain = |dump: &DumpReader<'_>, refusal| match refusal {
        Refusal::Unfit(cause) => dump.error(cause, "Correct the line"),
        Refusal::Failed(cause) => Error::io("write", output)(cause),
    };
    let Record::Header(record) = dump.record()? else {
        return Err(dump.error("the header is missing", "Put it on the second line"));
    };
    let header = record
        .into_header()
        .map_err(|cause| explain(dump, cause.into()))?;
    let mut packer = Packer::new(file, &header).map_err(|refusal| explain(dump, refusal))?;
    loop {
        let record = dump.record()?;
        let is_last = matches!(record, Record::End);
        packer
            .take(record)
            .map_err(|refusal| explain(dump, refusal))?;
        if is_last {
            break;
        }
    }
    dump.finish()?;
    packer.out.end().map_err(|refusal| explain(dump, refusal))
}

struct Packer<'a> {
    out: MapWriter<&'a File>,
    header: &'a Header,
    poi_tags: TagTable<'a>,
    way_tags: TagTable<'a>,
    tile: Option<OpenTile>,
}

impl<'a> Packer<'a> {
    fn new(file: &'a File, header: &'a Header) -> Result<Self, Refusal> {
        let [poi_tags, way_tags] = Table::BOTH.map(|table| TagTable::new(header, table));
        Ok(Packer {
            out: MapWriter::start(file, header.clone())?,
            header,
            poi_tags,
            way_tags,
            tile: None,
        })
    }

    fn take(&mut self, record: Record<'_>) -> Result<(), Refusal> {
        match record {
            Record::Header(_) => Err(Refusal::Unfit("the dump has a second header".into())),
            Record::Tile(TileRecord {
                sub_file,
                x,
                y,
                water,
                empty,
            }) => {
                self.close_tile()?;
                let zoom = self
                    .header
                    .sub_files
                    .get(sub_file)
                    .map_or(0, |sub_file| sub_file.interval.base);
                let tile = self
                    .tile
                    .insert(self.out.open(sub_file, TileId { zoom, x, y })?);
                (tile.water, tile.may_be_empty) = (water, empty);
                Ok(())
            }
            Record::Poi(record) => self.add(Object::Poi(record.into_poi(&self.poi_tags)?)),
            Record::Way(record) => self.add(Object::Way(record.into_way(&self.way_tags)?)),
            Record::End => self.close_tile(),
        }
    }

    fn add(&mut self, object: Object<'_>) -> Result<(), Refusal> {
        let tile = self
            .tile
            .as_mut()
            .ok_or_else(|| Refusal::Unfit("an object comes before the first tile".into()))?;
        self.out.add(tile, object)
    }

    fn close_tile(&mut self) -> Result<(), Refusal> {
        self.tile.take().map_or(Ok(()), |tile| self.out.close(tile))
    }
}
