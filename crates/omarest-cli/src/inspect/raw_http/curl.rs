//! Picks the traffic out of what curl prints with `-v`, or with `-i` and its progress meter.
//!
//! curl writes bodies to one stream and the rest to another, so its own lines can begin within a body's line.

use std::collections::VecDeque;

use bytes::Bytes;

use super::{MAX_HEADERS, head_window, lines, start};

const FAILURE: &str = "curl: (";
const METER_TITLES: [&str; 2] = ["  % Total    % Received", "                                 Dload  Upload"];
/// The width of one state of the progress meter.
const METER_BYTES: usize = 78;

/// How curl's own lines begin and end, where they follow a body or interrupt one. Any other `*` there is the body's.
const INTERRUPTIONS: [(&str, &str); 16] = [
    ("* Connection #", ""),
    ("* Closing connection", ""),
    ("* closing connection", ""),
    ("* shutting down connection", ""),
    ("* Found bundle for host", ""),
    ("* Re-using existing", ""),
    ("* Reusing existing", ""),
    ("*   Trying ", "..."),
    ("* Host ", " was resolved."),
    ("* Hostname ", " in DNS cache"),
    ("* Uses proxy env", ""),
    ("* TLSv1.", "):"),
    ("* transfer closed with", ""),
    ("* Leftovers after chunking", ""),
    ("* HTTP/2 stream ", ""),
    ("Note: Unnecessary use of -X", ""),
];

/// Whether something of curl's, or a shell's prompt, comes before the first message.
pub(super) fn is_output(input: &[u8]) -> bool {
    let window: &[u8] = head_window(input.trim_ascii_start());
    let is_sign = |line: &[u8]| {
        let line: &[u8] = without_time(line).trim_ascii_start();
        let mut openings = [FAILURE, "* ", "#=#", "####", METER_TITLES[0].trim_start()].into_iter();
        openings.any(|opening| line.starts_with(opening.as_bytes())) || start::is_start(line) || opens_head(line)
    };
    !start::is_start(window) && lines(window).take_while(|line| !line.trim_ascii().is_empty()).any(is_sign)
}

pub(super) struct Output {
    /// The messages as `curl -i` would print them, with their requests if there are any.
    pub(super) traffic: Bytes,
    pub(super) is_verbose: bool,
    /// curl's last error, as in `(7) Failed to connect`.
    pub(super) failure: Option<String>,
}

impl Output {
    pub(super) fn of(input: &[u8]) -> Self {
        let mut traffic: Vec<u8> = Vec::new();
        let sieve: Sieve<'_> = Sieve::run(input, &mut |_, piece| traffic.extend_from_slice(piece));
        let failure: Option<String> = sieve.failure.map(|line| {
            let text = String::from_utf8_lossy(line[FAILURE.len() - 1..].trim_ascii_end());
            text.chars().take(200).map(|it| if it.is_ascii_graphic() { it } else { ' ' }).collect()
        });
        Self { traffic: traffic.into(), is_verbose: sieve.is_verbose, failure }
    }
}

/// Where the byte at `offset` of the traffic stands in the input.
pub(super) fn offset_in(input: &[u8], offset: usize) -> usize {
    let (mut passed, mut found): (usize, usize) = (0, 0);
    Sieve::run(input, &mut |at, piece| {
        if passed <= offset {
            found = at + (offset - passed).min(piece.len());
        }
        passed += piece.len();
    });
    found.min(input.len())
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    /// Before the first message, where all is curl's or the shell's.
    #[default]
    Preamble,
    /// In a head whose lines begin with this mark.
    Head(u8),
    /// After a head or a line of curl's.
    Between,
    Body,
}

#[derive(Default)]
struct Sieve<'a> {
    place: Place,
    is_verbose: bool,
    /// The lines of a response's head, which `-i` with `-v` prints a second time.
    echoes: VecDeque<&'a [u8]>,
    failure: Option<&'a [u8]>,
}

/// Takes each piece of the traffic, with its offset in the input.
type Keep<'k> = dyn FnMut(usize, &[u8]) + 'k;

impl<'a> Sieve<'a> {
    fn run(input: &'a [u8], keep: &mut Keep<'_>) -> Self {
        let (mut sieve, mut end): (Self, usize) = (Self::default(), 0);
        for mut line in lines(input) {
            let mut at: usize = end;
            end += line.len();
            // The CR before a state of the meter, which an editor has made a line end.
            if !input[end..].starts_with(b"\r") && meter(&input[end..]).is_some() {
                line = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
            }
            while !line.is_empty() {
                let length: usize = sieve.step(line, at, keep);
                (line, at) = (&line[length..], at + length);
            }
        }
        sieve
    }

    /// Passes one piece of a line, and gives its length.
    fn step(&mut self, line: &'a [u8], at: usize, keep: &mut Keep<'_>) -> usize {
        if let Some(length) = meter(line) {
            return length;
        }
        let own: &[u8] = without_time(line);
        if opens_head(own) || matches!(self.place, Place::Head(mark) if own.first() == Some(&mark)) {
            self.head_line(own, at + line.len() - own.len(), keep);
        } else if self.is_curls(own) {
            self.failure = own.starts_with(FAILURE.as_bytes()).then_some(own).or(self.failure);
            self.place = if self.place == Place::Body { Place::Between } else { self.place };
        } else if self.echoes.front() == Some(&line.trim_ascii_end()) {
            self.echoes.pop_front();
        } else if self.place != Place::Preamble || start::is_start(line) {
            let length: usize = (1..line.len())
                .find(|next| meter(&line[*next..]).is_some() || self.interrupts(&line[*next..]))
                .unwrap_or(line.len());
            self.end_head(at, keep);
            self.echoes.clear();
            self.place = Place::Body;
            keep(at, &line[..length]);
            return length;
        }
        line.len()
    }

    fn head_line(&mut self, line: &'a [u8], at: usize, keep: &mut Keep<'_>) {
        if opens_head(line) {
            self.end_head(at, keep);
        }
        let text: &[u8] = line[1..].strip_prefix(b" ").unwrap_or(&line[1..]);
        keep(at + line.len() - text.len(), text);
        if line[0] == b'<' && self.echoes.len() < 16 * MAX_HEADERS {
            self.echoes.push_back(text.trim_ascii_end());
        }
        self.place = if text.trim_ascii().is_empty() { Place::Between } else { Place::Head(line[0]) };
        self.is_verbose = true;
    }

    /// curl prints no blank line after `100 Continue`.
    fn end_head(&mut self, at: usize, keep: &mut Keep<'_>) {
        if let Place::Head(mark) = self.place {
            keep(at, b"\r\n");
            self.echoes.extend((mark == b'<').then_some(&b""[..]));
        }
    }

    fn is_curls(&self, line: &[u8]) -> bool {
        let is_remark: bool = line.starts_with(b"* ") || line.trim_ascii_end() == b"*";
        self.interrupts(line) || (is_remark && self.is_verbose && self.place != Place::Body)
    }

    /// Whether the rest of this line is curl's, wherever it begins.
    fn interrupts(&self, rest: &[u8]) -> bool {
        let begins = |text: &str| rest.starts_with(text.as_bytes());
        match rest.first() {
            Some(b'c') => begins(FAILURE) && rest.get(FAILURE.len()).is_some_and(u8::is_ascii_digit),
            Some(b' ') => METER_TITLES.into_iter().any(begins),
            Some(b'{' | b'}') if self.is_verbose && rest.len() < 40 => match rest[1..].trim_ascii_end() {
                [b' ', b'[', text @ ..] => text.ends_with(b" bytes data]") || text == b"data not shown]",
                _ => false,
            },
            Some(b'*' | b'N') if self.is_verbose => (INTERRUPTIONS.iter())
                .any(|(start, end)| begins(start) && rest.trim_ascii_end().ends_with(end.as_bytes())),
            _ => false,
        }
    }
}

fn opens_head(line: &[u8]) -> bool {
    matches!(line, [b'>' | b'<', b' ', rest @ ..] if start::is_start(rest))
}

/// Without the `12:34:56.123456 ` of `--trace-time`.
fn without_time(line: &[u8]) -> &[u8] {
    match line {
        [b'0'..=b'2', _, b':', _, _, b':', _, _, b'.', _, _, _, _, _, _, b' ', rest @ ..] => rest,
        _ => line,
    }
}

/// The length of a state of the progress meter or bar that starts here, with the line end after the last.
fn meter(rest: &[u8]) -> Option<usize> {
    // Each state begins with a CR, which an editor may have made a line end.
    let state: &[u8] = rest.strip_prefix(b"\r").unwrap_or(rest);
    let is_figures = |text: &&[u8]| {
        text.iter().all(|byte| b" 0123456789.:-kMGTPdh".contains(byte))
            && text.iter().filter(|byte| **byte == b':').count() >= 4
            && (text[2].is_ascii_digit() && text[METER_BYTES - 1] != b' ')
    };
    let length: usize = match state.get(..METER_BYTES).filter(|text| text[3] == b' ').filter(is_figures) {
        Some(_) => METER_BYTES,
        None if rest.starts_with(b"\r#") => {
            let bar: usize = state.iter().take_while(|byte| b"#=O- ".contains(byte)).count();
            let percent: Option<usize> = state[bar..].iter().take(6).position(|byte| *byte == b'%');
            Some(bar + percent.map_or(0, |sign| sign + 1)).filter(|length| *length >= 40)?
        }
        None => return None,
    };
    let after: &[u8] = &state[length..];
    let line_end: usize = if after.ends_with(b"\n") && after.trim_ascii().is_empty() { after.len() } else { 0 };
    Some(rest.len() - after.len() + line_end)
}
