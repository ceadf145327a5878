//! The checks and views of Mapsforge files.

use std::path::Path;

use super::handler::Handler;
use super::{DumpOptions, DumpReader, DumpWriter, Format, Info, Input, RoundTrip};
use crate::error::Result;
use crate::finding::Findings;

pub(super) struct Mapsforge;

impl Handler for Mapsforge {
    fn recognises(&self, _: &Input<'_>, _: &[u8]) -> bool {
        false
    }

    fn validate(&self, _: &Input<'_>, _: &mut Findings) -> Result<()> {
        Err(Format::Mapsforge.lacks("validate"))
    }

    fn info(&self, _: &Input<'_>) -> Result<Info> {
        Err(Format::Mapsforge.lacks("info"))
    }

    fn dump(&self, _: &Input<'_>, _: &DumpOptions, _: &mut DumpWriter<'_>) -> Result<()> {
        Err(Format::Mapsforge.lacks("dump"))
    }

    fn pack(&self, _: &mut DumpReader<'_>, _: &Path) -> Result<()> {
        Err(Format::Mapsforge.lacks("pack"))
    }

    fn round_trip(&self, _: &Input<'_>) -> Result<RoundTrip> {
        Err(Format::Mapsforge.lacks("roundtrip"))
    }
}
