//! A valuation file as a plain list of what it states, to compare with another or to mix with it.

use std::fmt;

use toml::{Table, Value};

use crate::FileKind;

/// A part of a valuation that a movement is attributed to, in the order of the steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "see docs/audit.md")]
pub enum Step {
    Inforce,
    Scenarios,
    Products,
    Assumptions,
    Rules,
}

impl Step {
    /// Each with its name.
    pub const NAMED: [(&str, Self); 5] = [
        ("inforce", Self::Inforce),
        ("scenarios", Self::Scenarios),
        ("products", Self::Products),
        ("assumptions", Self::Assumptions),
        ("rules", Self::Rules),
    ];

    /// The step of the innermost table or key that declares one.
    fn of(path: &[String]) -> Self {
        let (mut spec, mut step) = (FileKind::Valuation.keys(), Self::Rules);
        for name in path {
            let Some((declared, inner)) = spec.under(name) else { break };
            (spec, step) = (inner, declared.and_then(|one| one.step).unwrap_or(step));
        }
        step
    }
}

/// Every key of a TOML file. A table comes before its keys, and is itself empty.
#[derive(Debug, Clone, Default)]
pub struct FlatToml(Vec<(Vec<String>, Value)>);

impl FlatToml {
    /// None if the text is not TOML.
    pub fn parse(text: &str) -> Option<Self> {
        let mut stated = Self::default();
        stated.add(&[], text.parse().ok()?);
        Some(stated)
    }

    fn add(&mut self, path: &[String], table: Table) {
        for (key, value) in table {
            let path = [path, &[key]].concat();
            match value {
                Value::Table(table) => {
                    self.0.push((path.clone(), Table::new().into()));
                    self.add(&path, table);
                }
                value => self.0.push((path, value)),
            }
        }
    }

    /// Each dotted key with its value as TOML, leaving out the tables that have keys.
    pub fn keys(&self) -> Vec<(String, String)> {
        let is_leaf =
            |&at: &usize| self.0.get(at + 1).is_none_or(|next| !next.0.starts_with(&self.0[at].0));
        let leaves = (0..self.0.len()).filter(is_leaf).map(|at| &self.0[at]);
        leaves.map(|(path, value)| (path.join("."), value.to_string())).collect()
    }

    /// Replaces each text for which `other`, given its dotted key and the text, gives another.
    pub fn with_texts(mut self, other: &dyn Fn(&str, &str) -> Option<String>) -> Self {
        for (path, value) in &mut self.0 {
            let values = match value {
                Value::Array(values) => &mut values[..],
                value => std::slice::from_mut(value),
            };
            for value in values {
                if let Some(text) = value.as_str().and_then(|text| other(&path.join("."), text)) {
                    *value = text.into();
                }
            }
        }
        self
    }

    /// Whether both state the same, in any order.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|key| other.0.contains(key))
    }

    /// The product, plan, rider, fund, strategy or index that a key belongs to, if this file lacks it.
    fn lacks_owner(&self, path: &[String]) -> bool {
        let length = match path {
            [first, _, ..]
                if ["products", "funds", "plans", "death_riders", "living_riders"]
                    .contains(&&**first) =>
            {
                2
            }
            [first, second, _, ..] if first == "c3p1" && second == "products" => 3,
            [first, second, _, _, ..] if first == "index_linked" && second != "segments" => 3,
            _ => return false,
        };
        self.0.iter().all(|(known, _)| known[..] != path[..length])
    }

    /// This file with one step's keys from a later one. New products and funds come with the
    /// in-force that needs them, and those that have gone leave with the products.
    pub fn after(&self, step: Step, later: &Self) -> Self {
        let step_of =
            |path: &[String]| if later.lacks_owner(path) { Step::Products } else { Step::of(path) };
        let kept = self.0.iter().filter(|(path, _)| step_of(path) != step);
        let taken =
            later.0.iter().filter(|(path, _)| Step::of(path) == step || self.lacks_owner(path));
        Self(kept.chain(taken).cloned().collect())
    }
}

impl fmt::Display for FlatToml {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn insert(table: &mut Table, path: &[String], value: &Value) {
            let Some((key, rest)) = path.split_first() else { return };
            let entry = table.entry(key).or_insert_with(|| {
                if rest.is_empty() { value.clone() } else { Table::new().into() }
            });
            if let Value::Table(inner) = entry {
                insert(inner, rest, value);
            }
        }
        let mut table = Table::new();
        self.0.iter().for_each(|(path, value)| insert(&mut table, path, value));
        table.fmt(f)
    }
}
