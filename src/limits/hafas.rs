//! Limits on HAFAS replies.

/// Bytes in a file, and in its inflated payload. Real replies have tens of kilobytes, and the tables that
/// 16-bit references can reach add up to less than this.
pub(crate) const PAYLOAD_BYTES: usize = 4 << 20;

/// Gzip members in a file. Servers send one, and each costs a fresh inflater.
pub(crate) const GZIP_MEMBERS: usize = 256;

/// Bytes of records read from one payload. A record counts again each time that a pointer leads to it.
pub(crate) const VISITED_BYTES: usize = 2 * PAYLOAD_BYTES;

/// Bytes that the journeys may take in memory once every reference is replaced by what it names.
/// That is room for tens of thousands of stops, where a real reply has a hundred.
pub(crate) const RESOLVED_BYTES: usize = 16 << 20;
