//! Reading a file or standard input, never past a bound.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::failure::Failure;
use crate::output;

#[derive(Debug)]
pub(crate) struct Input {
    /// The name for messages, safe for a terminal.
    pub(crate) name: String,
    /// At most one byte more than the limit, so that the reader still sees that it is over.
    pub(crate) bytes: Vec<u8>,
}

/// The name of a path for messages. `None` and `-` are standard input.
pub(crate) fn name_of(path: Option<&Path>) -> String {
    file(path).map_or_else(|| "<stdin>".to_owned(), |path| output::visible(&path.to_string_lossy()))
}

fn file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// The size of a file, if it can be known without reading it.
pub(crate) fn size_of(path: Option<&Path>) -> Option<u64> {
    Some(file(path)?.metadata().ok()?.len())
}

pub(crate) fn open(path: Option<&Path>) -> io::Result<Box<dyn Read>> {
    Ok(match file(path) {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin().lock()),
    })
}

/// Reads on until `bytes` holds one more than `limit`, or the input ends.
pub(crate) fn fill(source: &mut dyn Read, bytes: &mut Vec<u8>, limit: usize) -> io::Result<()> {
    let room: usize = limit.saturating_add(1).saturating_sub(bytes.len());
    source.take(u64::try_from(room).unwrap_or(u64::MAX)).read_to_end(bytes).map(drop)
}

pub(crate) fn read_bytes(path: Option<&Path>, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    fill(&mut open(path)?, &mut bytes, limit)?;
    Ok(bytes)
}

pub(crate) fn read(path: Option<&Path>, limit: usize) -> Result<Input, Failure> {
    let name = name_of(path);
    match read_bytes(path, limit) {
        Ok(bytes) => Ok(Input { name, bytes }),
        Err(error) => Err(Failure::Input(format!("{name}: {error}"))),
    }
}
