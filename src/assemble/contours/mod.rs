//! Contour lines from grids of heights.
//!
//! The globe is cut into fixed [blocks](block), and each is traced by itself:
//!
//! 1. A [`lattice`] is laid over the block, as fine as the grids there.
//! 2. Each of its points takes its height from the first grid that has one, which gives a [`Surface`].
//!    Small [`voids`] are bridged.
//! 3. The surface is [traced](trace).
//!
//! A height depends only on its position, and two blocks agree on the points of their common edge. So their
//! lines meet, whatever the tiles and resolutions, and a block's lines do not depend on which others are traced.

mod block;
mod lattice;
mod surface;
mod trace;
mod voids;

pub(crate) use block::{Block, Square};
pub(crate) use surface::{Gaps, Surface};
pub(crate) use trace::{Contours, TooDense};
