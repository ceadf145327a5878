//! Rules for contour lines, for a profile that has none and is given elevation files.

use super::model::{Condition, Entry, Profile, Value};
use crate::error::Result;

const CLASS_KEYS: [&str; 2] = ["contour_ext", "contour"];

impl Profile {
    pub(in crate::encode::map) fn has_contour_rules(&self) -> bool {
        self.ways.entries.iter().any(is_for_contours)
    }

    /// Adds those of `outdoor`.
    pub(in crate::encode::map) fn borrow_contour_rules(&mut self, tag_values: bool) -> Result<()> {
        let outdoor = Profile::built_in("outdoor")?.ways.entries;
        self.ways
            .entries
            .extend(outdoor.into_iter().filter(is_for_contours));
        self.ways.entries.push(height_rule(tag_values));
        Ok(())
    }

    /// For a build without tag values: heights that only `%f` would store become tags of their own.
    pub(in crate::encode::map) fn keep_heights_as_tags(&mut self) {
        let mut of_heights = self
            .ways
            .entries
            .iter()
            .filter(|entry| entry.key == "ele")
            .peekable();
        if of_heights.peek().is_some() && of_heights.all(|entry| entry.value.text() == Some("%f")) {
            self.ways.entries.push(height_rule(false));
        }
    }
}

fn height_rule(tag_values: bool) -> Entry {
    let mut height = Entry::new("ele", "%f", 0);
    height.renderable = false;
    height.conditions.when.push(Condition {
        key: "contour".to_owned(),
        values: vec![Value::Any],
    });
    if !tag_values {
        height.value = Value::Any;
    }
    height
}

fn is_for_contours(entry: &Entry) -> bool {
    CLASS_KEYS.contains(&entry.key.as_str())
}
