//! Fills `${name}` into the values of a spec.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use crate::ingest::yaml::closest;
use crate::limits::SPEC_EXPANDED_BYTES;
use crate::text::quoted;

/// What all jobs of one spec share.
pub(super) struct Variables<'a> {
    values: HashMap<&'a str, String>,
    used: RefCell<HashSet<String>>,
    /// Bytes that the spec may still grow by.
    room: Cell<usize>,
}

impl<'a> Variables<'a> {
    /// `given` values are taken as they are. Of two for one name, the later counts.
    pub fn new(given: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let values = given
            .map(|(name, value)| (name, value.to_owned()))
            .collect();
        Variables {
            values,
            used: RefCell::default(),
            room: Cell::new(SPEC_EXPANDED_BYTES),
        }
    }

    /// Adds a variable of the spec, which may use those before it, unless it has been given a value.
    pub fn declare(&mut self, name: &'a str, template: &str) -> Result<(), String> {
        let value = self.fill(template, &[])?;
        self.values.entry(name).or_insert(value);
        Ok(())
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.used.borrow().contains(name)
    }

    /// Counts memory that the plan takes.
    pub fn charge(&self, bytes: usize) -> Result<(), String> {
        self.room.set(
            self.room
                .get()
                .checked_sub(bytes)
                .ok_or("with its matrices multiplied out, the spec is too large")?,
        );
        Ok(())
    }

    /// `$$` is a dollar sign. What is filled in is not looked at again.
    pub fn fill(&self, template: &str, matrix: &[(&str, String)]) -> Result<String, String> {
        self.charge(64 + template.len())?;
        if template.starts_with("~/") {
            return Err("only a shell knows ~. Write the path out, or give it with --set".into());
        }
        let mut filled = String::new();
        let mut rest = template;
        while let Some((before, after)) = rest.split_once('$') {
            filled += before;
            let Some(after) = after.strip_prefix('{') else {
                let word = after
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
                    .unwrap_or_default();
                if self.values.contains_key(word) || matrix.iter().any(|entry| entry.0 == word) {
                    return Err(format!(
                        "write ${{{word}}} for the variable, or $${word} for the text"
                    ));
                }
                filled.push('$');
                rest = after.strip_prefix('$').unwrap_or(after);
                continue;
            };
            let (name, after) = after.split_once('}').ok_or("a ${ is never closed")?;
            let name = name.trim();
            let of_matrix = matrix
                .iter()
                .find(|entry| entry.0 == name)
                .map(|entry| entry.1.as_str());
            let value = of_matrix
                .or_else(|| self.values.get(name).map(String::as_str))
                .ok_or_else(|| {
                    let hint = closest(
                        name,
                        matrix
                            .iter()
                            .map(|entry| entry.0)
                            .chain(self.values.keys().copied()),
                    );
                    format!(
                        "the variable {} has no value{}",
                        quoted(name),
                        hint.map(|hint| format!(" (did you mean `{hint}`?)"))
                            .unwrap_or_default()
                    )
                })?;
            self.charge(value.len())?;
            self.used.borrow_mut().insert(name.to_owned());
            filled += value;
            rest = after;
        }
        Ok(filled + rest)
    }
}

#[test]
fn values_are_filled_in_once() {
    let variables = Variables::new([("a", "${b}"), ("region", "shadowed")].into_iter());
    assert_eq!(
        variables
            .fill("$5 $${a} ${a}/${ region }", &[("region", "x".into())])
            .unwrap(),
        "$5 ${a} ${b}/x"
    );
    assert!(
        ["$region.map", "~/a"]
            .iter()
            .all(|slip| variables.fill(slip, &[]).is_err())
    );
    assert!(
        variables
            .fill("${regoin}", &[])
            .unwrap_err()
            .contains("did you mean `region`")
    );
}
