//! `mapwright transit`.

use super::{Console, Status};
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Console) -> Result<Status> {
    Err(Error::settings("this build has no `transit` command"))
}
