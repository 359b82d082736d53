//! Keys made of parts, which sort as their parts do.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;

use sha2::{Digest, Sha256};

/// A longer text keeps this many bytes and a digest, so eight texts fit in [`MAX_KEY_BYTES`](crate::MAX_KEY_BYTES).
const MAX_TEXT_BYTES: usize = 200;

/// A key. No part is the beginning of another of its type, so a key is a prefix of just those that extend it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Vec<u8>);

impl Key {
    /// Begins a key with the name of its table, such as `chat.session`.
    pub fn new(table: &str) -> Self {
        Self(Vec::with_capacity(96)).text(table)
    }

    /// Adds any text. Texts sort by their first 200 bytes, and cannot be read back from a key.
    #[must_use]
    pub fn text(mut self, text: &str) -> Self {
        let limit: usize = self.0.len() + MAX_TEXT_BYTES;
        let head: &[u8] = &text.as_bytes()[..text.len().min(MAX_TEXT_BYTES + 1)];
        if head.iter().all(|&byte| byte > 1) {
            self.0.extend_from_slice(head);
        } else {
            for &byte in head {
                match byte {
                    0 | 1 => self.0.extend([1, byte + 1]),
                    _ => self.0.push(byte),
                }
            }
        }
        if self.0.len() > limit {
            self.0.truncate(limit);
            // UTF-8 has no such byte, so no short text looks like this.
            self.0.push(0xFF);
            self.0.extend_from_slice(&Sha256::digest(text));
        }
        self.0.push(0);
        self
    }

    /// Adds a number.
    #[must_use]
    pub fn number(self, number: u64) -> Self {
        self.bytes(&number.to_be_bytes())
    }

    /// Adds bytes as they are: another key, or a part whose length is fixed.
    #[must_use]
    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    /// The least key after this one.
    #[must_use]
    pub fn successor(self) -> Self {
        self.bytes(&[0])
    }

    /// The least key after all that extend this one.
    #[must_use]
    pub fn end(&self) -> Self {
        let mut end: Vec<u8> = self.0.clone();
        while let Some(last) = end.pop() {
            if let Some(next) = last.checked_add(1) {
                end.push(next);
                break;
            }
        }
        Self(end)
    }

    /// The last part of a key that ends with a [`number`](Self::number).
    pub fn last_number(key: &[u8]) -> Option<u64> {
        key.last_chunk().copied().map(u64::from_be_bytes)
    }
}

impl From<&[u8]> for Key {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }
}

impl From<Key> for bytes::Bytes {
    fn from(key: Key) -> Self {
        key.0.into()
    }
}

impl Deref for Key {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Borrow<[u8]> for Key {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.escape_ascii())
    }
}
