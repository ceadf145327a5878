//! The checks and views of Hafas files.

use std::path::Path;

use super::handler::Handler;
use super::{DumpOptions, DumpReader, DumpWriter, Format, Info, Input, RoundTrip};
use crate::error::Result;
use crate::finding::Findings;

pub(super) struct Hafas;

impl Handler for Hafas {
    fn recognises(&self, _: &Input<'_>, _: &[u8]) -> bool {
        false
    }

    fn validate(&self, _: &Input<'_>, _: &mut Findings) -> Result<()> {
        Err(Format::Hafas.lacks("validate"))
    }

    fn info(&self, _: &Input<'_>) -> Result<Info> {
        Err(Format::Hafas.lacks("info"))
    }

    fn dump(&self, _: &Input<'_>, _: &DumpOptions, _: &mut DumpWriter<'_>) -> Result<()> {
        Err(Format::Hafas.lacks("dump"))
    }

    fn pack(&self, _: &mut DumpReader<'_>, _: &Path) -> Result<()> {
        Err(Format::Hafas.lacks("pack"))
    }

    fn round_trip(&self, _: &Input<'_>) -> Result<RoundTrip> {
        Err(Format::Hafas.lacks("roundtrip"))
    }
}
