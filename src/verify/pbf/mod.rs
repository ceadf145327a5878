//! The checks and views of OsmPbf files.

use std::path::Path;

use super::handler::Handler;
use super::{DumpOptions, DumpReader, DumpWriter, Format, Info, Input, RoundTrip};
use crate::error::Result;
use crate::finding::Findings;

pub(super) struct OsmPbf;

impl Handler for OsmPbf {
    fn recognises(&self, _: &Input<'_>, _: &[u8]) -> bool {
        false
    }

    fn validate(&self, _: &Input<'_>, _: &mut Findings) -> Result<()> {
        Err(Format::OsmPbf.lacks("validate"))
    }

    fn info(&self, _: &Input<'_>) -> Result<Info> {
        Err(Format::OsmPbf.lacks("info"))
    }

    fn dump(&self, _: &Input<'_>, _: &DumpOptions, _: &mut DumpWriter<'_>) -> Result<()> {
        Err(Format::OsmPbf.lacks("dump"))
    }

    fn pack(&self, _: &mut DumpReader<'_>, _: &Path) -> Result<()> {
        Err(Format::OsmPbf.lacks("pack"))
    }

    fn round_trip(&self, _: &Input<'_>) -> Result<RoundTrip> {
        Err(Format::OsmPbf.lacks("roundtrip"))
    }
}
