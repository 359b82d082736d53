//! A stable digest of text.

/// A short digest that is the same in every release and on every platform (FNV-1a). It tells
/// apart honest values; it is no defence against forgery.
pub(crate) fn fingerprint(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
