//! Joins lines whose ends meet.

use foldhash::HashMap;

use super::{Point, Role, Shape};

/// The ends of the lines at each point: `2 × line` for a start, and one more for an end.
fn ends_by_point(lines: &Shape) -> HashMap<Point, Vec<usize>> {
    let mut ends = HashMap::<Point, Vec<usize>>::default();
    for end in (0..2 * lines.paths().len()).rev() {
        ends.entry(end_point(lines, end)).or_default().push(end);
    }
    ends
}

fn end_point(lines: &Shape, end: usize) -> Point {
    let line = lines.path(end / 2);
    line[if end.is_multiple_of(2) {
        0
    } else {
        line.len() - 1
    }]
}

/// Takes an end at `point` of a line that is not used yet.
fn take_end(
    ends: &mut HashMap<Point, Vec<usize>>,
    used: &mut [bool],
    point: Point,
) -> Option<usize> {
    let here = ends.get_mut(&point)?;
    std::iter::from_fn(|| here.pop()).find(|end| !std::mem::replace(&mut used[end / 2], true))
}

/// Adds a line to the open path, starting from the given end.
fn draw(out: &mut Shape, lines: &Shape, end: usize) {
    let points = lines.path(end / 2).iter();
    if end.is_multiple_of(2) {
        points.for_each(|&point| out.line_to(point));
    } else {
        points.rev().for_each(|&point| out.line_to(point));
    }
}

/// Rings made of lines, in any order and direction.
pub(crate) struct Rings {
    pub shape: Shape,
    /// For each ring, one of the lines in it.
    pub sources: Vec<usize>,
    /// The lines that are part of no ring.
    pub loose: Vec<usize>,
}

/// Walks from line to line, cutting off a ring whenever the walk meets itself and backing out of dead ends.
pub(crate) fn rings(lines: &Shape) -> Rings {
    let mut ends = ends_by_point(lines);
    let mut used = vec![false; lines.paths().len()];
    let mut rings = Rings {
        shape: Shape::with_capacity(lines.points().len()),
        sources: Vec::new(),
        loose: Vec::new(),
    };
    // The end by which each line of the walk was entered, and the place in the walk of each such point.
    let mut walk = Vec::new();
    let mut entered = HashMap::<Point, usize>::default();
    for line in 0..used.len() {
        let mut next = (!std::mem::replace(&mut used[line], true)).then_some(2 * line);
        while next.is_some() || !walk.is_empty() {
            if let Some(end) = next {
                entered.insert(end_point(lines, end), walk.len());
                walk.push(end);
                if let Some(&start) = entered.get(&end_point(lines, end ^ 1)) {
                    for end in walk.drain(start..) {
                        entered.remove(&end_point(lines, end));
                        draw(&mut rings.shape, lines, end);
                    }
                    if rings.shape.end_ring(Role::Outer) {
                        rings.sources.push(end / 2);
                    }
                }
            } else if let Some(dead) = walk.pop() {
                entered.remove(&end_point(lines, dead));
                rings.loose.push(dead / 2);
            }
            next = walk
                .last()
                .and_then(|&end| take_end(&mut ends, &mut used, end_point(lines, end ^ 1)));
        }
    }
    rings
}

/// Whether joining may turn a line into a ring.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loops {
    Close,
    /// For lines that a renderer would otherwise take for an area.
    KeepOpen,
}

/// Joins each line to one that starts where it ends. No line is reversed, and closed lines stay by themselves.
pub(crate) fn head_to_tail(lines: &Shape, loops: Loops) -> Shape {
    let count = lines.paths().len();
    let is_open = |line: &usize| end_point(lines, 2 * line) != end_point(lines, 2 * line + 1);
    let mut starts = HashMap::<Point, Vec<usize>>::default();
    for line in (0..count).rev().filter(is_open) {
        starts
            .entry(end_point(lines, 2 * line))
            .or_default()
            .push(line);
    }
    let mut follows = vec![false; count];
    let mut next = vec![None; count];
    for line in (0..count).filter(is_open) {
        next[line] = starts
            .get_mut(&end_point(lines, 2 * line + 1))
            .and_then(Vec::pop);
        next[line].inspect(|&next| follows[next] = true);
    }
    let mut out = Shape::with_capacity(lines.points().len());
    let mut used = vec![false; count];
    // Chains first, from their heads. Whatever is left then is a loop.
    for head in (0..count).filter(|&line| !follows[line]).chain(0..count) {
        let mut current = Some(head);
        while let Some(line) = current.filter(|&line| !std::mem::replace(&mut used[line], true)) {
            if loops == Loops::KeepOpen
                && out.open_path().first() == Some(&end_point(lines, 2 * line + 1))
            {
                out.end_line();
            }
            draw(&mut out, lines, 2 * line);
            current = next[line];
        }
        out.end_line();
    }
    out
}
