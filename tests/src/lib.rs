//! Compiles the Rust in the READMEs and the manual as tests.
//!
//! The guides' programs need a server or files, so `build.rs` makes the program `guide` of them, for `tests/manual.rs`.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*

        #[cfg(test)]
        const PAGES: &[&str] = &[$($path),*];
    };
}

pages! {
    readme: "README.md",
    instantcmr_chat: "crates/instantcmr-chat/README.md",
    omarest_channel: "crates/omarest-channel/README.md",
    omarest_chat: "crates/omarest-chat/README.md",
    omarest_client: "crates/omarest-client/README.md",
    omarest_codec: "crates/omarest-codec/README.md",
    omarest_common: "crates/omarest-common/README.md",
    omarest_nms: "crates/omarest-nms/README.md",
    omarest_rcs: "crates/omarest-rcs/README.md",
    client: "docs/reference/client.md",
    fuzzing: "docs/fuzzing.md",
    limits: "docs/limits.md",
    reading_and_writing: "docs/reading-and-writing.md",
}

#[cfg(doctest)]
#[doc = include_str!("../release/guides.txt")]
mod release {}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    fn root() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
    }

    /// Every Markdown file at or under a path, with its text.
    fn pages(path: &str) -> Vec<(String, String)> {
        match fs::read_dir(root().join(path)) {
            Ok(entries) => {
                entries.flat_map(|entry| pages(&format!("{path}/{}", entry.unwrap().file_name().display()))).collect()
            }
            Err(_) if path.ends_with(".md") => vec![(path.to_owned(), fs::read_to_string(root().join(path)).unwrap())],
            Err(_) => Vec::new(),
        }
    }

    fn manual() -> impl Iterator<Item = (String, String)> {
        ["README.md", "crates", "docs"].into_iter().flat_map(pages)
    }

    /// Empty for a line that is no heading.
    fn anchor_of(line: &str) -> String {
        let title = line.strip_prefix('#').unwrap_or_default().trim_start_matches('#').trim().to_lowercase();
        title.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    }

    #[test]
    fn every_page_with_rust_is_compiled() {
        for (path, _) in manual().filter(|(path, text)| text.contains("```rust") && !path.starts_with("docs/guides/")) {
            assert!(super::PAGES.contains(&path.as_str()), "add {path} to `pages!`");
        }
    }

    #[test]
    fn every_link_between_pages_leads_somewhere() {
        for (path, text) in manual() {
            for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
                let (target, anchor) = link.split_once('#').unwrap_or((link, ""));
                let page = match target {
                    "" => Some(text.clone()),
                    _ if target.ends_with(".md") => fs::read_to_string(root().join(&path).with_file_name(target)).ok(),
                    _ if target.contains("://") => continue,
                    _ => root().join(&path).with_file_name(target).exists().then(String::new),
                };
                assert!(!path.starts_with("crates") || !target.starts_with(".."), "{path} leaves its package: {link}");
                let has_anchor = |page: String| anchor.is_empty() || page.lines().any(|line| anchor_of(line) == anchor);
                assert!(page.is_some_and(has_anchor), "{path} links to {link}");
            }
        }
    }
}
