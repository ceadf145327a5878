//! Marching squares with linear interpolation, following each line from cell to cell (Snyder, "Algorithm
//! 531: Contour Plotting", 1978). The cost is one scan of the lattice, and a step for each point of a line.
//!
//! A point that is exactly on a level counts as above it. A saddle cell is decided by the mean of its corners.
//! That is the same for all levels, so lines never cross.

use super::surface::Surface;
use crate::geometry::{Point, Shape};
use crate::ingest::elevation::VOID;
use crate::limits::elevation::BLOCK_POINTS;

/// The lines of one block. Each has the higher ground on its left, and ends only at a void or at the
/// block's edge.
#[derive(Default)]
pub(crate) struct Contours {
    pub lines: Shape,
    /// For each line, its height in steps.
    pub levels: Vec<i32>,
}

/// The lines would have more than [`BLOCK_POINTS`].
#[derive(Debug)]
pub(crate) struct TooDense;

impl Contours {
    /// Traces every multiple of the step but 0, which is the shore and the noise on the sea.
    pub fn trace(surface: &Surface, step_metres: f32) -> Result<Self, TooDense> {
        let field = Field::new(surface, step_metres);
        let first_crossings = field.number_crossings()?;
        let mut tracer = Tracer {
            field: &field,
            is_passed: vec![false; first_crossings[field.heights.len()] as usize],
            first_crossings,
            contours: Contours::default(),
        };
        tracer.open_lines();
        tracer.rings();
        Ok(tracer.contours)
    }
}

/// A surface in steps, with a rim of voids so that no line needs to look out for the edge.
struct Field {
    corner: Point,
    width: usize,
    heights: Vec<f32>,
    /// The highest level that each point is on or above.
    floors: Vec<i32>,
    /// In microdegrees from the corner, for each column and each row.
    lons: Vec<f64>,
    lats: Vec<f64>,
}

impl Field {
    fn new(surface: &Surface, step_metres: f32) -> Self {
        let lattice = &surface.lattice;
        let width = lattice.columns.len() + 2;
        let mut heights = Vec::with_capacity(width * (lattice.rows.len() + 2));
        heights.resize(width, VOID);
        for row in surface.heights.chunks(width - 2) {
            heights.push(VOID);
            heights.extend(row.iter().map(|metres| metres / step_metres));
            heights.push(VOID);
        }
        heights.resize(heights.len() + width, VOID);

        // `floor` is a call into the C library on most targets.
        let floor = |&height: &f32| height as i32 - i32::from(height as i32 as f32 > height);
        Field {
            corner: surface.corner,
            width,
            floors: heights.iter().map(floor).collect(),
            heights,
            lons: [0.0].into_iter().chain(lattice.columns.offsets()).collect(),
            lats: [0.0].into_iter().chain(lattice.rows.offsets()).collect(),
        }
    }

    #[inline]
    fn has_void(&self, a: usize, b: usize) -> bool {
        (self.heights[a] + self.heights[b]).is_nan()
    }

    /// How many levels pass between two points.
    #[inline]
    fn crossings(&self, a: usize, b: usize) -> u32 {
        if self.has_void(a, b) {
            return 0;
        }
        self.floors[a].abs_diff(self.floors[b])
    }

    /// For each point, how many crossings there are between west and east neighbours before it. The total
    /// comes last.
    fn number_crossings(&self) -> Result<Vec<u32>, TooDense> {
        let mut firsts = Vec::with_capacity(self.heights.len() + 1);
        let mut along_rows = 0;
        let mut along_columns = 0;
        for point in 0..self.heights.len() - self.width {
            firsts.push(along_rows as u32);
            along_rows += u64::from(self.crossings(point, point + 1));
            along_columns += u64::from(self.crossings(point, point + self.width));
        }
        if along_rows + along_columns > BLOCK_POINTS {
            return Err(TooDense);
        }
        firsts.resize(self.heights.len() + 1, along_rows as u32);
        Ok(firsts)
    }

    /// How lines pass between a point and its neighbour to the east or the north.
    #[inline]
    fn gate(&self, point: usize, neighbour: usize) -> Gate {
        let ahead = if neighbour == point + 1 {
            self.width as isize
        } else {
            -1
        };
        if self.floors[point] > self.floors[neighbour] {
            Gate {
                high: point,
                low: neighbour,
                ahead,
            }
        } else {
            Gate {
                high: neighbour,
                low: point,
                ahead: -ahead,
            }
        }
    }

    /// Where a level passes a gate.
    #[inline]
    fn position(&self, gate: Gate, level: f32) -> Point {
        let top = self.heights[gate.high];
        let share = f64::from((top - level) / (top - self.heights[gate.low]));
        let between = |from: f64, to: f64| (from + (to - from) * share + 0.5) as i32;

        let row = (gate.high as u32 / self.width as u32) as usize;
        let column = gate.high - row * self.width;
        let towards_low = gate.low as isize - gate.high as isize;
        let east = if towards_low.abs() == 1 {
            towards_low
        } else {
            0
        };
        let north = (towards_low - east).signum();
        Point::new(
            self.corner.lat + between(self.lats[row], self.lats[row.wrapping_add_signed(north)]),
            self.corner.lon
                + between(
                    self.lons[column],
                    self.lons[column.wrapping_add_signed(east)],
                ),
        )
    }

    /// The gate by which a level leaves the cell ahead. `None` if that cell has a void.
    #[inline]
    fn next(&self, gate: Gate, level: f32) -> Option<Gate> {
        let Gate { high, low, ahead } = gate;
        let left = high.wrapping_add_signed(ahead);
        let right = low.wrapping_add_signed(ahead);
        if self.has_void(left, right) {
            return None;
        }

        let rightwards = low as isize - high as isize;
        let turns_right = match (self.heights[left] >= level, self.heights[right] >= level) {
            (true, false) => {
                return Some(Gate {
                    high: left,
                    low: right,
                    ahead,
                });
            }
            (true, true) => true,
            (false, false) => false,
            // Summed by diagonals, the mean does not depend on the side from which the cell is entered.
            (false, true) => {
                let sum = |a: usize, b: usize| self.heights[a] + self.heights[b];
                (sum(high, right) + sum(low, left)) / 4.0 >= level
            }
        };
        Some(if turns_right {
            Gate {
                high: right,
                low,
                ahead: rightwards,
            }
        } else {
            Gate {
                high,
                low: left,
                ahead: -rightwards,
            }
        })
    }
}

/// Two neighbouring points between which a line passes, with the higher on its left.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Gate {
    high: usize,
    low: usize,
    /// From a point to the next in the line's direction.
    ahead: isize,
}

struct Tracer<'f> {
    field: &'f Field,
    /// See [`Field::number_crossings`]. Every ring has such a crossing, so no others need to be marked.
    first_crossings: Vec<u32>,
    is_passed: Vec<bool>,
    contours: Contours,
}

impl Tracer<'_> {
    /// Those that come out of a cell with a void.
    fn open_lines(&mut self) {
        let field = self.field;
        let width = field.width;
        for point in width + 1..field.heights.len() - width - 1 {
            for (neighbour, aside) in [(point + 1, width), (point + width, 1)] {
                let is_beside_void = field.has_void(point - aside, neighbour - aside)
                    || field.has_void(point + aside, neighbour + aside);
                if !is_beside_void || field.crossings(point, neighbour) == 0 {
                    continue;
                }
                let gate = field.gate(point, neighbour);
                let behind = |point: usize| point.wrapping_add_signed(-gate.ahead);
                if field.has_void(behind(point), behind(neighbour)) {
                    for level in field.floors[gate.low] + 1..=field.floors[gate.high] {
                        self.follow(gate, level);
                    }
                }
            }
        }
    }

    /// All that is left after the open lines.
    fn rings(&mut self) {
        let field = self.field;
        let mut point = 0;
        for crossing in 0..self.is_passed.len() {
            if self.is_passed[crossing] {
                continue;
            }
            while self.first_crossings[point + 1] as usize <= crossing {
                point += 1;
            }
            let gate = field.gate(point, point + 1);
            let above_lowest = crossing as u32 - self.first_crossings[point];
            self.follow(gate, field.floors[gate.low] + 1 + above_lowest as i32);
        }
    }

    fn follow(&mut self, start: Gate, level: i32) {
        if level == 0 {
            return;
        }
        let field = self.field;
        let lines = &mut self.contours.lines;
        let mut gate = start;
        lines.line_to(field.position(gate, level as f32));
        loop {
            if gate.high.abs_diff(gate.low) == 1 {
                let first = self.first_crossings[gate.high.min(gate.low)] as usize;
                self.is_passed[first + (level - field.floors[gate.low] - 1) as usize] = true;
            }
            let Some(next) = field.next(gate, level as f32) else {
                break;
            };
            gate = next;
            lines.line_to(field.position(gate, level as f32));
            if gate == start {
                break;
            }
        }

        // A summit that is exactly on the level leaves only a point.
        lines.end_line();
        self.contours.levels.resize(lines.paths().len(), level);
    }
}
