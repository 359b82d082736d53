//! Searching text sixteen bytes at a time.

use wide::u8x16;

use crate::syntax::is_space;

/// The bytes that are below a bound, and a few others.
#[derive(Clone, Copy)]
pub(crate) struct ByteSet<const N: usize> {
    pub(crate) below: u8,
    pub(crate) others: [u8; N],
}

/// What ends the plain text of a JSON string.
pub(crate) const NOTABLE_IN_JSON: ByteSet<2> = ByteSet { below: b' ', others: *b"\"\\" };

impl<const N: usize> ByteSet<N> {
    #[inline(always)]
    fn has(self, byte: u8) -> bool {
        byte < self.below || self.others.contains(&byte)
    }

    /// A bit for each of the block's bytes that is in the set.
    #[inline(always)]
    fn marks(self, block: [u8; 16]) -> u32 {
        let block: u8x16 = block.into();
        let mut marks: u8x16 = match self.below {
            0 => u8x16::splat(0),
            bound => block.min(u8x16::splat(bound - 1)).cmp_eq(block),
        };
        for other in self.others {
            marks |= block.cmp_eq(u8x16::splat(other));
        }
        marks.move_mask().cast_unsigned()
    }

    /// Where the first byte of the set is from `start` on, or else the end.
    #[inline(always)]
    pub(crate) fn find(self, bytes: &[u8], start: usize) -> usize {
        let mut at: usize = start;
        let Some(last_block) = bytes.last_chunk::<16>() else { return self.find_in_short(bytes, at) };
        let last: usize = bytes.len() - 16;
        while at < last {
            match bytes[at..].first_chunk().map_or(0, |block| self.marks(*block)) {
                0 => at += 16,
                marks => return at + marks.trailing_zeros() as usize,
            }
        }
        // The last block overlaps what has been searched, and a mark after it stands for the end.
        let searched: usize = (at - last).min(16);
        last + searched + ((self.marks(*last_block) | 1 << 16) >> searched).trailing_zeros() as usize
    }

    #[inline]
    fn find_in_short(self, bytes: &[u8], start: usize) -> usize {
        (start..bytes.len()).find(|&at| self.has(bytes[at])).unwrap_or(bytes.len())
    }

    #[inline(always)]
    pub(crate) fn is_in(self, bytes: &[u8]) -> bool {
        if let Some(last) = bytes.last_chunk::<16>() {
            let blocks: &[[u8; 16]] = bytes[..bytes.len() - 1].as_chunks().0;
            return blocks.iter().fold(self.marks(*last), |marks, block| marks | self.marks(*block)) != 0;
        }
        // Two overlapping halves cover a short text in one block.
        let halves: [u64; 2] = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            [u64::from_le_bytes(*first), u64::from_le_bytes(*last)]
        } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            [u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last)); 2]
        } else {
            return bytes.iter().any(|&byte| self.has(byte));
        };
        self.marks((u128::from(halves[0]) << 64 | u128::from(halves[1])).to_le_bytes()) != 0
    }
}

/// Where an ASCII character next is from `start` on, or else the end. On short text it is quicker than memchr.
#[inline(always)]
pub fn find_byte(text: &str, start: usize, byte: u8) -> usize {
    ByteSet { below: 0, others: [byte] }.find(text.as_bytes(), start)
}

/// A bit for each place at which two blocks are the same.
#[inline(always)]
pub(crate) fn same_places(one: &[u8; 32], other: &[u8; 32]) -> u32 {
    let same = |half: usize| {
        let [one, other]: [u8x16; 2] = [one, other].map(|block| block.as_chunks::<16>().0[half].into());
        one.cmp_eq(other).move_mask().cast_unsigned()
    };
    same(0) | same(1) << 16
}

/// How much white space `bytes` starts with. Indentation is taken eight bytes at a time.
#[inline]
pub(crate) fn space_length(bytes: &[u8]) -> usize {
    let mut length: usize = 0;
    while bytes.get(length).is_some_and(|&byte| is_space(byte)) {
        length += 1;
        if let Some(word) = bytes[length..].first_chunk::<8>() {
            length += (u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros() as usize / 8;
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_what_one_of_each_byte_does() {
        for length in 0..50 {
            for (mark, start) in (0..=length).flat_map(|mark| (0..length + 20).map(move |start| (mark, start))) {
                let text = String::from_iter((0..length).map(|at| if at == mark || at == 3 { '/' } else { 'a' }));
                let expected = (start..length).find(|&at| text.as_bytes()[at] == b'/').unwrap_or(length);
                assert_eq!(find_byte(&text, start, b'/'), expected, "{text} from {start}");
            }
        }
    }
}
