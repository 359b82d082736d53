//! One sort for every type that is seldom sorted. The standard one is 10 KB of code for each.

use std::cmp::Ordering;

/// As [`slice::sort_by`].
#[inline]
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if items.len() > 1 {
        for (one, other) in swaps(items.len(), &|one, other| compare(&items[one], &items[other])) {
            items.swap(one, other);
        }
    }
}

/// As [`slice::sort_by_key`].
#[inline]
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |one, other| key(one).cmp(&key(other)));
}

/// The swaps that put a list in order.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_unstable_by(|&one, &other| compare(one, other).then(one.cmp(&other)));
    let mut swaps: Vec<(usize, usize)> = Vec::new();
    for start in 0..length {
        // It goes round a cycle, marking each place as its own source.
        let mut place: usize = start;
        loop {
            let source: usize = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut ours: Vec<(u8, usize)> = (0..random.usize(..40)).map(|place| (random.u8(..9), place)).collect();
            let mut theirs = ours.clone();
            super::sort_by_key(&mut ours, |item| item.0);
            theirs.sort_by_key(|item| item.0);
            assert_eq!(ours, theirs);
        }
    }
}
