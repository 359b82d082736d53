//! omarest beside its peers. `docs/performance.md` gives the method and the figures.

#[macro_use]
mod shapes;
mod bindings;
mod documents;
mod timing;
mod upload;

use std::process::Command;

use omarest_benches::{Upload, events, input, notification, objects, participants};
use omarest_chat::codec::WriteOptions;
use omarest_chat::{Document, Format};

use crate::bindings::{hard, instant, serde_xml};
use crate::documents::{Outcome, ROWS};
use crate::timing::Race;

fn main() {
    macro_rules! race {
        ($name:literal, $shape:ident, $value:expr) => {
            documents::run::<_, serde_xml::$shape, hard::$shape, instant::$shape>($name, &$value)
        };
    }
    println!("  {:<12} {:<22} {:>14} {:>14} {:>7}", "task", "library", "median", "throughput", "÷ ours");
    let outcomes: [Outcome; 4] = [
        race!("notification", Notification, notification()),
        race!("participants", Participants, participants(100)),
        race!("events", Events, events(100)),
        race!("objects", Objects, objects(1000)),
    ];
    let multipart: f64 = upload::run();
    let mean =
        |pick: &dyn Fn(&Outcome) -> f64| (outcomes.iter().map(|outcome| pick(outcome).ln()).sum::<f64>() / 4.0).exp();

    println!("\ndecoding over tokenizing alone");
    for (index, format) in [Format::Xml, Format::Json].into_iter().enumerate() {
        println!("  {format}: {:.2}", mean(&|outcome| outcome.over_tokenizing[index]));
    }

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

    println!();
    for (index, row) in ROWS.iter().enumerate() {
        println!("ratio {row} {:.2}", mean(&|outcome| outcome.ratios[index]));
    }
    println!("ratio multipart {multipart:.2}");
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
