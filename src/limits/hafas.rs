//! Limits on HAFAS replies.
