//! From OSM tags to what the map stores about an object, apart from its geometry.
//!
//! A [`Describer`] is a profile made quick to match. It first turns the text of a key into a [`Key`], which
//! callers keep, and then the tags of an object into a [`Description`]:
//!
//! - `vocabulary` picks the tags to store, and `tag_ids` numbers them.
//! - `fields` reads the name and the like, which need no rule.
//! - `placement` decides on area or line, and on the layer.
//! - `style` works out what follows from the stored tags, such as the first zoom level.

mod conditions;
mod describer;
mod description;
mod fields;
mod keys;
mod names;
mod placement;
mod relations;
mod style;
mod tag_ids;
mod values;
mod vocabulary;
mod waymark;

pub(super) use describer::{Describer, DescriberOptions};
pub(super) use description::{Description, Mends};
pub(super) use keys::Key;
pub(super) use relations::{Passed, RelationUse};
pub(super) use values::number_value;
pub(super) use vocabulary::Vocabulary;

pub(super) use super::profile::Subject;
