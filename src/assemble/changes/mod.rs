//! Change files, applied to the inputs before them.
//!
//! The changes are read first, into a [`ChangeSet`]. Then each block of an extract gets its
//! [patch] as it streams past: the old copies go, and the new ones whose ids lie among the block's
//! own come in. So the chunks of a sorted extract still follow one another, and the merge has
//! nothing to do. A [schedule] says which changes go to which input.

mod patch;
mod schedule;
mod set;

pub(super) use schedule::Schedule;
pub(super) use set::{ChangeSet, outdated_remark};
