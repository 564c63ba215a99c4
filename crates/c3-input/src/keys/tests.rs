//! Holds every declaration to its reader.

use std::path::Path;

use toml::{Table, Value};

use super::FileKind;
use super::declare::{Absent, Declared, Spec};
use crate::{BadInput, Fault};

/// Keys that are read only beside another, and that other key.
const BESIDE: [(&str, &str); 10] = [
    ("recessions", "policy.years = 100"),
    ("vm21.admitted_share", "tax_reserve = 1"),
    ("vm21.non_admitted_tax_asset", "tax_reserve = 1"),
    ("scenarios.model", "count = 1"),
    ("scenarios.numbers", "model = 'rsln2'"),
    ("base_year", "improvement = 'g2'"),
    ("policy.issue_year", "mortality.table = '2012-iar'"),
    ("samples.years", "unclaimed_terminated = 1"),
    ("c3p1.products.x.mortality", "kind = 'life'"),
    ("c3p1.products.x.valuation_mortality", "kind = 'life'"),
];

/// Keys whose values are looked at only once the tables are read, which here they are not; and a scenario file's title.
const LATE: [&str; 5] = [
    "name",
    "control_totals.",
    "hedges.segment",
    "hedges.market_value",
    "c3p1.interest_maintenance_reserve",
];

fn faults(file: FileKind, path: &Path, table: &Table) -> Vec<Fault> {
    std::fs::write(path, table.to_string()).unwrap();
    let error = match file {
        FileKind::Valuation => crate::read_valuation(path).err(),
        FileKind::Scenarios => crate::read_scenario_file(path).err(),
        FileKind::Rbc => crate::read_company(path).err(),
        FileKind::Profit => crate::read_profit_test(path).err(),
    };
    error.iter().flat_map(BadInput::faults).cloned().collect()
}

fn own_table(value: Value) -> Value {
    Table::from_iter([("x".to_owned(), value)]).into()
}

/// The ends of its range, or each of its words.
fn allowed(spec: &'static Spec) -> Vec<Value> {
    match *spec {
        Spec::Number(quantity) | Spec::Steps(quantity, _) | Spec::Term(quantity, _) => {
            vec![quantity.least.into(), quantity.most.into()]
        }
        Spec::Whole(least, most) => vec![least.into(), most.min(200.max(least)).into()],
        Spec::Level => vec![70.into()],
        Spec::Flag => vec![true.into()],
        Spec::Off => vec![false.into()],
        Spec::Text | Spec::Path => vec!["x".into()],
        Spec::Date => vec!["2025-12-31".into()],
        Spec::Words(known) => known.words().into_iter().map(Value::from).collect(),
        Spec::List(each) => allowed(each),
        Spec::Named(each) => allowed(each).into_iter().map(own_table).collect(),
        Spec::Either(forms) => forms.iter().flat_map(allowed).collect(),
        Spec::Keys(_) | Spec::Titled(..) => vec![least_table(spec, None).into()],
    }
}

/// A table with the required keys, in which this key applies.
fn least_table(spec: &'static Spec, key: Option<&Declared>) -> Table {
    let mut table = Table::new();
    if let Some((name, words)) = key.and_then(|key| key.case) {
        let word = words.split(' ').next().filter(|word| !word.is_empty());
        table.insert(
            name.into(),
            word.map_or(allowed(spec.under(name).unwrap().1)[0].clone(), Value::from),
        );
    }
    for one in spec.declared().into_iter().filter(|one| one.key.absent == Absent::Required) {
        let is_given = |(name, words): (&str, &str)| {
            words.split(' ').any(|word| table.get(name).and_then(Value::as_str) == Some(word))
        };
        if one.case.is_none_or(is_given) {
            table
                .entry(one.spellings().next().unwrap())
                .or_insert(allowed(&one.key.spec)[0].clone());
        }
    }
    table
}

struct Walk<'a> {
    read: &'a dyn Fn(Value) -> Vec<Fault>,
    titles: Vec<&'static str>,
    complaints: Vec<String>,
    keys: usize,
}

impl Walk<'_> {
    /// `in_file` puts a value of `spec` in its place in a whole file.
    fn visit(&mut self, path: &str, spec: &'static Spec, in_file: &dyn Fn(Value) -> Value) {
        match *spec {
            Spec::Titled(title, ..) if self.titles.contains(&title) => {}
            Spec::Titled(title, _, keys) => {
                self.titles.push(title);
                self.visit(path, keys, in_file);
            }
            Spec::List(each) => self.visit(path, each, in_file),
            Spec::Named(each) => {
                self.visit(&format!("{path}x."), each, &|value| in_file(own_table(value)))
            }
            Spec::Either(forms) => forms.iter().for_each(|form| self.visit(path, form, in_file)),
            Spec::Keys(_) => {
                for key in spec.declared() {
                    key.spellings()
                        .for_each(|name| self.try_key(path, (spec, &key, name), in_file));
                }
            }
            _ => {}
        }
    }

    fn try_key(
        &mut self,
        path: &str,
        (table, key, name): (&'static Spec, &Declared, &str),
        in_file: &dyn Fn(Value) -> Value,
    ) {
        let path = format!("{path}{name}");
        let mut others = least_table(table, Some(key));
        for (_, beside) in BESIDE.iter().filter(|(end, _)| path.ends_with(end)) {
            others.extend(beside.parse::<Table>().unwrap());
        }
        let with = |value: Value| {
            let mut table = others.clone();
            table.insert(name.into(), value);
            in_file(table.into())
        };
        let causes = |value: Value| -> Vec<String> {
            let own = |fault: &Fault| fault.key.as_ref() == Some(&path);
            (self.read)(with(value)).into_iter().filter(own).map(|fault| fault.cause).collect()
        };
        let refusals = ["unknown key", "expected", "is outside"];
        for value in allowed(&key.key.spec) {
            let is_name = value.as_str() == Some("x");
            let refuses = |cause: &String| {
                refusals[..if is_name { 1 } else { 3 }].iter().any(|word| cause.contains(word))
            };
            self.complaints.extend(causes(value).into_iter().filter(refuses));
        }
        // No key takes a time of day.
        let is_refused = causes(Value::Datetime("07:30:00".parse().unwrap()))
            .iter()
            .any(|cause| !cause.contains("unknown key"));
        if !is_refused && !LATE.iter().any(|late| path.starts_with(late)) {
            self.complaints.push(format!("{path} is not read"));
        }
        self.keys += 1;
        self.visit(&format!("{path}."), &key.key.spec, &with);
    }
}

#[test]
fn every_declared_key_is_read_and_takes_its_whole_range() {
    let folder = tempfile::tempdir().unwrap();
    for (name, file) in FileKind::NAMED {
        let read = |value: Value| {
            let mut table = value.as_table().unwrap().clone();
            if table.get("rules").and_then(Value::as_str) == Some("ag43") {
                table["rules"] = vec!["ag43", "c3p2", "vm21", "c3p1"].into();
            }
            faults(file, &folder.path().join(name), &table)
        };
        let mut walk = Walk { read: &read, titles: Vec::new(), complaints: Vec::new(), keys: 0 };
        walk.visit("", file.keys(), &|value| value);
        assert!(walk.keys > 50 && walk.complaints.is_empty(), "{name}: {:#?}", walk.complaints);
    }
}
