//! Names this build by what its figures depend on, the same on every platform.

use std::path::Path;
use std::{fs, io};

use sha2::{Digest, Sha256};

const CRATES: [&str; 9] = [
    "c3-model",
    "c3",
    "c3-aggregate",
    "c3-input",
    "c3-projection",
    "c3-report",
    "c3-scenarios",
    "c3-statutory",
    "c3-store",
];

/// Adds the files at or under `path` in the order of their names.
fn add(digest: &mut Sha256, path: &Path, name: &str) -> io::Result<()> {
    if path.is_file() {
        // A checkout on Windows may have its line ends.
        let mut bytes = fs::read(path)?;
        bytes.retain(|&byte| byte != b'\r');
        digest.update(format!("{name} {}\n", bytes.len()));
        digest.update(bytes);
        return Ok(());
    }
    let names =
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !name.starts_with(['.', '#']) && !name.ends_with('~'));
    names.sort();
    names.iter().try_for_each(|inner| add(digest, &path.join(inner), &format!("{name}/{inner}")))
}

fn main() -> io::Result<()> {
    // Outside the workspace, the package's own lock file has the other crates' checksums.
    let (root, names) = if Path::new("../c3-input").is_dir() {
        let parts = ["Cargo.toml", "src", "tables", "templates"];
        let each = CRATES.iter().flat_map(|name| parts.map(|part| format!("crates/{name}/{part}")));
        ("../..", each.collect())
    } else {
        (".", vec!["src".to_owned()])
    };
    let mut digest = Sha256::new();
    for name in names.iter().map(String::as_str).chain(["Cargo.toml", "Cargo.lock"]) {
        let path = Path::new(root).join(name);
        if path.exists() {
            println!("cargo::rerun-if-changed={}", path.display());
            add(&mut digest, &path, name)?;
        }
    }
    let build: String = digest.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=C3_BUILD={build}");
    Ok(())
}
