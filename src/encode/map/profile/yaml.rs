//! Checks a profile in our own form, and multiplies its rules out into the model.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;

use super::document::{Document, Relations, Rule, SeaSource, Tags, VERSION};
use super::lint;
use super::model::{
    Condition, Conditions, Entry, Placement, Profile, RelationRule, Section, Subject, Usage, Value,
};
use crate::error::{Error, Place, Result};
use crate::ingest::yaml::{self, Step};
use crate::limits::osm::PROFILE_ITEMS;
use crate::text::quoted;

/// The zoom level of a rule that gives none, as in the official mapping.
const DEFAULT_ZOOM: u8 = 16;

/// The official mapping holds a zoom level in a signed byte.
const LAST_ZOOM: u8 = 127;

/// The layers that the format can hold.
const LAYERS: RangeInclusive<i8> = -5..=5;

/// A text counts as one more item for each time that it has this many bytes.
const BYTES_PER_ITEM: usize = 32;

const REMEDY: &str = "Correct the profile there";

/// A list of rules in a document.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum List {
    Relations,
    Pois,
    Ways,
    Both,
}

impl List {
    fn name(self) -> &'static str {
        match self {
            List::Relations => "relations",
            List::Pois => "pois",
            List::Ways => "ways",
            List::Both => "both",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RuleId {
    list: List,
    index: usize,
}

/// A section, and the rule behind each entry that is not inherited.
struct Expanded {
    section: Section,
    origins: Vec<RuleId>,
}

struct Reader<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    document: &'a Document,
    /// How many more items the rules may be multiplied out to.
    room: usize,
}

/// `built_in` gives the profile that `extends` names.
pub(super) fn parse(
    path: &Path,
    bytes: &[u8],
    built_in: fn(&str) -> Result<Profile>,
) -> Result<Profile> {
    let document: Document = yaml::parse(path, bytes)?;
    let invalid = |cause: String, remedy| Error::invalid(path, Place::Whole, cause, remedy);

    if document.version != VERSION {
        let cause = format!(
            "the profile has version {}, and only {VERSION} is known",
            document.version
        );
        return Err(invalid(cause, "Upgrade mapwright, or correct the version"));
    }

    let base = match &document.extends {
        Some(name) => {
            built_in(name).map_err(|error| invalid(format!("extends: {error}"), REMEDY))?
        }
        None => Profile {
            generalise: true,
            ..Profile::default()
        },
    };

    let mut reader = Reader {
        path,
        bytes,
        document: &document,
        room: PROFILE_ITEMS,
    };
    let profile = reader.profile(base)?;

    if profile.pois.entries.is_empty() && profile.ways.entries.is_empty() {
        let cause = "the profile has no rule under pois or ways";
        return Err(invalid(cause.into(), REMEDY));
    }
    Ok(profile)
}

impl<'a> Reader<'a> {
    fn profile(&mut self, base: Profile) -> Result<Profile> {
        let document = self.document;
        let pois = self.section(Subject::Poi, base.pois)?;
        let ways = self.section(Subject::Way, base.ways)?;

        let mut relations = Vec::new();
        for (index, rule) in document.relations.iter().enumerate() {
            let list = List::Relations;
            let rule = relation_rule(rule)
                .map_err(|cause| self.fault(RuleId { list, index }, cause, REMEDY))?;
            relations.push(rule);
        }

        let warnings = self.warnings(&pois, &ways, &relations);
        relations.extend(base.relations);

        Ok(Profile {
            pois: pois.section,
            ways: ways.section,
            relations,
            sea: document
                .sea
                .map_or(base.sea, |sea| sea == SeaSource::Coastline),
            generalise: document.generalise.unwrap_or(base.generalise),
            tag_values: document.tag_values.unwrap_or(base.tag_values),
            label_areas: document.label_areas.unwrap_or(base.label_areas),
            close_cut_areas: document.close_cut_areas.unwrap_or(base.close_cut_areas),
            contour_names: document.contour_names.unwrap_or(base.contour_names),
            house_numbers: document.house_numbers.unwrap_or(base.house_numbers),
            numbers: document.numbers.unwrap_or(base.numbers),
            warnings,
            warning_without_tag_values: self.text_rule_warning(),
        })
    }

    fn rules(&self, list: List) -> &'a [Rule] {
        match list {
            List::Pois => &self.document.pois,
            List::Ways => &self.document.ways,
            List::Both => &self.document.both,
            List::Relations => &[],
        }
    }

    fn section(&mut self, subject: Subject, inherited: Section) -> Result<Expanded> {
        let own_list = match subject {
            Subject::Poi => List::Pois,
            Subject::Way => List::Ways,
        };
        let default_zoom = self.document.default_zoom.unwrap_or(DEFAULT_ZOOM);
        let mut section = Section::default();
        let mut origins = Vec::new();

        for list in [own_list, List::Both] {
            for (index, rule) in self.rules(list).iter().enumerate() {
                let id = RuleId { list, index };
                let zoom = rule.zoom.unwrap_or(default_zoom);
                check(rule, list, zoom).map_err(|cause| self.fault(id, cause, REMEDY))?;

                let too_large = "the profile has more than a million entries";
                let room = self.room.checked_sub(weight(rule));
                self.room = room.ok_or_else(|| self.fault(id, too_large, REMEDY))?;

                section.placements.extend(placement(rule, subject));
                for mut entry in entries(rule, zoom) {
                    // A symbol on an outline needs a place as much as one on a node.
                    entry.label |= list == List::Both && entry.renderable;
                    entry.label &= subject == Subject::Way;
                    entry.outline &= subject == Subject::Way;
                    section.entries.push(entry);
                    origins.push(id);
                }
            }
        }

        section.entries.extend(inherited.entries);
        section.placements.extend(inherited.placements);
        Ok(Expanded { section, origins })
    }

    fn warnings(
        &self,
        pois: &Expanded,
        ways: &Expanded,
        relations: &[RelationRule],
    ) -> Vec<String> {
        let mut found = BTreeSet::new();

        // A rule under `both` is idle only if it is so for nodes and for ways.
        let mut idle_for_pois = BTreeSet::new();
        for idle in lint::idle_entries(&pois.section.entries) {
            let Some(&id) = pois.origins.get(idle.index) else {
                continue;
            };
            if id.list == List::Both {
                idle_for_pois.insert((id, idle.doubt));
            } else {
                found.insert((id, idle.doubt));
            }
        }
        for idle in lint::idle_entries(&ways.section.entries) {
            let Some(&id) = ways.origins.get(idle.index) else {
                continue;
            };
            let finding = (id, idle.doubt);
            if id.list != List::Both || idle_for_pois.contains(&finding) {
                found.insert(finding);
            }
        }

        for list in [List::Pois, List::Ways, List::Both] {
            for (index, rule) in self.rules(list).iter().enumerate() {
                let mut conditions = conditions(&rule.when, &rule.unless);
                conditions.when.push(Condition {
                    key: rule.key.clone(),
                    values: matched_values(rule),
                });
                if let Some(doubt) = lint::contradiction(&conditions) {
                    found.insert((RuleId { list, index }, doubt));
                }
            }
        }

        for idle in lint::idle_relation_rules(relations, &ways.section) {
            let id = RuleId {
                list: List::Relations,
                index: idle.index,
            };
            found.insert((id, idle.doubt));
        }

        lint::messages(self.path, found.into_iter(), |(id, doubt)| {
            self.fault(id, &doubt.cause, doubt.remedy)
        })
    }

    /// Points at the first `%s`. Numbers (`%f`) are left alone, as the built-in profiles hold them in reserve.
    fn text_rule_warning(&self) -> Option<String> {
        let takes_text = |rule: &Rule| spelled_values(rule).any(|value| value == "%s");
        let id = [List::Pois, List::Ways, List::Both]
            .into_iter()
            .find_map(|list| {
                let index = self.rules(list).iter().position(takes_text)?;
                Some(RuleId { list, index })
            })?;

        let cause = "%s stores nothing while tag values are off";
        let remedy = "Turn them on, as `tag-values: true` in the profile does";
        Some(self.fault(id, cause, remedy).to_string())
    }

    /// What is wrong with a rule, with its line.
    fn fault(&self, id: RuleId, cause: &str, remedy: &str) -> Error {
        let steps = [Step::Key(id.list.name().into()), Step::Index(id.index)];
        let place = yaml::locate(self.bytes, &steps).unwrap_or(Place::Whole);

        let mut name = format!("rule {} of {}", id.index + 1, id.list.name());
        if let Some(rule) = self.rules(id.list).get(id.index) {
            name += &format!(", for {}", quoted(&rule.key));
        }
        Error::invalid(self.path, place, format!("{name}: {cause}"), remedy)
    }
}

fn check(rule: &Rule, list: List, zoom: u8) -> Result<(), &'static str> {
    let count = spelled_values(rule).count();
    let has_any_value = spelled_values(rule).any(|value| value == "*");
    let has_any_alias = rule.aliases.iter().any(|alias| alias == "*");
    let is_stored = rule.store.unwrap_or(true);
    let is_about_storing = rule.zoom.is_some()
        || rule.renderable.is_some()
        || rule.force_polygon_line
        || rule.label_position
        || !rule.overrides.is_empty();

    if !rule.overrides.iter().all(|tag| tag.contains('=')) {
        return Err("each of overrides must be key=value");
    }
    if count == 0 {
        return Err("it needs value or values");
    }
    if !rule.aliases.is_empty() && (count > 1 || has_any_value) {
        return Err("aliases need exactly one value to be stored as");
    }
    if !rule.except.is_empty() && !has_any_value && !has_any_alias {
        return Err("except needs a \"*\" among the values or aliases");
    }
    if list == List::Pois && (rule.force_polygon_line || rule.label_position) {
        return Err("force-polygon-line and label-position are for ways");
    }
    if list == List::Pois && rule.shape.is_some() {
        return Err("shape is for ways");
    }
    if zoom > LAST_ZOOM {
        return Err("zoom must be at most 127");
    }
    if rule.layer.is_some_and(|layer| !LAYERS.contains(&layer)) {
        return Err("layer must be from -5 to 5");
    }
    if !is_stored && (is_about_storing || (rule.shape.is_none() && rule.layer.is_none())) {
        return Err("with store: false it must set shape or layer, and nothing else");
    }
    Ok(())
}

/// The items that a rule takes once each of its values has a copy of its lists.
fn weight(rule: &Rule) -> usize {
    let conditions = rule.when.iter().chain(&rule.unless);
    let tested = conditions.flat_map(|(key, values)| values.0.iter().chain([key]));
    let listed = rule.except.iter().chain(&rule.overrides).chain([&rule.key]);
    let items = |text: &String| 1 + text.len() / BYTES_PER_ITEM;

    let for_conditions: usize = tested.map(items).sum();
    let for_lists: usize = listed.map(items).sum();
    let values = spelled_values(rule).count();

    // The conditions are also compared once for each alias.
    let compared = for_conditions.saturating_mul(values + rule.aliases.len());
    compared.saturating_add(for_lists.saturating_mul(values))
}

fn spelled_values(rule: &Rule) -> impl Iterator<Item = &String> {
    rule.value.iter().chain(&rule.values)
}

/// `\*` is a plain asterisk.
fn value(text: &str) -> Value {
    if text == "*" {
        Value::Any
    } else {
        Value::Text(text.strip_prefix('\\').unwrap_or(text).to_owned())
    }
}

fn values(texts: &[String]) -> Vec<Value> {
    texts.iter().map(|text| value(text)).collect()
}

/// The values in the data that a rule is about.
fn matched_values(rule: &Rule) -> Vec<Value> {
    let texts = spelled_values(rule).chain(&rule.aliases);
    let matched = texts.map(|text| match value(text) {
        Value::Text(text) if text == "%f" || text == "%s" => Value::Any,
        other => other,
    });
    matched.collect()
}

fn conditions(when: &Tags, unless: &Tags) -> Conditions {
    let list = |tags: &Tags| {
        let conditions = tags.iter().map(|(key, texts)| Condition {
            key: key.clone(),
            values: values(&texts.0),
        });
        conditions.collect()
    };
    Conditions {
        when: list(when),
        unless: list(unless),
    }
}

fn entries(rule: &Rule, zoom: u8) -> Vec<Entry> {
    if rule.store == Some(false) {
        return Vec::new();
    }

    let overrides = rule.overrides.iter().filter_map(|tag| tag.split_once('='));
    let template = Entry {
        key: rule.key.clone(),
        value: Value::Any,
        aliases: values(&rule.aliases),
        except: rule.except.clone(),
        conditions: conditions(&rule.when, &rule.unless),
        zoom,
        renderable: rule.renderable.unwrap_or(true),
        outline: rule.force_polygon_line,
        label: rule.label_position,
        overrides: overrides
            .map(|(key, value)| (key.to_owned(), value.to_owned()))
            .collect(),
    };

    let entries = spelled_values(rule).map(|text| Entry {
        value: value(text),
        ..template.clone()
    });
    entries.collect()
}

fn placement(rule: &Rule, subject: Subject) -> Option<Placement> {
    let shape = rule.shape.filter(|_| subject == Subject::Way);
    if shape.is_none() && rule.layer.is_none() {
        return None;
    }

    Some(Placement {
        key: rule.key.clone(),
        values: matched_values(rule),
        except: rule.except.iter().cloned().map(Value::Text).collect(),
        conditions: conditions(&rule.when, &rule.unless),
        shape,
        layer: rule.layer,
    })
}

fn relation_rule(rule: &Relations) -> Result<RelationRule, &'static str> {
    if rule.r#match.is_empty() {
        return Err("match needs at least one key");
    }
    let passes_nothing = rule.pass.is_empty() && !rule.split_symbol;
    if passes_nothing != (rule.r#as == Usage::Area) {
        return Err("a border or a route needs pass, and an area takes none");
    }
    if rule.nested && rule.r#as == Usage::Area {
        return Err("nested is for borders and routes");
    }
    if !rule.join.iter().all(|key| rule.pass.contains_key(key)) {
        return Err("each of join must be a key of the relation that pass has");
    }

    Ok(RelationRule {
        conditions: conditions(&rule.r#match, &rule.unless),
        usage: rule.r#as,
        passed: rule.pass.clone().into_iter().collect(),
        nested: rule.nested,
        joined: rule.join.clone(),
        splits_symbol: rule.split_symbol,
    })
}
