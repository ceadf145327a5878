//! Bridges small voids in a grid.

use crate::ingest::elevation::Window;

/// The longest run of void samples that is bridged. Across more, the ground would be invented.
pub(super) const LONGEST_VOID: usize = 4;

/// Likewise for a void that is narrow only one way. Those are gorges and ridges, which a bridge flattens.
const WIDEST_STRIP: f32 = 2.0;

/// A sample's height. For a void one, the straight lines across the void along its row and along its column
/// are averaged, the shorter counting for more. It stays void if they are too long.
///
/// The window must reach [`LONGEST_VOID`] samples further each way, or to the edge of its grid.
pub(super) fn bridged(window: &Window, column: usize, row: usize) -> f32 {
    let height = window.height(column, row);
    if !height.is_nan() {
        return height;
    }
    let along_row = Bridge::over(column, |column| {
        let is_inside = window.columns.contains(&column);
        is_inside.then(|| window.height(column, row))
    });
    let along_column = Bridge::over(row, |row| {
        let is_inside = window.rows.contains(&row);
        is_inside.then(|| window.height(column, row))
    });
    match (along_row, along_column) {
        (Some(a), Some(b)) => a.height + (b.height - a.height) * a.span / (a.span + b.span),
        (Some(only), None) | (None, Some(only)) if only.span <= WIDEST_STRIP + 1.0 => only.height,
        _ => height,
    }
}

struct Bridge {
    height: f32,
    /// In samples.
    span: f32,
}

impl Bridge {
    fn over(void: usize, sample: impl Fn(usize) -> Option<f32>) -> Option<Self> {
        let known = |index: usize| Some((index, sample(index).filter(|height| !height.is_nan())?));
        let (start, low) = (void.saturating_sub(LONGEST_VOID)..void)
            .rev()
            .find_map(known)?;
        let (end, high) = (void + 1..=start + LONGEST_VOID + 1).find_map(known)?;
        let span = (end - start) as f32;
        Some(Bridge {
            height: low + (high - low) * (void - start) as f32 / span,
            span,
        })
    }
}
