//! `guide own_host_1` runs the second program of `docs/guides/own-host.md`, against the server at `$SERVER`.

#![allow(unreachable_pub, reason = "each program is written as a crate's root")]

type Outcome = Result<(), Box<dyn std::error::Error>>;
type Program = fn() -> Outcome;

include!(concat!(env!("OUT_DIR"), "/guides.rs"));

fn main() -> Outcome {
    let wanted: String = std::env::args().nth(1).unwrap_or_default();
    let (_, program) = PROGRAMS.iter().find(|(name, _)| *name == wanted).ok_or("no guide has that program")?;
    program()
}
