//! Gathers the guides' programs into one, which links once. Only their fixed port is changed.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

const GUIDES: &str = "../docs/guides";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={GUIDES}");
    let (mut modules, mut programs): (String, String) = Default::default();
    for entry in fs::read_dir(GUIDES)? {
        let path: PathBuf = entry?.path();
        let page: String = path.file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        for (number, block) in fs::read_to_string(&path)?.split("```rust").skip(1).enumerate() {
            let (_, block) = block.split_once('\n').unwrap_or_default();
            let code: String = (block.split("```").next().unwrap_or_default())
                .replace(r#""http://127.0.0.1:8080""#, r#"std::env::var("SERVER")?"#)
                .replace(r#""127.0.0.1:8080""#, r#""127.0.0.1:0""#);
            let name: String = format!("{page}_{number}");
            modules += &format!("mod {name} {{\n{code}\npub(super) const MAIN: super::Program = main;\n}}\n");
            programs += &format!("({name:?}, {name}::MAIN),\n");
        }
    }
    let source: String = format!("{modules}const PROGRAMS: &[(&str, Program)] = &[\n{programs}];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("guides.rs"), source)?)
}
