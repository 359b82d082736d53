//! Input that is meant to exhaust the command or to steer the terminal.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::omarest;

const OMAREST: &str = env!("CARGO_BIN_EXE_omarest");
const CPIM: &str = "To: <tel:+1>\r\n\r\nContent-Type: text/plain\r\n\r\n";

fn start(command: &mut Command) -> Child {
    let piped = command.stdin(Stdio::piped()).stderr(Stdio::piped());
    piped.stdout(Stdio::null()).spawn().expect("it was built")
}

#[test]
fn endless_input_is_refused_without_being_read_whole() {
    for (arguments, opening) in [("convert", "<a>"), ("check", "{"), ("check", CPIM)] {
        let mut child = start(Command::new(OMAREST).args([arguments, "--limit=document_bytes=99"]));
        let mut endless = opening.as_bytes().chain(io::repeat(b' '));
        let written = io::copy(&mut endless, &mut child.stdin.take().unwrap());
        assert_eq!(written.unwrap_err().kind(), io::ErrorKind::BrokenPipe);
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(said.contains("99 bytes (document_bytes)"), "{said}");
    }
}

#[test]
fn the_limits_hold_for_a_cpim_message_as_a_whole() {
    let part = "--b\r\nContent-Type: application/x-cpm-session\r\n\r\n\
        <session><session-type>1-1</session-type><x/></session>\r\n";
    let message = CPIM.replace("text/plain", "multipart/mixed; boundary=b") + &part.repeat(3) + "--b--";
    for (name, enough) in [("deviations", 3), ("document_bytes", message.len())] {
        let check = |limit: usize| omarest(&["check", &format!("--limit={name}={limit}")], &message);
        assert_eq!(check(enough).out.matches("unknown element").count(), 3);
        assert!(check(enough - 1).error.contains(&format!("({name})")));
    }
}

/// Gathered, these lines would take 160 MiB.
#[cfg(target_os = "linux")]
#[test]
fn output_is_not_gathered_in_memory() {
    let script = r#"ulimit -v 131072 && exec "$0" inspect"#;
    let mut child = start(Command::new("sh").args(["-c", script, OMAREST]));
    let input: String = CPIM.to_owned() + &"\n".repeat(3_000_000);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn long_text_is_one_json_string() {
    let text: String = "é\"\u{9B}😀\n".repeat(3_000);
    let outcome = omarest(&["inspect", "--json"], CPIM.to_owned() + &text);
    assert_eq!(serde_json::from_str::<Value>(&outcome.out).unwrap()["body"], text);
}

#[test]
fn nothing_that_convert_or_check_prints_steers_the_terminal() {
    const RAW: &str = "\u{9B}2J\u{7F}";
    let inputs = [
        format!(r#"{{"chatMessage":{{"text":"{RAW}","reportRequest":"\u001b{RAW}"}}}}"#),
        format!(r#"{{"chatMessage":{{"text":"{RAW}","\u001b{RAW}":1}}}}"#),
        format!(r#"{{"\u001b{RAW}":1}}"#),
        format!(r#"{{"userxtid":"{RAW}","stMessage":"","\u001b{RAW}":1}}"#),
        format!("<chatMessage xmlns='{RAW}'><text a='{RAW}'>{RAW}</text></chatMessage>"),
        format!("<duration>\u{1B}{RAW}</duration>"),
        format!("\u{1B}{RAW}"),
    ];
    for input in &inputs {
        for line in ["convert", "convert --untyped", "convert --as posteu", "check", "check --json"] {
            let outcome = omarest(&Vec::from_iter(line.split(' ')), input);
            let said: String = outcome.out + &outcome.error;
            let steers = |character: char| character.is_control() && character != '\n';
            assert!(said.contains("2J") || line.contains("--") || said.contains("U+001B"), "{said}");
            assert!(!said.contains(steers), "{line}: {said:?}");
        }
    }
}
