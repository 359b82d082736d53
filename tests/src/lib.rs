//! Compiles the Rust in the READMEs and the guides as tests.
