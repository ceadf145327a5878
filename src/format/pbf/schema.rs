//! The field numbers of fileformat.proto and osmformat.proto, under their messages' names.

pub(super) mod blob_header {
    pub const TYPE: u64 = 1;
    pub const DATASIZE: u64 = 3;
}

pub(super) mod blob {
    pub const RAW: u64 = 1;
    pub const RAW_SIZE: u64 = 2;
    pub const ZLIB_DATA: u64 = 3;
    pub const LZMA_DATA: u64 = 4;
    pub const BZIP2_DATA: u64 = 5;
    pub const LZ4_DATA: u64 = 6;
    pub const ZSTD_DATA: u64 = 7;
}

pub(super) mod header_block {
    pub const BBOX: u64 = 1;
    pub const REQUIRED_FEATURES: u64 = 4;
    pub const OPTIONAL_FEATURES: u64 = 5;
    pub const WRITING_PROGRAM: u64 = 16;
    pub const REPLICATION_TIMESTAMP: u64 = 32;
}

pub(super) mod primitive_block {
    pub const STRING_TABLE: u64 = 1;
    pub const GROUP: u64 = 2;
    pub const GRANULARITY: u64 = 17;
    pub const DATE_GRANULARITY: u64 = 18;
    pub const LAT_OFFSET: u64 = 19;
    pub const LON_OFFSET: u64 = 20;
}

pub(super) mod string_table {
    pub const STRING: u64 = 1;
}

pub(super) mod primitive_group {
    pub const NODE: u64 = 1;
    pub const DENSE_NODES: u64 = 2;
    pub const WAY: u64 = 3;
    pub const RELATION: u64 = 4;
}

/// What Node, Way and Relation have in common.
pub(super) mod object {
    pub const ID: u64 = 1;
    pub const KEYS: u64 = 2;
    pub const VALUES: u64 = 3;
    pub const INFO: u64 = 4;
}

/// Also DenseInfo.
pub(super) mod info {
    pub const VERSION: u64 = 1;
    pub const TIMESTAMP: u64 = 2;
    pub const CHANGESET: u64 = 3;
    pub const UID: u64 = 4;
    pub const USER: u64 = 5;
}

/// Also DenseNodes.
pub(super) mod node {
    pub const LAT: u64 = 8;
    pub const LON: u64 = 9;
}

pub(super) mod dense_nodes {
    pub const ID: u64 = 1;
    pub const DENSE_INFO: u64 = 5;
    pub const KEYS_AND_VALUES: u64 = 10;
}

pub(super) mod way {
    pub const REFS: u64 = 8;
    pub const LAT: u64 = 9;
    pub const LON: u64 = 10;
}

pub(super) mod relation {
    pub const ROLES: u64 = 8;
    pub const MEMBER_IDS: u64 = 9;
    pub const MEMBER_TYPES: u64 = 10;
}
