#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    omarest_fuzz::text::check(input);
});
