#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    omarest_fuzz::rcs::check(input);
});

omarest_fuzz::mutator!(omarest_fuzz::rcs::sample);
