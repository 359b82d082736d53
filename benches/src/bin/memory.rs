//! Allocations and peak memory. Counting slows every allocation, so it has a process of its own.

use allocation_counter::measure;
use omarest_benches::{Upload, events, input, notification, objects, participants};
use omarest_chat::codec::WriteOptions;
use omarest_chat::{Document, Format};

fn report<T: Document>(name: &str, value: &T) {
    for format in [Format::Xml, Format::Json] {
        let text = input(value, format);
        let reading = measure(|| drop(T::from_slice(&text).expect("the workload is readable")));
        let writing = measure(|| drop(WriteOptions::new(format).write(value).expect("the workload is writable")));
        let peak = reading.bytes_max as f64 / text.len() as f64;
        let (name, reads, writes) = (format!("{name}, {format}"), reading.count_total, writing.count_total);
        println!("{name:<22} {reads:>12} {writes:>12} {peak:>12.2}");
    }
}

fn main() {
    println!("{:<22} {:>12} {:>12} {:>12}", "allocations", "decoding", "encoding", "peak/input");
    report("notification", &notification());
    report("participants", &participants(100));
    report("events", &events(100));
    report("objects", &objects(1000));
    let upload = Upload::new(1 << 20);
    let reading = measure(|| drop(upload.read()));
    let (count, peak, size) = (reading.count_total, reading.bytes_max, upload.body.len());
    println!("{:<22} {count:>12} {:>12} {peak} bytes for {size}", "upload", "");
}
