//! The checks and views of Raptor files.

use std::path::Path;

use super::handler::Handler;
use super::{DumpOptions, DumpReader, DumpWriter, Format, Info, Input, RoundTrip};
use crate::error::Result;
use crate::finding::Findings;

pub(super) struct Raptor;

impl Handler for Raptor {
    fn recognises(&self, _: &Input<'_>, _: &[u8]) -> bool {
        false
    }

    fn validate(&self, _: &Input<'_>, _: &mut Findings) -> Result<()> {
        Err(Format::Raptor.lacks("validate"))
    }

    fn info(&self, _: &Input<'_>) -> Result<Info> {
        Err(Format::Raptor.lacks("info"))
    }

    fn dump(&self, _: &Input<'_>, _: &DumpOptions, _: &mut DumpWriter<'_>) -> Result<()> {
        Err(Format::Raptor.lacks("dump"))
    }

    fn pack(&self, _: &mut DumpReader<'_>, _: &Path) -> Result<()> {
        Err(Format::Raptor.lacks("pack"))
    }

    fn round_trip(&self, _: &Input<'_>) -> Result<RoundTrip> {
        Err(Format::Raptor.lacks("roundtrip"))
    }
}
