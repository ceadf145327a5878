//! From OSM tags to what the map stores about an object, apart from its geometry.

mod describer;
mod description;
mod names;
mod values;
mod vocabulary;

pub(super) use describer::{Describer, KeyCache, Subject, Traits};
pub(super) use description::{Description, Style};
pub(super) use values::number_value;
pub(super) use vocabulary::Vocabulary;
