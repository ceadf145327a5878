//! The strings that the objects of a block share.

use std::sync::Arc;

/// An index into the strings of one block. Equal strings may have different ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StringId(pub u32);

/// Strings end to end, at 4 bytes each on top of their own.
#[derive(Debug, Default)]
pub(crate) struct StringTable {
    text: String,
    ends: Vec<u32>,
}

impl StringTable {
    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len() as u32);
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }
}

/// The strings of a block: those that it shares with the other parts of a PBF block, then its own.
#[derive(Debug, Default)]
pub(crate) struct Strings {
    shared: Arc<StringTable>,
    own: StringTable,
}

impl Strings {
    pub fn sharing(shared: Arc<StringTable>) -> Self {
        Strings {
            shared,
            own: StringTable::default(),
        }
    }

    /// The bytes of the strings that were pushed.
    pub fn own_bytes(&self) -> usize {
        self.own.text.len()
    }

    pub fn push(&mut self, string: &str) -> StringId {
        let id = self.shared.ends.len() + self.own.ends.len();
        self.own.push(string);
        StringId(id as u32)
    }

    #[inline]
    pub fn get(&self, StringId(id): StringId) -> &str {
        let index = id as usize;
        match index.checked_sub(self.shared.ends.len()) {
            None => self.shared.get(index),
            Some(own_index) => self.own.get(own_index),
        }
    }
}
