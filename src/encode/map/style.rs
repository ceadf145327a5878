//! What decides which objects are on a map, and with which tags.
//!
//! Maps that differ only in their area, zoom intervals and the like share one style, so an object is
//! described once for all of them.

use std::path::PathBuf;

use super::describe::{Describer, DescriberOptions};
use super::profile::Profile;
use super::{Device, Sea, Settings};
use crate::error::Result;

/// The settings that a style depends on.
#[derive(PartialEq)]
struct Recipe {
    tag_conf_file: Option<PathBuf>,
    default_profile: &'static str,
    tag_values: Option<bool>,
    languages: Vec<String>,
    sea: std::mem::Discriminant<Sea>,
    device_wants_sea: bool,
    skip_invalid_relations: bool,
    has_elevation: bool,
}

impl Recipe {
    fn of(settings: &Settings) -> Self {
        Recipe {
            tag_conf_file: settings.tag_conf_file.clone(),
            default_profile: settings.default_profile,
            tag_values: settings.tag_values,
            languages: settings.preferred_languages.clone(),
            sea: std::mem::discriminant(&settings.sea),
            // A Wahoo tile replaces the ground too, and an XML mapping has no way to ask for it.
            device_wants_sea: settings.device == Some(Device::Wahoo),
            skip_invalid_relations: settings.skip_invalid_relations,
            has_elevation: !settings.elevation.is_empty(),
        }
    }
}

/// An index into the styles of a build.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct StyleId(pub usize);

pub(super) struct Style {
    pub id: StyleId,
    recipe: Recipe,
    pub describer: Describer,
    pub tag_values: bool,
    pub generalise: bool,
    /// The profile or the device asks for sea and land.
    pub wants_sea: bool,
    pub closes_cut_areas: bool,
    pub skips_invalid_relations: bool,
    pub names_contours: bool,
    /// There are elevation files, and the profile has no rule for their lines.
    pub borrows_contour_rules: bool,
}

impl Style {
    /// Finds the style of these settings among `styles`, or loads and adds it.
    pub fn find_or_add(styles: &mut Vec<Style>, settings: &Settings) -> Result<StyleId> {
        let recipe = Recipe::of(settings);
        if let Some(style) = styles.iter().find(|style| style.recipe == recipe) {
            return Ok(style.id);
        }

        let mut profile = match &settings.tag_conf_file {
            Some(path) => Profile::load(path)?,
            None => Profile::built_in(settings.default_profile)?,
        };
        let tag_values = settings.tag_values.unwrap_or(profile.tag_values);
        let borrows_contour_rules = recipe.has_elevation && !profile.has_contour_rules();
        if borrows_contour_rules {
            profile.borrow_contour_rules(tag_values)?;
        } else if recipe.has_elevation && !tag_values {
            profile.keep_heights_as_tags();
        }
        let wants_sea = profile.sea || recipe.device_wants_sea;
        let options = DescriberOptions {
            tag_values,
            languages: settings.preferred_languages.clone(),
            makes_sea: match settings.sea {
                Sea::Auto => wants_sea,
                Sea::Coastline | Sea::LandPolygons(_) => true,
                Sea::None => false,
            },
        };

        let id = StyleId(styles.len());
        styles.push(Style {
            id,
            recipe,
            tag_values,
            generalise: profile.generalise,
            wants_sea,
            closes_cut_areas: profile.close_cut_areas && !settings.skip_invalid_relations,
            skips_invalid_relations: settings.skip_invalid_relations,
            names_contours: profile.contour_names,
            borrows_contour_rules,
            describer: Describer::new(profile, options)?,
        });
        Ok(id)
    }
}
