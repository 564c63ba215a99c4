//! `manifest.json`: what a result folder was made from, and how to tell that it is unchanged.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use c3_model::Valuation;
pub use c3_store::disk::{sha256, sha256_of};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Staged, Summary, WriteError};

/// The manifest's name in a result folder.
pub const NAME: &str = "manifest.json";

/// A file and its content's hash.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hashed {
    /// For an input, the key that names it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub key: String,
    /// An input's path is from the valuation file's folder, and any other from the result folder.
    pub path: String,
    /// In hexadecimal.
    pub sha256: String,
}

/// The manifest.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[expect(missing_docs, reason = "see docs/audit.md")]
pub struct Manifest {
    pub format: u32,
    pub version: String,
    /// Release 0.1.0 has none.
    #[serde(default)]
    pub build: Option<String>,
    /// `rbc` or `profit`; none for a valuation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    pub valuation: Hashed,
    pub inputs: Vec<Hashed>,
    /// Whether `valuation` is the run's own copy, with those of the inputs beside it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inputs_kept: bool,
    pub outputs: Vec<Hashed>,
    pub valuation_text: String,
    pub resolved: Value,
    /// Each dotted key of that text with its value, for the report.
    #[serde(skip)]
    pub stated: Vec<(String, String)>,
    /// Of this file, with this field empty.
    pub sha256: String,
}

/// The way from a folder to a file, so that the two can be moved together.
pub fn path_from(folder: &Path, file: &Path) -> io::Result<String> {
    // The file itself may be a link, whose paths are still from the folder that it stands in.
    let parent =
        file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (folder, file) =
        (folder.canonicalize()?, parent.canonicalize()?.join(file.file_name().unwrap_or_default()));
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let path: PathBuf =
        if shared == 0 { file } else { up.chain(file.components().skip(shared)).collect() };
    Ok(path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// Gives each table once. Where it comes again, the product that has it is named.
fn share_tables(terms: &mut Value, product: &str, firsts: &mut HashMap<String, String>) {
    for (key, value) in terms.as_object_mut().into_iter().flatten() {
        if !["table", "scale", "mortality_factors"].contains(&key.as_str()) || value.is_null() {
            share_tables(value, product, firsts);
            continue;
        }
        let first = firsts.entry(value.to_string()).or_insert_with(|| product.to_owned());
        if first != product {
            *value = json!({ "as_in_product": first });
        }
    }
}

/// Every term and assumption as the engine holds it, defaults and tables included.
pub fn resolved(valuation: &Valuation) -> Value {
    let annuities = valuation.annuities.as_ref().map(|annuities| {
        let mut firsts = HashMap::new();
        let products = annuities.block.products.iter().map(|product| {
            let mut terms = json!(product);
            share_tables(&mut terms, &product.name, &mut firsts);
            terms
        });
        let mut all = json!({ "funds": annuities.block.funds, "products": null, "settings": annuities.settings });
        all["products"] = products.collect();
        all["index_linked_strategies"] = json!(annuities.block.strategies());
        all
    });
    let phase1 = valuation.phase1.as_ref();
    let phase1 = phase1.map(
        |phase1| json!({ "book": phase1.book, "scoring": phase1.scoring, "lr027": phase1.page }),
    );
    let mut all = json!({
        "horizon_years": valuation.horizon_years,
        "scenarios": valuation.scenarios.origin,
        "variable_annuities": null,
        "c3p1": phase1,
        "sensitivities": valuation.sensitivities,
    });
    // Moved in, since the macro would copy it.
    all["variable_annuities"] = annuities.unwrap_or_default();
    all
}

impl Manifest {
    /// The release and the build that made it.
    pub fn engine(&self) -> String {
        self.build.iter().fold(self.version.clone(), |version, build| format!("{version}+{build}"))
    }

    /// Stages itself, with the hashes of the files that have been staged.
    pub fn stage(&self, staged: &mut Staged) -> Result<(), WriteError> {
        let (folder, files) = (staged.folder().to_owned(), staged.files());
        staged.add_with(NAME, |file| {
            let mut manifest = self.clone();
            manifest.valuation.path = path_from(&folder, Path::new(&self.valuation.path))?;
            for (name, staged) in files {
                manifest.outputs.push(Hashed {
                    key: String::new(),
                    path: name,
                    sha256: sha256_of(&staged)?,
                });
            }
            manifest.sha256 = sha256(crate::json(&manifest));
            file.write_all(crate::json(&manifest).as_bytes())
        })
    }

    /// The manifest that has these bytes, and whether they are as they were written.
    pub fn parse(bytes: &[u8]) -> Result<(Self, bool), String> {
        let damaged = |error| format!("is damaged, or is not a manifest: {error}");
        let value: Value = serde_json::from_slice(bytes).map_err(damaged)?;
        if value["format"].as_u64().is_some_and(|format| format > Summary::FORMAT.into()) {
            return Err(format!("is in format {}, which needs a later release", value["format"]));
        }
        let manifest: Self = serde_json::from_value(value).map_err(damaged)?;
        let unsigned =
            String::from_utf8_lossy(bytes).replace(&format!("\"{}\"", manifest.sha256), "\"\"");
        let is_whole = sha256(unsigned) == manifest.sha256;
        Ok((manifest, is_whole))
    }
}
