//! omarest beside its peers. `docs/performance.md` gives the method and the figures.

#[macro_use]
mod shapes;
mod bindings;
mod documents;
mod exchange;
mod timing;
mod upload;

use std::process::Command;

use omarest_benches::{Upload, events, input, notification, objects, participants};
use omarest_chat::codec::WriteOptions;
use omarest_chat::{Document, Format};

use crate::bindings::{hard, instant, serde_xml, strict_json};
use crate::documents::Ratio;
use crate::timing::Race;

/// Arguments choose among the parts `xml`, `json`, `serde`, `multipart`, `exchange` and `growth`.
fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let runs = |part: &str| chosen.is_empty() || chosen.iter().any(|name| name == part);
    let mut ratios: Vec<Ratio> = Vec::new();
    macro_rules! race {
        ($name:literal, $shape:ident, $value:expr) => {
            let value = $value;
            let [xml, json] = [Format::Xml, Format::Json].map(|format| input(&value, format).len());
            println!("\n{}: {xml} bytes of XML, {json} of JSON", $name);
            if runs("xml") {
                ratios.extend(documents::xml::<_, serde_xml::$shape, hard::$shape, instant::$shape>(&value));
            }
            if runs("json") {
                ratios.extend(documents::json(&value));
            }
            if runs("serde") {
                ratios.extend(documents::serde::<_, strict_json::$shape>(&value));
            }
        };
    }
    println!("  {:<21} {:<17} {:>14} {:>14} {:>7}", "task", "library", "median", "throughput", "÷ ours");
    race!("notification", Notification, notification());
    race!("participants", Participants, participants(100));
    race!("events", Events, events(100));
    race!("objects", Objects, objects(1000));
    if runs("multipart") {
        ratios.push(("multipart", upload::run()));
    }
    if runs("exchange") {
        ratios.push(("exchange", exchange::run()));
    }
    if runs("growth") {
        growth_and_memory();
    }

    println!();
    while let Some(&(row, _)) = ratios.first() {
        let logarithms: Vec<f64> = ratios.extract_if(.., |(own, _)| *own == row).map(|(_, ratio)| ratio.ln()).collect();
        println!("ratio {row} {:.2}", (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp());
    }
}

fn growth_and_memory() {
    println!("\ntime at ten times the size");
    scaling("participants", &participants(100), &participants(1000));
    scaling("events", &events(100), &events(1000));
    scaling("objects", &objects(1000), &objects(10_000));
    // The second step shows how much of the first is the body leaving the cache.
    for mebibytes in [1, 10] {
        let (small, large) = (Upload::new(mebibytes << 20), Upload::new((10 * mebibytes) << 20));
        println!("  upload, from parts of {mebibytes} MiB: {:.1}", growth(|| small.read(), || large.read()));
    }

    println!();
    assert!(Command::new(env!("CARGO_BIN_EXE_memory")).status().expect("the memory report starts").success());
}

fn growth<T>(small: impl FnMut() -> T, large: impl FnMut() -> T) -> f64 {
    let times = Race::default().with("small", small).with("large", large).run();
    times.of("large") / times.of("small")
}

fn scaling<T: Document>(name: &str, small: &T, large: &T) {
    for format in [Format::Xml, Format::Json] {
        let (options, small_text, large_text) = (WriteOptions::new(format), input(small, format), input(large, format));
        let read = |text: &str| T::from_slice(text).expect("the workload is readable");
        let decoding = growth(|| read(&small_text), || read(&large_text));
        let encoding = growth(|| options.write(small), || options.write(large));
        println!("  {name}, {format}: decoding {decoding:.1}, encoding {encoding:.1}");
    }
}
