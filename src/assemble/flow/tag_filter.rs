//! `--tag-filter`: keeps or drops the objects of one kind by their tags.

use foldhash::{HashMap, HashSet};

use crate::format::osm::{Batch, Kind};

pub(crate) struct TagFilter {
    /// Objects of the other kinds all pass.
    pub kind: Kind,
    /// What matches is kept and the rest dropped, rather than the other way round.
    pub accepts: bool,
    /// Keys that match with any value.
    pub keys: HashSet<String>,
    /// Keys that match with these values. If there are no keys of either sort, everything matches.
    pub values: HashMap<String, HashSet<String>>,
}

impl TagFilter {
    pub(super) fn apply(&self, batch: &mut Batch) {
        let matches_all = self.keys.is_empty() && self.values.is_empty();
        let is_listed = |[key, value]: [&str; 2]| {
            let values = self.values.get(key);
            self.keys.contains(key) || values.is_some_and(|values| values.contains(value))
        };
        let mut objects = std::mem::take(&mut batch.objects);
        objects.retain(|object| {
            object.kind != self.kind
                || self.accepts == (matches_all || batch.tags_of(object).any(is_listed))
        });
        batch.objects = objects;
    }
}
