//! Turns the sorted records of one target into a file and its summary.

use super::draw::StyleFailures;
use super::ledger::Ledger;
use super::target::Target;
use super::{Summary, header, tiles, topics};
use crate::assemble::Tally;
use crate::error::{Error, Result};
use crate::geometry::BoundingBox;
use crate::notice::{Listing, NoticeKind, Remark};
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::sorter::Runs;

/// A whole map that is not yet in its place.
pub(crate) struct StagedMap {
    pub file: StagedFile,
    pub summary: Summary,
}

impl StagedMap {
    pub fn publish(self) -> Result<Summary> {
        self.file.publish()?;
        Ok(self.summary)
    }
}

/// What is left of a build once everything is drawn.
pub(super) struct Finisher<'a> {
    pub runs: Runs,
    pub ledger: Ledger,
    pub style_failures: StyleFailures,
    pub default_date: i64,
    /// The box around the nodes of the input.
    pub extent: BoundingBox,
    pub input_tally: Tally,
    pub input_remarks: Vec<Remark>,
    pub spilled_bytes: u64,
    pub progress: &'a dyn Progress,
}

impl Finisher<'_> {
    pub fn write(&self, target: &Target<'_>, backdrop_remarks: Vec<Remark>) -> Result<StagedMap> {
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

        let file = StagedFile::create(&target.output())?;
        let header = header::draft(settings, style.tag_values, target.bounds, self.default_date);
        let tally = &mut account.tally;
        let written = tiles::write_map(
            file.file(),
            header,
            target,
            &self.runs,
            tally,
            self.progress,
        )?;

        let idle_rules = style.describer.warnings.iter();
        let mut remarks: Vec<_> = idle_rules
            .map(|text| Remark::new(topics::IDLE_RULE, text))
            .collect();
        remarks.extend(self.input_remarks.iter().cloned());
        remarks.extend(target.sparse.clone());
        remarks.extend(backdrop_remarks);
        remarks.extend(written.remarks);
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
            bytes: written.bytes,
            spilled_bytes: self.spilled_bytes,
            notices,
            warnings: remarks.into_iter().map(|remark| remark.text).collect(),
        };
        Ok(StagedMap { file, summary })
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
