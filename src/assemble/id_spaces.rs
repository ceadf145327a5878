//! Decides, once for each input, whether its ids mean what those of the others do.
//!
//! Contour and land tools number their objects from a start of their own choosing, so an id alone
//! does not name an object. Inputs that mean the same by an id form one *id space*. Only within a
//! space are copies merged, and missing nodes and members lent. The first rule that applies counts:
//!
//! 1. What the user has stated.
//! 2. An input with a version above 1 comes from OpenStreetMap, as no generator writes one.
//! 3. Two inputs share a space if most of the objects that have the same id in both are the same.
//! 4. An input that is of no use alone, as one of relations only, completes the others.
//! 5. Any other input has ids of its own.
//!
//! Editors number their new objects from -1 in every file. So negative ids are decided apart, and
//! rule 2 does not apply to them.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::merge::node_copies;
use super::read::{InputFacts, Unmerged};
use super::records::{Head, PoiRecord, WayRecord};
use super::{Ids, InputId, OpenInput};
use crate::error::Result;
use crate::geometry::Point;
use crate::ingest::osm::Version;
use crate::store::chunks::{Chunk, merged, overlapping};
use crate::store::table::{for_each_id, records_of};

/// How far a tagged node may move without a new version, in microdegrees: about a kilometre.
const NEARBY: u32 = 10_000;

/// With how many earlier copies of an id each is compared. Hundreds of contour files may share it.
const COMPARED_COPIES: usize = 8;

/// An index into the node stores.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Space(pub u32);

pub(super) struct IdSpaces {
    /// For each input, the space of its ids from 0 up, and that of its negative ones.
    spaces: Vec<[Space; 2]>,
    /// For each input, how it was taken. `None` if there was nothing to decide.
    pub verdicts: Vec<Option<Ids>>,
}

impl IdSpaces {
    #[inline]
    pub fn of(&self, input: InputId, id: i64) -> Space {
        self.spaces[input.index()][usize::from(id < 0)]
    }

    /// One more than the highest space. Some below it may be unused.
    pub fn count(&self) -> usize {
        2 * self.spaces.len()
    }

    pub fn decide(
        inputs: &[&OpenInput<'_>],
        facts: &[InputFacts],
        objects: &Unmerged,
    ) -> Result<Self> {
        let mut rules = Rules {
            stated: inputs.iter().map(|open| open.input.ids).collect(),
            facts,
            evidence: Evidence::default(),
        };
        let all = || 0..inputs.len();
        let only_negative = all().all(|input| !rules.is_open(input));
        rules.evidence = Evidence::gather(objects, only_negative)?;

        let mut spaces = vec![[Space(0); 2]; inputs.len()];
        let mut verdicts = vec![None; inputs.len()];
        for sign in [Sign::Plain, Sign::Negative] {
            let groups = rules.groups(sign);
            for input in all() {
                spaces[input][sign as usize] = Space(2 * groups.first(input) as u32 + sign as u32);
                let was_in_doubt = inputs.len() > 1 && rules.is_open(input);
                if was_in_doubt && rules.evidence.deciding_sign(input) == sign {
                    let is_alone = groups.is_alone(input);
                    verdicts[input] = Some(if is_alone { Ids::Own } else { Ids::Shared });
                }
            }
        }
        Ok(IdSpaces { spaces, verdicts })
    }
}

/// The numbered rules above, with what they go by. Inputs are indexes.
struct Rules<'a> {
    stated: Vec<Option<Ids>>,
    facts: &'a [InputFacts],
    evidence: Evidence,
}

impl Rules<'_> {
    fn groups(&self, sign: Sign) -> Groups {
        let mut groups = Groups::new(self.stated.len());
        // Rule 3.
        for (pair, votes) in &self.evidence.votes {
            let [a, b] = pair.inputs;
            if pair.sign == sign
                && self.may_share(a)
                && self.may_share(b)
                && votes.are_for_sharing()
            {
                groups.join(a, b);
            }
        }
        // Rules 1, 2 and 4. What is left alone falls under rule 5.
        if let Some(main) = self.main_input(sign) {
            for input in self.candidates() {
                if self.is_known_to_share(input, sign) || self.completes_others(input, sign) {
                    groups.join(main, input);
                }
            }
        }
        groups
    }

    fn may_share(&self, input: usize) -> bool {
        self.stated[input] != Some(Ids::Own)
    }

    fn candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.stated.len()).filter(|&input| self.may_share(input))
    }

    /// Neither rule 1 nor rule 2 decides it.
    fn is_open(&self, input: usize) -> bool {
        self.may_share(input) && !self.is_known_to_share(input, Sign::Plain)
    }

    fn is_known_to_share(&self, input: usize, sign: Sign) -> bool {
        match self.stated[input] {
            Some(ids) => ids == Ids::Shared,
            None => sign == Sign::Plain && self.facts[input].highest_version > Version(1),
        }
    }

    /// It lacks nodes, or anything that uses them, and its ids are not seen to collide.
    fn completes_others(&self, input: usize, sign: Sign) -> bool {
        let facts = &self.facts[input];
        let stands_alone =
            self.evidence.has_nodes(input, sign) && (facts.has_ways || facts.has_relations);
        !stands_alone && !self.evidence.collides(input, sign)
    }

    /// The input whose space the others join. The order of the inputs only breaks a tie.
    fn main_input(&self, sign: Sign) -> Option<usize> {
        let has_nodes = |input| self.evidence.has_nodes(input, sign);
        let are_nodes_wanted = self
            .candidates()
            .any(|input| self.facts[input].has_ways && !has_nodes(input));
        self.candidates().min_by_key(|&input| {
            let facts = &self.facts[input];
            let supplies_nodes = are_nodes_wanted && has_nodes(input) && !facts.has_ways;
            // Contour and land tools write no relations.
            let is_like_an_extract = has_nodes(input) && facts.has_relations;
            Reverse((
                self.is_known_to_share(input, sign),
                supplies_nodes,
                is_like_an_extract,
            ))
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Sign {
    Plain,
    Negative,
}

impl Sign {
    fn of(id: i64) -> Self {
        if id < 0 { Sign::Negative } else { Sign::Plain }
    }
}

/// Inputs that have been joined, directly or through others.
struct Groups {
    /// For each input, the first of its group.
    firsts: Vec<usize>,
}

impl Groups {
    fn new(inputs: usize) -> Self {
        Groups {
            firsts: (0..inputs).collect(),
        }
    }

    fn first(&self, input: usize) -> usize {
        self.firsts[input]
    }

    fn is_alone(&self, input: usize) -> bool {
        let group = self.first(input);
        self.firsts.iter().filter(|&&first| first == group).count() == 1
    }

    fn join(&mut self, a: usize, b: usize) {
        let kept = self.first(a).min(self.first(b));
        let dissolved = self.first(a).max(self.first(b));
        if kept == dissolved {
            return;
        }
        for first in &mut self.firsts {
            if *first == dissolved {
                *first = kept;
            }
        }
    }
}

/// Two inputs, and which of their ids are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    inputs: [usize; 2],
    sign: Sign,
}

#[derive(Default, Clone, Copy)]
struct Vote {
    same: u64,
    different: u64,
}

impl Vote {
    fn cast(&mut self, is_same: bool) {
        self.same += u64::from(is_same);
        self.different += u64::from(!is_same);
    }

    fn is_won(self) -> bool {
        self.same > self.different
    }
}

/// Whether the objects that have the same id in two inputs are the same objects.
#[derive(Default)]
struct Votes {
    /// They lie at the same position.
    nodes: Vote,
    /// One is an edit of the other: they have a tag in common, and differ in version or lie close.
    edits: Vote,
    /// They have the same tags and a node in common. Two files of contours pass this test too, so
    /// it counts only for neighbours that were cut so exactly that they have no node in common.
    ways: Vote,
}

impl Votes {
    fn are_for_sharing(&self) -> bool {
        let has_common_nodes = self.nodes.same + self.nodes.different > 0;
        self.nodes.is_won() || self.edits.is_won() || (!has_common_nodes && self.ways.is_won())
    }
}

#[derive(Default)]
struct Evidence {
    votes: HashMap<Pair, Votes>,
    /// The inputs that have nodes with ids of each sign.
    with_nodes: foldhash::HashSet<(usize, Sign)>,
}

impl Evidence {
    /// With `only_negative`, nothing is left to decide about the other ids.
    fn gather(objects: &Unmerged, only_negative: bool) -> Result<Self> {
        let mut evidence = Evidence::default();
        for chunk in &objects.nodes {
            let input = InputId::of_sequence(chunk.sequence).index();
            evidence.with_nodes.insert((input, Sign::of(chunk.first)));
        }

        for group in contested(&objects.nodes, only_negative) {
            let copies = node_copies(group.into_iter());
            let nodes = copies.map(|(id, copy)| (id, (copy.input, copy.node.position)));
            evidence.compare(nodes, |votes, a, b| votes.nodes.cast(a == b))?;
        }
        for group in contested(&objects.pois, only_negative) {
            let pois = merged(group.into_iter().map(records_of)).map(|(id, record)| {
                let poi = PoiRecord::read(record);
                (id, (poi.head.input, poi))
            });
            evidence.compare(pois, vote_on_pois)?;
        }
        for group in contested(&objects.ways, only_negative) {
            let ways = merged(group.into_iter().map(records_of)).map(|(id, record)| {
                let way = WayRecord::read(record);
                (id, (way.head.input, way))
            });
            evidence.compare(ways, vote_on_ways)?;
        }
        Ok(evidence)
    }

    fn compare<T>(
        &mut self,
        sorted: impl Iterator<Item = (i64, (InputId, T))>,
        vote: impl Fn(&mut Votes, &T, &T),
    ) -> Result<()> {
        for_each_id(sorted, |id, copies| {
            for (index, (input, copy)) in copies.iter().enumerate() {
                let earlier = copies[..index].iter().take(COMPARED_COPIES);
                for (other_input, other) in earlier.filter(|other| other.0 != *input) {
                    let pair = Pair {
                        inputs: [other_input.index(), input.index()],
                        sign: Sign::of(id),
                    };
                    vote(self.votes.entry(pair).or_default(), other, copy);
                }
            }
            Ok(())
        })
    }

    fn has_nodes(&self, input: usize, sign: Sign) -> bool {
        self.with_nodes.contains(&(input, sign))
    }

    /// Whether it uses another input's ids for other objects.
    fn collides(&self, input: usize, sign: Sign) -> bool {
        self.votes.iter().any(|(pair, votes)| {
            pair.sign == sign && pair.inputs.contains(&input) && !votes.are_for_sharing()
        })
    }

    /// The ids by which an input is reported: the negative ones only if all its nodes have them.
    fn deciding_sign(&self, input: usize) -> Sign {
        let has = |sign| self.has_nodes(input, sign);
        if has(Sign::Negative) && !has(Sign::Plain) {
            Sign::Negative
        } else {
            Sign::Plain
        }
    }
}

/// The groups of overlapping chunks that come from more than one input.
fn contested(chunks: &[Chunk], only_negative: bool) -> impl Iterator<Item = Vec<&Chunk>> {
    let input_of = |chunk: &Chunk| InputId::of_sequence(chunk.sequence);
    let relevant = chunks
        .iter()
        .filter(|chunk| chunk.first < 0 || !only_negative);
    overlapping(relevant.collect())
        .filter(move |group| input_of(group[0]) != input_of(group[group.len() - 1]))
}

fn differ_in_version(a: Head<'_>, b: Head<'_>) -> bool {
    a.version != b.version && a.version.min(b.version) > Version(0)
}

fn vote_on_pois(votes: &mut Votes, a: &PoiRecord<'_>, b: &PoiRecord<'_>) {
    let is_near = |a: Point, b: Point| a.lat.abs_diff(b.lat).max(a.lon.abs_diff(b.lon)) < NEARBY;
    let share_a_tag = a.head.sketch.shares_a_tag_with(b.head.sketch);
    let is_edit = if differ_in_version(a.head, b.head) {
        share_a_tag
    } else {
        // Two lists of cafés in one town share a tag too, but have no versions.
        let have_versions = a.head.version.min(b.head.version) > Version(0);
        let are_alike = a.head.sketch == b.head.sketch || (have_versions && share_a_tag);
        are_alike && is_near(a.position, b.position)
    };
    votes.edits.cast(is_edit);
}

fn vote_on_ways(votes: &mut Votes, a: &WayRecord<'_>, b: &WayRecord<'_>) {
    let share_a_node = || {
        let of_a: foldhash::HashSet<_> = a.nodes().collect();
        b.nodes().any(|node| of_a.contains(&node))
    };
    let have_equal_tags = a.head.sketch == b.head.sketch;
    if differ_in_version(a.head, b.head) {
        let have_like_tags = have_equal_tags || a.head.sketch.shares_a_tag_with(b.head.sketch);
        votes.edits.cast(have_like_tags && share_a_node());
    } else {
        votes.ways.cast(have_equal_tags && share_a_node());
    }
}
