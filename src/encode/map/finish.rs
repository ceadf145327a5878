//! Turns the sorted records of one target into a file and its summary.

use std::fs::File;
use std::path::Path;

use super::device::{self, Companions};
use super::draw::StyleFailures;
use super::ledger::Ledger;
use super::packing::{Packer, Packing};
use super::target::Target;
use super::{Device, Summary, header, tiles, topics};
use crate::assemble::Tally;
use crate::error::{Error, Result};
use crate::geometry::BoundingBox;
use crate::notice::{Listing, NoticeKind, Remark};
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::sorter::Runs;
use crate::store::source::Source;

/// A whole map that is not yet in its place.
pub(crate) struct StagedMap {
    pub file: StagedFile,
    pub summary: Summary,
    pub companions: Companions,
}

impl StagedMap {
    pub fn publish(self) -> Result<Summary> {
        self.companions.publish_with(self.file)?;
        Ok(self.summary)
    }
}

/// Where a map is written. Its index is filled in last, so it cannot be packed on the way.
enum Draft {
    Plain(StagedFile),
    ToPack(File, Packing),
}

impl Draft {
    fn file(&self) -> &File {
        match self {
            Draft::Plain(staged) => staged.file(),
            Draft::ToPack(file, _) => file,
        }
    }
}

/// What is left of a build once everything is drawn.
pub(super) struct Finisher<'a> {
    pub runs: Runs,
    pub ledger: Ledger,
    pub style_failures: StyleFailures,
    pub packer: Packer,
    pub temp_folder: &'a Path,
    /// The box around the nodes of the input.
    pub extent: BoundingBox,
    pub input_tally: Tally,
    pub input_remarks: Vec<Remark>,
    pub spilled_bytes: u64,
    pub progress: &'a dyn Progress,
}

impl Finisher<'_> {
    /// `None` for a tile that the device is better off without.
    pub fn write(
        &self,
        target: &Target<'_>,
        drawing_remarks: Vec<Remark>,
    ) -> Result<Option<StagedMap>> {
        let Target {
            settings, style, ..
        } = *target;
        if let Some(message) = self.style_failures[style.id.0].get() {
            return Err(Error::settings(message));
        }
        let mut account =
            self.ledger
                .total(target.id, style.id, Listing::all_if(settings.list_ids));
        account.tally.absorb(&self.input_tally);

        let output = target.output();
        let packing = Packing::asked_for_by(&output);
        let draft = match packing {
            Some(packing) => {
                let failed = Error::io("create a temporary file", self.temp_folder);
                Draft::ToPack(
                    tempfile::tempfile_in(self.temp_folder).map_err(failed)?,
                    packing,
                )
            }
            None => Draft::Plain(StagedFile::create(&output)?),
        };
        let header = header::draft(settings, style.tag_values, target.bounds, target.date);
        let tally = &mut account.tally;
        let written = tiles::write_map(
            draft.file(),
            header,
            target,
            &self.runs,
            tally,
            self.progress,
        )?;

        let file = match draft {
            Draft::Plain(file) => file,
            Draft::ToPack(map, packing) => {
                let map = Source::from_file(map, &output)?;
                if settings.device == Some(Device::Wahoo) && device::wahoo::is_blank(&map)? {
                    return Ok(None);
                }
                self.packer.pack(&map, packing, self.progress)?
            }
        };
        let companions = Companions::of(settings, &output);

        let idle_rules = style.describer.warnings.iter();
        let mut remarks: Vec<_> = idle_rules
            .map(|text| Remark::new(topics::IDLE_RULE, text))
            .collect();
        remarks.extend(self.input_remarks.iter().cloned());
        remarks.extend(target.sparse.clone());
        remarks.extend(drawing_remarks);
        remarks.extend(written.remarks);
        remarks.extend(companions.remarks());
        if account.pois + account.ways == 0 {
            remarks.push(self.empty_map(target.bounds));
        }

        let mut notices = account.tally.into_notices();
        notices.extend(Remark::notices(&remarks));
        remarks.retain(|remark| remark.topic.kind == NoticeKind::Doubted);
        let summary = Summary {
            pois: account.pois,
            ways: account.ways,
            tiles: written.tiles,
            largest_tile: written.largest_tile,
            bytes: file.source()?.len(),
            unpacked_bytes: packing.map(|_| written.bytes),
            spilled_bytes: self.spilled_bytes,
            notices,
            warnings: remarks.into_iter().map(|remark| remark.text).collect(),
        };
        Ok(Some(StagedMap {
            file,
            summary,
            companions,
        }))
    }

    fn empty_map(&self, bounds: BoundingBox) -> Remark {
        let extent = self.extent;
        let remedy = if extent.is_empty() || extent.intersects(bounds) {
            "Check the box and the profile".to_owned()
        } else {
            format!("Its nodes lie in {extent}, and the box is {bounds}")
        };
        let text = format!("nothing from the input is on the map. {remedy}");
        Remark::new(topics::EMPTY_MAP, text)
    }
}
