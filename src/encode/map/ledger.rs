//! Counts what goes into each map. Every thread keeps its own ledger, and they are added up.

use super::style::StyleId;
use super::target::TargetId;
use crate::assemble::Tally;
use crate::notice::Listing;

#[derive(Clone)]
pub(super) struct Account {
    pub pois: u64,
    pub ways: u64,
    pub tally: Tally,
}

impl Account {
    pub fn new(listing: Listing) -> Self {
        Account {
            pois: 0,
            ways: 0,
            tally: Tally::new(listing),
        }
    }

    fn absorb(&mut self, other: &Account) {
        self.pois += other.pois;
        self.ways += other.ways;
        self.tally.absorb(&other.tally);
    }
}

pub(super) struct Ledger {
    listing: Listing,
    /// Boxed, so that a target that a thread never meets costs it 8 bytes.
    by_target: Vec<Option<Box<Account>>>,
    /// For objects that have no position, or lie outside every map of the style.
    by_style: Vec<Option<Box<Account>>>,
}

impl Ledger {
    pub fn new(listing: Listing) -> Self {
        Ledger {
            listing,
            by_target: Vec::new(),
            by_style: Vec::new(),
        }
    }

    #[inline]
    pub fn target(&mut self, target: TargetId) -> &mut Account {
        open(&mut self.by_target, target.index(), self.listing)
    }

    pub fn style(&mut self, StyleId(style): StyleId) -> &mut Tally {
        &mut open(&mut self.by_style, style, self.listing).tally
    }

    pub fn absorb(&mut self, other: &Ledger) {
        let pairs = [
            (&mut self.by_target, &other.by_target),
            (&mut self.by_style, &other.by_style),
        ];
        for (own, others) in pairs {
            for (index, account) in others.iter().enumerate() {
                if let Some(account) = account {
                    open(own, index, self.listing).absorb(account);
                }
            }
        }
    }

    /// All that concerns one map.
    pub fn total(&self, target: TargetId, StyleId(style): StyleId, listing: Listing) -> Account {
        let mut total = Account::new(listing);
        let accounts = [self.by_target.get(target.index()), self.by_style.get(style)];
        for account in accounts.into_iter().flatten().flatten() {
            total.absorb(account);
        }
        total
    }
}

#[inline]
fn open(accounts: &mut Vec<Option<Box<Account>>>, index: usize, listing: Listing) -> &mut Account {
    if accounts.len() <= index {
        accounts.resize(index + 1, None);
    }
    accounts[index].get_or_insert_with(|| Box::new(Account::new(listing)))
}
