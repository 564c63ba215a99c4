//! Inputs that are stated in memory.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use c3_input::{BadInput, Input};
use serde::Serialize;
use toml::Value;

use crate::{Error, Scenarios, Table};

/// What a model is called in faults and in a manifest.
const NAME: &str = "(model)";

/// The keys of a valuation, scenario or RBC file, with tables and scenarios in place of the files that it names.
///
/// Nothing is checked until it is used, so that one error can hold every fault.
#[derive(Clone, Default)]
pub struct Model {
    /// What its paths start from.
    folder: PathBuf,
    keys: toml::Table,
    supplied: BTreeMap<String, Arc<[u8]>>,
    /// By key, why its value could not be taken.
    refused: BTreeMap<String, String>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("keys", &self.keys).finish_non_exhaustive()
    }
}

/// The parts of a dotted key, in which a name with a dot or a space is quoted.
fn parts(key: &str) -> Result<Vec<String>, String> {
    let not_a_key = || "this is not a dotted key; quote a name that has a space".to_owned();
    let mut value = Value::Table(format!("{key} = 0").parse().map_err(|_| not_a_key())?);
    let mut parts = Vec::new();
    while let Value::Table(table) = value {
        let [(name, inner)] = Vec::from_iter(table).try_into().map_err(|_| not_a_key())?;
        parts.push(name);
        value = inner;
    }
    Ok(parts)
}

impl Model {
    /// A model with no keys but `format`. Any path in it starts from the working directory.
    pub fn new() -> Self {
        let mut model = Self::default();
        model.set("format", 1);
        model
    }

    /// A model with the keys of this TOML text.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let supplied = BTreeMap::from([(NAME.into(), text.as_bytes().into())]).into();
        Self::of(Input { file: NAME.into(), supplied, is_kept: false })
    }

    /// A model with the keys of this file. Its paths still start from the file's folder.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(Input::from(&file))
    }

    fn of(input: Input) -> Result<Self, Error> {
        let folder = input.file.parent().unwrap_or(Path::new("")).into();
        Ok(Self {
            folder,
            keys: c3_input::read_keys(input).map_err(Error::files)?,
            ..Self::default()
        })
    }

    /// The table that holds a key, made if need be, and the key's own name. A number counts the items of a list from 0.
    fn place(&mut self, key: &str) -> Result<(&mut toml::Table, String), String> {
        let (mut parts, mut table) = (parts(key)?.into_iter(), &mut self.keys);
        let name = parts.next_back().unwrap_or_default();
        while let Some(part) = parts.next() {
            let mut value = table.entry(&part).or_insert_with(|| toml::Table::new().into());
            if let Value::Array(items) = value {
                let item = parts.next().and_then(|at| items.get_mut(at.parse::<usize>().ok()?));
                value = item.ok_or_else(|| format!("`{part}` is a list, and has no such item"))?;
            }
            table = value.as_table_mut().ok_or_else(|| format!("`{part}` is not a table"))?;
        }
        Ok((table, name))
    }

    fn change(&mut self, key: &str, value: Result<Option<Value>, String>) -> &mut Self {
        let changed = value.and_then(|value| {
            let (table, name) = self.place(key)?;
            Ok(match value {
                Some(value) => table.insert(name, value),
                None => table.remove(&name),
            })
        });
        match changed {
            Ok(_) => self.refused.remove(key),
            Err(cause) => self.refused.insert(key.into(), cause),
        };
        self
    }

    /// Gives a dotted key such as `products.heritage.me_charge` or `hedges.0.notional` its value, in place of any that it had.
    ///
    /// The value may be a number, a text, a list, a map, or anything else that serializes as one of them.
    pub fn set(&mut self, key: &str, value: impl Serialize) -> &mut Self {
        self.change(key, Value::try_from(value).map(Some).map_err(|error| error.to_string()))
    }

    /// Takes a key out, so that its default holds.
    pub fn unset(&mut self, key: &str) -> &mut Self {
        self.change(key, Ok(None))
    }

    fn supply(&mut self, key: &str, bytes: Result<Vec<u8>, String>) -> &mut Self {
        let name = format!("({})", key.replace(['/', '\\', '"'], "_"));
        let value = bytes.map(|bytes| {
            self.supplied.insert(name.clone(), bytes.into());
            Some(name.into())
        });
        self.change(key, value)
    }

    /// Gives a table to a key that takes a table's path, such as `inforce.file` or `assumptions.mortality.table`.
    pub fn set_table(&mut self, key: &str, table: &Table) -> &mut Self {
        self.supply(key, table.as_input())
    }

    /// The same for the bytes of a Parquet file.
    pub fn set_parquet(&mut self, key: &str, bytes: Vec<u8>) -> &mut Self {
        self.supply(key, Ok(bytes))
    }

    /// Whether a key at its top level is set.
    pub fn has(&self, key: &str) -> bool {
        self.keys.contains_key(key)
    }

    /// Replaces all of `[scenarios]` with these. The keys for `files`, such as `scenarios.curve`, may be set afterward.
    pub fn set_scenarios(&mut self, scenarios: &Scenarios) -> &mut Self {
        let mut bytes = Vec::new();
        let written = c3_report::scenario_files::write_cache(&scenarios.set, &mut bytes);
        self.unset("scenarios")
            .supply("scenarios.files", written.map(|()| bytes).map_err(|error| error.to_string()))
    }

    /// Hands it to a reader of files.
    pub(crate) fn read_with<T>(
        &self,
        read: impl FnOnce(Input) -> Result<T, BadInput>,
    ) -> Result<T, Error> {
        let (file, text) = (self.folder.join(NAME), self.keys.to_string());
        let tables =
            self.supplied.iter().map(|(name, bytes)| (self.folder.join(name), Arc::clone(bytes)));
        let supplied = tables
            .chain([(file.clone(), text.as_bytes().into())])
            .collect::<BTreeMap<_, _>>()
            .into();
        let read = read(Input { file: file.clone(), supplied, is_kept: false });
        BadInput::of_model(&file, &self.refused, read).map_err(Error::files)
    }
}
