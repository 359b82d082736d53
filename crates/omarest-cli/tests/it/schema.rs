//! `omarest schema`. `.ci/schemas.py` has other people's validators judge what it writes.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::omarest;

fn names(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder).expect("it is a folder");
    entries.map(|entry| entry.expect("it can be listed").file_name().display().to_string()).collect()
}

#[test]
fn the_files_in_the_manual_are_what_the_command_writes() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/schemas");
    let mut written = BTreeSet::new();
    for api in ["chat", "nms", "channel", "instantcmr"] {
        for format in ["openapi", "json-schema", "xsd"].into_iter().filter(|&it| (api, it) != ("instantcmr", "xsd")) {
            let folder = tempfile::tempdir().unwrap();
            let outcome = omarest(&["schema", api, "--format", format, "--out", folder.path().to_str().unwrap()], "");
            assert_eq!((outcome.status, outcome.out.as_str()), (0, ""), "{}", outcome.error);
            for name in names(folder.path()) {
                let text = fs::read_to_string(folder.path().join(&name)).unwrap();
                assert!(text.contains("It is not OMA's own"), "{name}");
                assert!(
                    fs::read_to_string(manual.join(&name)).is_ok_and(|kept| kept == text),
                    "{name} is out of date; run `omarest schema {api} --format {format} --out docs/schemas`"
                );
                if format != "xsd" {
                    assert!(omarest(&["schema", api, "--format", format], "").out == text, "{name}");
                }
                written.insert(name);
            }
        }
    }
    assert_eq!(written, names(&manual));
}

#[test]
fn an_xsd_comes_with_what_it_imports_and_no_more() {
    for (api, files) in [("nms", "common.xsd nms.xsd"), ("channel", "channel.xsd chat.xsd common.xsd nms.xsd")] {
        let folder = tempfile::tempdir().unwrap();
        let inner = folder.path().join("not/there/yet");
        assert_eq!(omarest(&["schema", api, "--format", "xsd", "--out", inner.to_str().unwrap()], "").status, 0);
        assert_eq!(Vec::from_iter(names(&inner)).join(" "), files);
    }
}

#[test]
fn what_cannot_be_written_is_refused_with_its_reason() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let file = file.path().to_str().unwrap();
    for (arguments, status, words) in [
        (&["schema", "chat", "--format", "xsd"][..], 2, "needs --out FOLDER\n\nUsage: omarest schema"),
        (&["schema", "instantcmr", "--format", "xsd", "--out", file], 2, "no XML"),
        (&["schema", "chat", "--format", "xsd", "--out", file], 1, "cannot write"),
    ] {
        let outcome = omarest(arguments, "");
        assert!(outcome.status == status && outcome.error.contains(words), "{arguments:?}: {}", outcome.error);
    }
}

#[test]
fn out_is_a_file_if_it_has_a_schemas_ending_and_is_no_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("there.json")).unwrap();
    let write = |format, out: &str| {
        omarest(&["schema", "channel", "--format", format, "--out", folder.path().join(out).to_str().unwrap()], "")
    };
    for (out, written) in [
        ("new/x.json", "new/x.json"),
        ("X.YAML", "X.YAML"),
        ("v1.0", "v1.0/channel.schema.json"),
        ("y.json/", "y.json/channel.schema.json"),
        ("there.json", "there.json/channel.schema.json"),
    ] {
        assert_eq!(write("json-schema", out).status, 0);
        assert!(folder.path().join(written).is_file(), "{out}");
    }
    assert!(write("xsd", "x.xsd").error.contains("needs --out FOLDER"));
    assert!(!folder.path().join("x.xsd").exists());
}
