//! Follows the tutorial and the guides, with the programs that `cargo test` has built.
//!
//! In a `console` block, a line after `$` is a command and the lines below it are what it prints, with `…` for any
//! text. A `console running` block has a terminal of its own, and runs until the page ends. `cargo run` with no package
//! is the page's latest program. Port 8080 stands for that of the latest server, which chooses a free one.

#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "it is all test code")]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use omarest_server::Config;
use tempfile::TempDir;

const ORIGIN: &str = "http://127.0.0.1:8080";
const END: &str = "<end of the command>";

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

fn guides() -> Vec<PathBuf> {
    fs::read_dir(docs().join("guides")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Each fenced block's language and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Each command with what it prints.
fn commands(block: &str) -> Vec<(String, String)> {
    let joined = format!("\n{}", block.replace("\\\n", ""));
    let steps = joined.split("\n$ ").skip(1).map(|step| step.split_once('\n').unwrap_or((step, "")));
    steps.map(|(command, printed)| (command.to_owned(), printed.trim_end().to_owned())).collect()
}

fn fits(printed: &str, pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else { return printed == pattern };
    let Some(tail) = printed.strip_prefix(start) else { return false };
    (0..=tail.len()).any(|skipped| tail.get(skipped..).is_some_and(|tail| fits(tail, rest)))
}

fn built(name: &str) -> String {
    let path = Path::new(env!("CARGO_BIN_EXE_guide")).with_file_name(name);
    assert!(path.exists(), "{name} is not built; run `cargo test` for the whole workspace");
    format!("'{}'", path.display())
}

struct Terminal {
    shell: Child,
    lines: Receiver<String>,
}

impl Terminal {
    fn open(folder: &Path) -> Self {
        let mut shell = Command::new("sh");
        shell.current_dir(folder).env("no_proxy", "127.0.0.1").env_remove("OMAREST_LOG");
        let mut shell = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (output, (sender, lines)) = (BufReader::new(shell.stdout.take().unwrap()), channel());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { shell, lines }
    }

    fn enter(&mut self, text: &str) {
        writeln!(self.shell.stdin.as_mut().unwrap(), "{text}").unwrap();
    }

    fn line(&self, command: &str) -> String {
        self.lines.recv_timeout(Duration::from_secs(120)).unwrap_or_else(|error| panic!("{command}: {error}"))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = (self.shell.kill(), self.shell.wait());
    }
}

/// Somebody who follows one page, in an empty folder.
struct Reader {
    terminal: Terminal,
    running: Vec<Terminal>,
    origin: String,
    program: String,
    folder: TempDir,
}

impl Reader {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let terminal = Terminal::open(folder.path());
        Self { terminal, running: Vec::new(), origin: String::new(), program: String::new(), folder }
    }

    /// The command, with built programs in place of cargo and the server's real port.
    fn translate(&self, command: &str) -> String {
        let server = || format!("{} --listen 127.0.0.1:0", built("omarest-server"));
        let guide = || format!("env SERVER={} {} {}", self.origin, built("guide"), self.program);
        let command = command.replace(ORIGIN, &self.origin);
        let (program, arguments) = match Vec::from_iter(command.split(' ')).as_slice() {
            ["cargo", "run", "-p", "omarest-server", "--", rest @ ..] | ["omarest-server", rest @ ..] => {
                (server(), rest.join(" "))
            }
            ["cargo", "run", "-p", "omarest-client", "--example", name, "--", rest @ ..] => {
                (built(&format!("examples/{name}")), rest.join(" "))
            }
            ["cargo", "run"] | ["cargo", "run", "--example", _] => (guide(), String::new()),
            ["cargo", ..] => panic!("`{command}` would start a build"),
            words if words.contains(&"omarest") => return command.replace("omarest ", &(built("omarest") + " ")),
            _ => return command,
        };
        format!("{program} {arguments}")
    }

    /// Gives the first line, which says that it is ready.
    fn start(&mut self, command: &str) -> String {
        let mut terminal = Terminal::open(self.folder.path());
        terminal.enter(&format!("exec {}", self.translate(command)));
        let line = terminal.line(command);
        if let Some(origin) = line.strip_prefix("listening on ") {
            self.origin = origin.to_owned();
        }
        self.running.push(terminal);
        line
    }

    fn run(&mut self, command: &str) -> String {
        self.terminal.enter(&format!("{{ {}\n}} </dev/null 2>&1; echo; echo '{END}'", self.translate(command)));
        let lines = std::iter::repeat_with(|| self.terminal.line(command)).take_while(|line| line != END);
        Vec::from_iter(lines).join("\n").trim_end().to_owned()
    }

    fn follow(mut self, path: &Path) {
        let (name, mut programs, mut steps) = (path.file_stem().unwrap().to_str().unwrap(), 0, 0);
        for (language, block) in blocks(&fs::read_to_string(path).unwrap()) {
            if language.starts_with("rust") {
                assert!(self.program.is_empty(), "{name} never runs {}", self.program);
                self.program = format!("{}_{programs}", name.replace('-', "_"));
                programs += 1;
            } else if language.starts_with("console") {
                for (command, expected) in commands(block) {
                    let printed = if language == "console running" { self.start(&command) } else { self.run(&command) };
                    let printed = printed.replace(&self.origin, ORIGIN);
                    assert!(fits(&printed, &expected), "{name}: `{command}` prints\n{printed}\nand not\n{expected}");
                    steps += 1;
                }
                self.program.clear();
            }
        }
        assert!(steps > 0 && self.program.is_empty(), "{name} has a program or no command that is run");
    }
}

#[test]
fn the_tutorial_ends_with_the_bots_answer() {
    Reader::new().follow(&docs().join("tutorial.md"));
}

#[test]
fn each_guide_prints_what_it_says() {
    for path in guides() {
        let mut reader = Reader::new();
        reader.start("omarest-server --store memory");
        reader.follow(&path);
    }
}

#[test]
fn each_guide_lists_the_crates_that_its_programs_name() {
    let manifest = include_str!("../Cargo.toml");
    let crates = Vec::from_iter(manifest.lines().filter_map(|line| line.split(['.', ' ']).next()));
    for path in guides() {
        let page = fs::read_to_string(&path).unwrap();
        let code = blocks(&page).filter(|(language, _)| language.starts_with("rust")).map(|(_, code)| code);
        let paths = code.flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
        for root in paths.filter_map(|path| Some(path.split_once("::")?.0.replace('_', "-"))) {
            // The API crates re-export `http`.
            let is_crate = crates.contains(&root.as_str()) && !["", "http"].contains(&root.as_str());
            assert!(!is_crate || page.contains(&format!("\n{root} = ")), "{} lacks {root}", path.display());
        }
    }
}

#[test]
fn the_configurations_page_gives_the_defaults() {
    let page = fs::read_to_string(docs().join("reference/configuration.md")).unwrap();
    let tables = Vec::from_iter(blocks(&page).map(|(_, table)| table));
    let (examples, defaults) = tables.split_last().unwrap();
    assert_eq!(format!("{:#?}", defaults.concat().parse::<Config>().unwrap()), format!("{:#?}", Config::new()));
    examples.parse::<Config>().unwrap();
}
