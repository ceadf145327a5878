//! The ids that a filter has found in a pass of its own, and how they are applied in the next.

use super::{Stream, Workspace};
use crate::error::Result;
use crate::format::osm::{Batch, Kind, Object};
use crate::store::id_set::{IdSet, IdSetBuilder};

#[derive(Default)]
pub(super) struct Selection {
    /// For each kind. `None` keeps all.
    pub kept: [Option<IdSet>; 3],
    pub clipping: Clipping,
}

/// What becomes of the references to objects that are not kept.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
pub(super) enum Clipping {
    #[default]
    None,
    Removed,
    /// So are those to later relations, which Osmosis has not seen yet unless it holds relations back.
    RemovedWithLaterRelations,
}

impl Selection {
    /// `--used-node` and `--used-way`.
    pub fn of_used(kind: Kind, mut stream: Stream<'_>, workspace: &Workspace<'_>) -> Result<Self> {
        let mut used = IdSetBuilder::new(&workspace.spool, workspace.buffer_bytes());
        while let Some(batch) = stream.next()? {
            for object in &batch.objects {
                insert_parts(&batch, object, kind, &mut used)?;
            }
        }
        let mut selection = Selection::default();
        selection.kept[kind as usize] = Some(used.finish()?);
        Ok(selection)
    }

    fn keeps(&self, kind: Kind, id: i64) -> bool {
        let kept = self.kept[kind as usize].as_ref();
        kept.is_none_or(|kept| kept.contains(id))
    }

    pub fn apply(&self, batch: &mut Batch) {
        let Batch {
            objects,
            way_nodes,
            members,
            ..
        } = batch;
        objects.retain_mut(|object| {
            if !self.keeps(object.kind, object.id) {
                return false;
            }
            let parts = object.parts.clone();
            let left = match object.kind {
                _ if self.clipping == Clipping::None => return true,
                Kind::Node => return true,
                Kind::Way => compact(&mut way_nodes[parts], |&id| self.keeps(Kind::Node, id)),
                Kind::Relation => compact(&mut members[parts], |member| {
                    let is_unseen = self.clipping == Clipping::RemovedWithLaterRelations
                        && (member.kind, member.id) > object.key();
                    !is_unseen && self.keeps(member.kind, member.id)
                }),
            };
            object.parts.end = object.parts.start + left;
            left > 0
        });
    }
}

/// Adds the ids of one kind that an object refers to.
pub(super) fn insert_parts(
    batch: &Batch,
    object: &Object,
    kind: Kind,
    ids: &mut IdSetBuilder<'_>,
) -> Result<()> {
    if kind == Kind::Node {
        for &id in batch.nodes_of(object) {
            ids.insert(id)?;
        }
    }
    let members = batch.members_of(object).iter();
    members
        .filter(|member| member.kind == kind)
        .try_for_each(|member| ids.insert(member.id))
}

/// Moves the items that are kept to the front, and returns how many they are.
fn compact<T: Copy>(items: &mut [T], is_kept: impl Fn(&T) -> bool) -> usize {
    let mut kept = 0;
    for index in 0..items.len() {
        if is_kept(&items[index]) {
            items[kept] = items[index];
            kept += 1;
        }
    }
    kept
}
