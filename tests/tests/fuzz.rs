//! The fuzz targets' properties, over their seeds, fresh samples and seeded mutations of both.

#[path = "../../fuzz/src/lib.rs"]
#[allow(unreachable_pub, missing_docs, reason = "it is a library too")]
mod properties;

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use self::properties::{Sample, noise, sampled};

type Check = fn(&[u8]) -> bool;

fn in_fuzz(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz").join(path)
}

fn seeds(target: &str) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(in_fuzz(&format!("seeds/{target}"))).expect("it has seeds");
    let read = |entry: fs::DirEntry| fs::read(entry.path()).expect("a seed is a file");
    let mut seeds: Vec<Vec<u8>> = entries.flatten().map(read).collect();
    seeds.sort();
    seeds
}

/// The quoted lines of a libFuzzer dictionary, with their escapes undone.
fn words(name: &str) -> Vec<Vec<u8>> {
    let text = fs::read_to_string(in_fuzz(&format!("dictionaries/{name}.dict")));
    let unescape = |mut rest: &str| {
        let mut word: Vec<u8> = Vec::new();
        loop {
            let (byte, length): (u8, usize) = match rest.as_bytes() {
                [b'\\', b'x', ..] => (u8::from_str_radix(&rest[2..4], 16).ok()?, 4),
                [b'\\', byte, ..] => (*byte, 2),
                [b'"', ..] | [] => return Some(word),
                [byte, ..] => (*byte, 1),
            };
            word.push(byte);
            rest = &rest[length..];
        }
    };
    (text.expect("it is a dictionary").lines()).filter_map(|line| unescape(line.strip_prefix('"')?)).collect()
}

/// Changes a byte, cuts out a piece or puts in a word, which is mostly where the syntax allows one.
fn mutate(input: &mut Vec<u8>, words: &[Vec<u8>], random: &mut Rng) {
    let at: usize = random.usize(..input.len());
    let word: &[u8] = &words[random.usize(..words.len())];
    let opening = input[at..].iter().position(|byte| b">{\n".contains(byte));
    let (start, removed, added): (usize, usize, &[u8]) = match (random.u8(..8), opening) {
        (0, _) => (at, 1, &[random.u8(..)]),
        (1, _) => (at, random.usize(..8).min(input.len() - at - 1), &[]),
        (2, _) | (_, None) => (at + 1, 0, word),
        (_, Some(offset)) => (at + offset + usize::from(word[0] != b' '), 0, word),
    };
    input.splice(start..start + removed, added.iter().copied());
}

/// Names the input if a property fails.
fn accepts(check: Check, input: &[u8]) -> bool {
    std::panic::catch_unwind(|| check(input)).unwrap_or_else(|_| panic!("for the input b\"{}\"", input.escape_ascii()))
}

/// Every seed is accepted. Of the mutants, enough are accepted and enough refused to mean something.
#[track_caller]
fn holds_for_bytes(target: &str, dictionary: &str, check: Check, sample: Option<Sample>) {
    const MUTANTS: u64 = 1_500;
    let (seeds, words) = (seeds(target), words(dictionary));
    for seed in &seeds {
        assert!(accepts(check, seed), "{}", seed.escape_ascii());
    }
    let is_accepted = |&seed: &u64| {
        let mut random = Rng::with_seed(seed);
        let fresh = sample.filter(|_| random.bool());
        let mut input: Vec<u8> = (fresh.and_then(|sample| sampled(sample, seed)))
            .unwrap_or_else(|| seeds[random.usize(..seeds.len())].clone());
        for _ in 0..random.usize(1..=2) {
            mutate(&mut input, &words, &mut random);
        }
        accepts(check, &input)
    };
    let accepted: usize = (0..MUTANTS).filter(is_accepted).count();
    assert!((150..1_400).contains(&accepted), "{accepted} accepted");
}

#[track_caller]
fn holds_for_noise(count: usize, check: Check) {
    let inputs = (0..).map(noise).take(count);
    let accepted: usize = inputs.filter(|input| accepts(check, input)).count();
    assert!(accepted > count / 2, "{accepted} accepted");
}

#[test]
fn xml_that_is_read_is_well_formed_and_reads_back_equal() {
    use properties::xml::{check, sample};
    holds_for_bytes("xml", "xml", check, Some(sample));
}

#[test]
fn json_that_is_read_reads_back_equal() {
    use properties::json::{check, sample};
    holds_for_bytes("json", "json", check, Some(sample));
}

#[test]
fn untyped_documents_are_read_as_independent_parsers_read_them() {
    use properties::trees::{check, sample};
    holds_for_bytes("trees", "xml", check, Some(sample));
}

#[test]
fn mime_cpim_and_sdp_that_are_read_read_back_equal() {
    use properties::mime::{check, sample};
    holds_for_bytes("mime", "mime", check, Some(sample));
}

#[test]
fn what_rcs_carries_reads_back_equal() {
    use properties::rcs::{check, sample};
    holds_for_bytes("rcs", "rcs", check, Some(sample));
}

#[test]
fn http_is_refused_readably_or_can_be_sent_on() {
    use properties::traffic::{check, sample};
    holds_for_bytes("traffic", "http", check, Some(sample));
}

#[test]
fn a_capture_is_split_within_its_limits_however_it_is_marked() {
    use properties::captures::{check, sample};
    holds_for_bytes("captures", "http", check, Some(sample));
}

#[test]
fn what_inspect_prints_is_inert_and_its_json_is_json() {
    use properties::inspect::{check, sample};
    holds_for_bytes("inspect", "http", check, Some(sample));
}

#[test]
fn scalars_that_are_read_read_back_equal() {
    holds_for_bytes("scalars", "text", properties::scalars::check, None);
}

#[test]
fn text_stays_text() {
    holds_for_bytes("text", "text", properties::text::check, None);
}

#[test]
fn generated_values_survive_every_format_under_strict_reading() {
    holds_for_noise(1_000, properties::values::check);
}

#[test]
fn the_state_machines_keep_their_invariants() {
    holds_for_noise(150, properties::rules::check);
}
