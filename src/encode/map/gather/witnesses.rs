//! A fair sample, of bounded size, of the nodes that must be on land. They tell a sea that would flood.

use std::collections::BinaryHeap;

use super::InputId;
use crate::ingest::osm::NodeId;

const KEPT: usize = 4096;

/// Keeps the nodes whose scrambled ids are lowest, which does not depend on the order in which they come.
#[derive(Default)]
pub(super) struct Witnesses(BinaryHeap<(u64, InputId, NodeId)>);

impl Witnesses {
    #[inline]
    pub fn offer(&mut self, input: InputId, node: NodeId) {
        let candidate = (
            (node.0 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15),
            input,
            node,
        );
        if self.0.len() < KEPT {
            self.0.push(candidate);
        } else if let Some(mut highest) = self.0.peek_mut().filter(|highest| candidate < **highest)
        {
            *highest = candidate;
        }
    }

    pub fn absorb(&mut self, other: Witnesses) {
        other
            .0
            .into_iter()
            .for_each(|(_, input, node)| self.offer(input, node));
    }

    pub fn into_nodes(self) -> Vec<(InputId, NodeId)> {
        self.0
            .into_sorted_vec()
            .into_iter()
            .map(|(_, input, node)| (input, node))
            .collect()
    }
}
