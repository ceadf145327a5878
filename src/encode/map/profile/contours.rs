//! Rules for contour lines, for a profile that has none and is given elevation files.

use super::model::{Condition, Entry, Profile, Value};
use crate::error::Result;

const CLASS_KEYS: [&str; 2] = ["contour_ext", "contour"];

impl Profile {
    pub(in crate::encode::map) fn has_contour_rules(&self) -> bool {
        self.ways.entries.iter().any(is_for_contours)
    }

    /// Adds those of `outdoor`. Without tag values, each height becomes a tag of its own.
    pub(in crate::encode::map) fn borrow_contour_rules(&mut self, tag_values: bool) -> Result<()> {
        let outdoor = Profile::built_in("outdoor")?.ways.entries;
        self.ways
            .entries
            .extend(outdoor.into_iter().filter(is_for_contours));

        let mut height = Entry::new("ele", "%f", 0);
        height.renderable = false;
        height.conditions.when.push(Condition {
            key: "contour".to_owned(),
            values: vec![Value::Any],
        });
        if !tag_values {
            height.value = Value::Any;
        }
        self.ways.entries.push(height);
        Ok(())
    }
}

fn is_for_contours(entry: &Entry) -> bool {
    CLASS_KEYS.contains(&entry.key.as_str())
}
