//! From many OpenStreetMap inputs to one [`Extract`], and from that to points, lines and areas.
//!
//! Nothing here depends on a box, a profile or an output format. An extract is made in four steps:
//!
//! 1. [`read`] takes each input once, and packs its nodes, tagged nodes, ways and relations into
//!    chunks. It keeps all of them, because what is needed shows only at the end of a file. Of the
//!    [`tags`], it keeps those that the caller has a use for. [`changes`] are applied on the way.
//! 2. [`id_spaces`] decides which inputs mean the same objects by the same ids.
//! 3. [`merge`] keeps one copy of each object, and puts the chunks in one order.
//! 4. [`locate`] looks up the nodes of all ways in sorted batches. After that the ways hold their
//!    own points, and the [`nodes`] are dropped.
//!
//! The caller then walks the extract on any number of threads. It turns ways into lines, relations
//! into [`multipolygon`]s, and the [`coast`] into land.
//!
//! Output that is OSM data again needs no extract, and comes from a [`flow`].

mod area_filter;
mod changes;
pub(crate) mod coast;
pub(crate) mod contours;
mod cut_outline;
mod extract;
pub(crate) mod flow;
mod id_spaces;
mod input;
mod locate;
mod member_copies;
mod merge;
mod multipolygon;
mod nested;
mod nodes;
mod origin;
mod read;
mod records;
mod resources;
mod tags;
pub(crate) mod topics;
mod whole_object;

pub(crate) use cut_outline::MapEdge;
pub(crate) use extract::{Completeness, Extract, Poi, Relation, Way};
pub(crate) use input::{AreaFilter, Ids, Input, InputId, OpenInput, Step};
pub(crate) use multipolygon::{Outline, Unusable};
pub(crate) use nested::NestedWays;
pub(crate) use origin::{Origin, Tally};
pub(crate) use resources::Resources;
pub(crate) use tags::{KeyId, TagList};
