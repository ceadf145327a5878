//! What a build reports.

use std::fmt;
use std::time::Duration;

use serde::Serialize;

use crate::text::grouped;

/// What a build wrote, and what it had to skip or mend.
#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// Points of interest, each counted once however many zoom intervals hold it.
    pub pois: u64,
    /// Lines and areas, each counted once however many tiles hold it.
    pub ways: u64,
    /// Tiles that hold anything.
    pub tiles: u64,
    /// The size of the largest tile in bytes.
    pub largest_tile: u64,
    /// The size of the map in bytes.
    pub bytes: u64,
    /// Bytes that went through temporary files.
    pub spilled_bytes: u64,
    /// Problems in the data, by kind.
    pub notices: Vec<Notice>,
    /// Things that a person should look at, in plain words.
    pub warnings: Vec<String>,
    /// The name and duration of each stage.
    #[serde(skip)]
    pub(crate) stages: Vec<(&'static str, Duration)>,
}

impl Summary {
    /// How many objects the profile selected but the map does not have, other than those outside it.
    pub fn skipped(&self) -> u64 {
        self.notices
            .iter()
            .filter(|notice| notice.kind == NoticeKind::Skipped)
            .map(|notice| notice.count)
            .sum()
    }
}

/// What became of the objects of a [`Notice`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum NoticeKind {
    /// They are not in the map.
    Skipped,
    /// They are in the map, changed or in part.
    Mended,
    /// They have no place in the map, and nothing is lost.
    Ignored,
}

/// One kind of problem, and how often it came up.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Notice {
    /// A stable name such as `missing-nodes`.
    pub code: &'static str,
    /// What became of the objects.
    pub kind: NoticeKind,
    /// What the objects have in common, in plain words.
    pub description: &'static str,
    /// How many there are.
    pub count: u64,
    /// A few of them, such as `way 42`.
    pub samples: Vec<String>,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.kind {
            NoticeKind::Skipped => "skipped",
            NoticeKind::Mended => "mended",
            NoticeKind::Ignored => "ignored",
        };
        write!(f, "{verb} {}: {}", grouped(self.count), self.description)?;
        if self.samples.is_empty() {
            return Ok(());
        }
        let more = if self.count > self.samples.len() as u64 {
            ", …"
        } else {
            ""
        };
        write!(f, " ({}{more})", self.samples.join(", "))
    }
}
