//! The sorters that all threads and all targets share.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Emitter, generalise};
use crate::encode::map::ledger::Ledger;
use crate::encode::map::target::Target;
use crate::error::Result;
use crate::notice::Listing;
use crate::store::pool::Pool;
use crate::store::sorter::{Runs, Sorter};
use crate::store::spool::Spool;

pub(super) struct Sorters<'t> {
    pub records: Sorter<'t>,
    /// Lines of the low zoom levels, waiting to be joined.
    pub loose_lines: Sorter<'t>,
}

pub(in crate::encode::map) struct Tiler<'t> {
    pub targets: &'t [Target<'t>],
    sorters: Arc<Sorters<'t>>,
    emitters: Pool<Emitter<'t>>,
    listing: Listing,
}

impl<'t> Tiler<'t> {
    pub fn new(
        targets: &'t [Target<'t>],
        spool: &'t Spool,
        sort_buffer: usize,
        listing: Listing,
    ) -> Self {
        let sorters = Sorters {
            records: Sorter::new(spool, sort_buffer),
            loose_lines: Sorter::new(spool, sort_buffer),
        };
        Tiler {
            targets,
            sorters: Arc::new(sorters),
            emitters: Pool::default(),
            listing,
        }
    }

    pub fn with_emitter<R>(&self, task: impl FnOnce(&mut Emitter<'t>) -> R) -> R {
        let new = || Emitter::new(self.targets, self.sorters.clone(), self.listing);
        self.emitters.with(new, task)
    }

    /// Joins the lines that were held back, sorts what is still buffered, and adds up the counts.
    pub fn finish(&self) -> Result<Ledger> {
        let mut ledger = Ledger::new(self.listing);
        self.retire_emitters(&mut ledger)?;
        generalise::join_lines(self, &self.sorters.loose_lines.take_runs())?;
        self.retire_emitters(&mut ledger)?;
        Ok(ledger)
    }

    fn retire_emitters(&self, total: &mut Ledger) -> Result<()> {
        let emitters = self.emitters.take_all().into_par_iter();
        for ledger in emitters.map(Emitter::finish).collect::<Result<Vec<_>>>()? {
            total.absorb(&ledger);
        }
        Ok(())
    }

    pub fn take_records(&self) -> Runs {
        self.sorters.records.take_runs()
    }
}
