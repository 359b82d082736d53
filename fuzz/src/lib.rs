//! Properties of the omarest crates. The fuzz targets and the seeded tests in `tests/` share them.
//!
//! A module's `check` panics if an input breaks a property, and otherwise says whether the input
//! got past the first refusal. Its `sample` makes a valid input from random bytes.

pub mod captures;
mod documents;
mod exchange;
pub mod inspect;
pub mod json;
pub mod mime;
mod peer;
#[path = "../../crates/omarest-cli/src/inspect/raw_http/mod.rs"]
#[allow(dead_code, reason = "the command uses more of it")]
mod raw_http;
pub mod rcs;
pub mod rules;
pub mod scalars;
pub mod text;
pub mod traffic;
pub mod trees;
pub mod values;
pub mod xml;

use std::fmt::Display;

use omarest_common::codec::arbitrary::{Result, Unstructured};

/// Makes a valid input from random bytes.
pub type Sample = fn(&mut Unstructured<'_>) -> Result<Vec<u8>>;

/// The same bytes for the same seed. Short ones give small values.
pub fn noise(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut bytes: Vec<u8> = vec![0; 16 << random.usize(..7)];
    random.fill(&mut bytes);
    bytes
}

/// The valid input that a seed stands for, if it gives one.
pub fn sampled(sample: Sample, seed: u64) -> Option<Vec<u8>> {
    sample(&mut Unstructured::new(&noise(seed))).ok()
}

/// Declares a target. Fresh samples are mixed into libFuzzer's mutations, so that a small corpus reaches every type.
#[macro_export]
macro_rules! target {
    ($check:path) => {
        #[global_allocator]
        static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

        libfuzzer_sys::fuzz_target!(|input: &[u8]| {
            $check(input);
        });
    };
    ($check:path, $sample:path) => {
        $crate::target!($check);
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, room: usize, seed: u32| {
            let is_due: bool = seed.is_multiple_of(256);
            match is_due.then(|| $crate::sampled($sample, seed.into())) {
                Some(Some(sample)) if sample.len() <= room => {
                    data[..sample.len()].copy_from_slice(&sample);
                    sample.len()
                }
                _ => libfuzzer_sys::fuzzer_mutate(data, size, room),
            }
        });
    };
}

/// The first byte chooses the property, from `a` on, and the rest is its text.
fn by_letter(properties: &[fn(&str) -> bool], input: &[u8]) -> bool {
    let [letter, text @ ..] = input else { return false };
    str::from_utf8(text).is_ok_and(properties[usize::from(letter.wrapping_sub(b'a')) % properties.len()])
}

/// A message about the input is one line, and holds nothing that steers a terminal.
#[track_caller]
fn assert_inert(message: &impl Display) {
    let message: String = message.to_string();
    assert!(!message.contains(char::is_control), "{message:?}");
}
