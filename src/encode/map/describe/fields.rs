//! The fields of a record, which need no rule: name, house number, ref, elevation and layer.

use std::borrow::Cow;

use super::description::Description;
use super::keys::{Key, Role};
use super::{names, values};
use crate::encode::map::profile::Subject;
use crate::format::mapsforge::Layer;

pub(super) fn read<'t>(
    subject: Subject,
    tags: &[(&Key, &'t str)],
    languages: &[String],
    out: &mut Description<'t>,
) {
    let mut name = None;
    let mut piste_name = None;
    let mut translations = Vec::new();

    for &(key, value) in tags {
        let Some(role) = &key.role else { continue };
        let value = values::shortened(value);
        // Readers take a string of no length for an error.
        let text = Some(value).filter(|text| !text.is_empty());

        match role {
            Role::Name => name = text,
            Role::PisteName => piste_name = text,
            Role::Translation(language) if text.is_some() => {
                translations.push((language.as_str(), value));
            }
            Role::HouseNumber => out.house_number = text.map(Cow::Borrowed),
            Role::Reference if subject == Subject::Way => out.reference = text.map(Cow::Borrowed),
            Role::Elevation if subject == Subject::Poi => out.elevation = values::elevation(value),
            Role::Layer => out.layer = Layer::clamped(value.trim().parse().unwrap_or(0)),
            _ => {}
        }
    }

    out.name = names::compose(name.or(piste_name), &mut translations, languages);
}
