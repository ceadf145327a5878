//! The regular expressions with which profiles pick services. Syntax that is not supported is refused, and matching
//! never backtracks.

use std::ops::RangeInclusive;

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, none_of, one_of};
use nom::combinator::{opt, value, verify};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair};
use nom::{IResult, Parser};

use crate::limits::gtfs::{PATTERN_BYTES, PATTERN_DEPTH};
use crate::text::quoted;

pub(super) struct IdPattern {
    root: Node,
    ignores_case: bool,
}

#[derive(Clone)]
enum Node {
    Start,
    End,
    One(Class),
    /// Any number of characters of the class.
    Any(Class),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
}

#[derive(Clone)]
struct Class {
    ranges: Vec<RangeInclusive<char>>,
    is_negated: bool,
}

impl IdPattern {
    pub const SYNTAX: &str = r"Use text, | ^ $ . [a-z] [^a-z] \d \w \s, groups, ? * + after a character, ? after a group, and (?i) at the start";

    pub fn new(text: &str) -> Result<Self, String> {
        if text.len() > PATTERN_BYTES {
            return Err(format!("is longer than {PATTERN_BYTES} bytes"));
        }
        let body = text.strip_prefix("(?i)");
        match choice(body.unwrap_or(text), PATTERN_DEPTH) {
            Ok(("", root)) => Ok(IdPattern { root, ignores_case: body.is_some() }),
            unread => Err(format!("cannot be read from {}", quoted(unread.map_or(text, |(rest, _)| rest)))),
        }
    }

    /// Whether any part of `id` matches.
    pub fn is_match(&self, id: &str) -> bool {
        let text: Vec<char> = id.chars().collect();
        self.ends(&self.root, &text, vec![true; text.len() + 1]).contains(&true)
    }

    /// The positions in `text` at which `node` can end, given those at which it can start.
    fn ends(&self, node: &Node, text: &[char], mut starts: Vec<bool>) -> Vec<bool> {
        let positions = 0..=text.len();
        match node {
            Node::Start => positions.map(|at| starts[at] && at == 0).collect(),
            Node::End => positions.map(|at| starts[at] && at == text.len()).collect(),
            Node::One(class) => positions.map(|at| at > 0 && starts[at - 1] && self.has(class, text[at - 1])).collect(),
            Node::Any(class) => {
                (1..=text.len()).for_each(|at| starts[at] |= starts[at - 1] && self.has(class, text[at - 1]));
                starts
            }
            Node::Sequence(nodes) => nodes.iter().fold(starts, |starts, node| self.ends(node, text, starts)),
            Node::Choice(nodes) => nodes.iter().fold(vec![false; starts.len()], |so_far, node| {
                so_far.into_iter().zip(self.ends(node, text, starts.clone())).map(|(a, b)| a || b).collect()
            }),
        }
    }

    fn has(&self, class: &Class, c: char) -> bool {
        let is_listed = |c: char| class.ranges.iter().any(|range| range.contains(&c));
        let in_any_case = || c.to_lowercase().chain(c.to_uppercase()).any(is_listed);
        (is_listed(c) || (self.ignores_case && in_any_case())) != class.is_negated
    }
}

fn choice(input: &str, depth: usize) -> IResult<&str, Node> {
    let anchor = alt((value(Node::Start, char('^')), value(Node::End, char('$'))));
    let sequence = many0(alt((anchor, |input| group(input, depth), repetition))).map(Node::Sequence);
    separated_list1(char('|'), sequence).map(Node::Choice).parse(input)
}

fn optional(node: Node) -> Node {
    Node::Choice(vec![node, Node::Sequence(Vec::new())])
}

fn group(input: &str, depth: usize) -> IResult<&str, Node> {
    let open = verify(alt((tag("(?:"), tag("("))), |_: &str| depth > 0);
    let (input, inner) = delimited(open, |input| choice(input, depth - 1), char(')')).parse(input)?;
    let (input, mark) = opt(char('?')).parse(input)?;
    Ok((input, if mark.is_some() { optional(inner) } else { inner }))
}

fn repetition(input: &str) -> IResult<&str, Node> {
    let (input, class) = class(input)?;
    let (input, mark) = opt(one_of("?*+")).parse(input)?;
    let node = match mark {
        Some('?') => optional(Node::One(class)),
        Some('*') => Node::Any(class),
        Some(_) => Node::Sequence(vec![Node::One(class.clone()), Node::Any(class)]),
        None => Node::One(class),
    };
    Ok((input, node))
}

fn class(input: &str) -> IResult<&str, Class> {
    let single = |c| vec![c..=c];
    let range = separated_pair(none_of(r"\]"), char('-'), none_of(r"\]")).map(|(first, last)| vec![first..=last]);
    let members = many1(alt((escape, range, none_of(r"\[]").map(single))));
    let listed = delimited(char('['), (opt(char('^')), members), char(']'))
        .map(|(negation, members)| Class { ranges: members.concat(), is_negated: negation.is_some() });
    let plain = alt((escape, none_of(r"\.[{()|^$?*+").map(single))).map(|ranges| Class { ranges, is_negated: false });
    alt((listed, value(Class { ranges: Vec::new(), is_negated: true }, char('.')), plain)).parse(input)
}

fn escape(input: &str) -> IResult<&str, Vec<RangeInclusive<char>>> {
    let meaning = anychar.map_opt(|c: char| match c {
        'd' => Some(vec!['0'..='9']),
        'w' => Some(vec!['0'..='9', 'A'..='Z', 'a'..='z', '_'..='_', 'À'..=char::MAX]),
        's' => Some(vec![' '..=' ', '\t'..='\r']),
        _ => (!c.is_alphanumeric()).then(|| vec![c..=c]),
    });
    preceded(char('\\'), meaning).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_regular_expressions_do() {
        for (pattern, matching, other) in [
            ("-Sat-|^ALL$", "ALL", "ALLX"),
            (r"^\d+[A-Z]?-(win|sum)(mer)?$", "12-summer", "A-sum"),
            (r"[^a-c]\..*x", "d.--x", "b.x"),
            ("(?i)fête", "X-FÊTE", "fete"),
        ] {
            let compiled = IdPattern::new(pattern).unwrap();
            assert!(compiled.is_match(matching) && !compiled.is_match(other), "{pattern}");
        }
    }

    #[test]
    fn other_syntax_is_refused() {
        for pattern in ["a{2}", "(ab)*", "(?!a)", r"\bx", "(a", "[a", &"(".repeat(2000)] {
            assert!(IdPattern::new(pattern).is_err(), "{pattern}");
        }
    }
}
