//! The ways of a relation, and of the relations inside it.

use foldhash::HashSet;

use super::{Extract, Relation, Way};
use crate::ingest::osm::Member;
use crate::limits::routes::{NESTED_MEMBERS, NESTING_DEPTH};

pub(crate) struct NestedWays<'e> {
    /// Each once, nearest to the top first.
    pub ways: Vec<Way<'e>>,
    /// A limit has left some out.
    pub is_cut: bool,
}

impl<'e> NestedWays<'e> {
    /// Searches breadth first, and visits no relation twice, so a cycle does no harm.
    pub fn of(extract: &'e Extract<'e>, top: &Relation<'e>) -> Self {
        let mut found = NestedWays {
            ways: Vec::new(),
            is_cut: false,
        };
        let mut seen_relations = HashSet::from_iter([(top.input.0, top.id.0)]);
        let mut seen_ways = HashSet::default();
        let mut room = NESTED_MEMBERS + top.members().count();
        let mut level = vec![*top];

        for _ in 0..=NESTING_DEPTH {
            for relation in std::mem::take(&mut level) {
                for member in relation.members() {
                    let Some(left) = room.checked_sub(1) else {
                        found.is_cut = true;
                        return found;
                    };
                    room = left;
                    match member {
                        Member::Node(_) => {}
                        Member::Way { id, .. } => {
                            let way = extract.member(&relation, id);
                            found
                                .ways
                                .extend(way.filter(|way| seen_ways.insert((way.input.0, id.0))));
                        }
                        Member::Relation(id) => {
                            let inner = extract.member_relation(&relation, id);
                            level.extend(
                                inner.filter(|inner| seen_relations.insert((inner.input.0, id.0))),
                            );
                        }
                    }
                }
            }
        }
        found.is_cut = !level.is_empty();
        found
    }
}
