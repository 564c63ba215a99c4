//! The manual's page of keys, from the declarations.

use super::FileKind;
use super::declare::{Absent, By, Key, Names, Spec};
use super::schema::anchor;
use crate::quantity::Quantity;

const INTRODUCTION: &str = "\
<!-- Written by `cargo run -p c3-input --example keys > docs/keys.md`. Edit the declarations, not this page. -->
# Keys

This page lists every key of the files that `c3` reads. [The valuation file](valuation-file.md) shows how to write them, and what a rate
*by year*, *by age* or *by column* is. A dotted key such as `bonus.rate` is a key of the table `bonus`, and is required only if that table is given.
";

/// The text of `docs/keys.md`.
pub fn key_reference() -> String {
    let mut page = Page { text: INTRODUCTION.into(), written: Vec::new(), linked: Vec::new() };
    FileKind::NAMED.iter().for_each(|(_, file)| page.part("##", file.keys()));
    page.text
}

struct Page {
    text: String,
    written: Vec<&'static str>,
    /// The titled tables that the present part refers to.
    linked: Vec<&'static Spec>,
}

fn one_of(mut choices: Vec<String>, comma: &str) -> String {
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{}{comma} or {last}", choices.join(", ")) }
}

fn in_code<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(|word| format!("`{word}`")).collect()
}

fn range(Quantity { least, most, .. }: Quantity) -> String {
    match (most < Quantity::AMOUNT.most, least) {
        (true, _) => format!("{least} to {most}"),
        (false, ..0.0) => "any number".into(),
        (false, 0.0) => "0 or more".into(),
        (false, _) => "above 0".into(),
    }
}

impl Page {
    /// A titled table, and then those that it is the first to refer to.
    fn part(&mut self, level: &str, spec: &'static Spec) {
        let Spec::Titled(title, about, keys) = *spec else { return };
        if self.written.contains(&title) {
            return;
        }
        self.written.push(title);
        self.text += &format!("\n{level} {title}\n\n{about}\n");
        self.tables(keys);
        std::mem::take(&mut self.linked).into_iter().for_each(|spec| self.part("###", spec));
    }

    fn tables(&mut self, spec: &'static Spec) {
        let mut included = Vec::new();
        let rows = self.rows("", spec, &mut included);
        if !rows.is_empty() {
            self.text +=
                &format!("\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n{rows}");
        }
        for key in included {
            let when = match key.names {
                Names::Included(Some((key, ""))) => format!("With `{key}`, it"),
                Names::Included(Some((key, words))) => {
                    format!("Where `{key}` is {}, it", one_of(in_code(words.split(' ')), ""))
                }
                _ => "It".into(),
            };
            if let Spec::Titled(..) = key.spec {
                let link = self.value(&key.spec);
                self.text += &format!("\n{when} also has the keys of {link}.\n");
            } else {
                self.text += &format!("\n{when} also has these keys.\n");
                self.tables(&key.spec);
            }
        }
    }

    fn rows(
        &mut self,
        path: &str,
        spec: &'static Spec,
        included: &mut Vec<&'static Key>,
    ) -> String {
        let keys = match *spec {
            Spec::Keys(keys) => keys,
            Spec::List(each) => return self.rows(path, each, included),
            Spec::Named(each) => return self.rows(&format!("{path}NAME."), each, included),
            Spec::Either(forms) => {
                return forms.iter().map(|form| self.rows(path, form, included)).collect();
            }
            _ => &[],
        };
        let mut rows = String::new();
        for key in keys {
            match (&key.names, key.spec) {
                (Names::Own(names), _) => rows += &self.row(path, names, key, included),
                (Names::Included(None), Spec::Keys(_)) => {
                    rows += &self.rows(path, &key.spec, included)
                }
                _ => included.push(key),
            }
        }
        rows
    }

    fn row(
        &mut self,
        path: &str,
        names: &str,
        key: &'static Key,
        included: &mut Vec<&'static Key>,
    ) -> String {
        let (names, other) = names.split_once('|').unwrap_or((names, ""));
        let shown =
            Vec::from_iter(names.split(' ').map(|name| format!("`{path}{name}`"))).join(", ");
        let default = match key.absent {
            Absent::Required => "required".into(),
            Absent::Is(default) => default.to_string(),
            Absent::Yes | Absent::No => format!("`{}`", key.absent == Absent::Yes),
            Absent::First => format!("`{}`", key.spec.first_word().unwrap_or_default()),
            Absent::Word(word) => format!("`{word}`"),
            Absent::Else(otherwise) => otherwise.into(),
        };
        let spelled =
            if other.is_empty() { other.into() } else { format!(". It may be spelled `{other}`") };
        let row = format!(
            "| {shown} | {} | {default} | {}{spelled} |\n",
            self.value(&key.spec),
            key.help
        );
        let inner = if names.contains(' ') { "*" } else { names };
        row + &self.rows(&format!("{path}{inner}."), &key.spec, included)
    }

    fn value(&mut self, spec: &'static Spec) -> String {
        if matches!(spec, Spec::Steps(..) | Spec::Term(..)) {
            self.linked.push(&crate::rates::COLUMN);
        }
        let steps = |quantity, by| {
            let by = match by {
                By::Year => "year",
                By::Age => "age",
                By::IssueYear => "year of issue",
            };
            format!("{}, by {by}", range(quantity))
        };
        match *spec {
            Spec::Number(quantity) => range(quantity),
            Spec::Whole(least, most) if least == most => least.to_string(),
            Spec::Whole(least, u32::MAX) => format!("a whole number from {least}"),
            Spec::Whole(least, most) => format!("a whole number, {least} to {most}"),
            Spec::Level => "a level in percent".into(),
            Spec::Flag => "`true` or `false`".into(),
            Spec::Off => "`false`".into(),
            Spec::Text => "text".into(),
            Spec::Path => "a path".into(),
            Spec::Date => "a date".into(),
            Spec::Words(known) => one_of(in_code(known.words()), ""),
            Spec::Steps(quantity, by) => steps(quantity, by),
            Spec::Term(quantity, by) => steps(quantity, by) + " or column",
            Spec::List(each) => format!("a list, each {}", self.value(each)),
            Spec::Named(each) => format!("for each name, {}", self.value(each)),
            Spec::Either(forms) => {
                let mut forms = Vec::from_iter(forms.iter().map(|form| self.value(form)));
                forms.dedup();
                one_of(forms, ",")
            }
            Spec::Keys(_) => "a table".into(),
            Spec::Titled(title, ..) => {
                self.linked.push(spec);
                let (first, rest) = title.split_at(1);
                format!("[{}{rest}](#{})", first.to_lowercase(), anchor(title))
            }
        }
    }
}
