//! A first valuation file, drafted from an extract's header and codes. Every guess is marked.

mod names;

use std::collections::BTreeMap;
use std::path::Path;

use jiff::civil::Date;

use crate::findings::{BadInput, Findings};
use crate::table::{Form, TableFile, is_number, squashed};

/// A column with more values than this holds no codes.
const MOST_CODES: usize = 500;
const NO_DATE: [&str; 7] =
    ["0", "00000000", "99991231", "99999999", "9999-12-31", "12/31/9999", "0000-00-00"];
const NO_RIDER: [&str; 7] = ["none", "no", "n", "na", "n/a", "0", "-"];
const TO_DO: &str = "\"TODO\"";

const ASSUMPTIONS: &str = r#"
[scenarios] # or import a set with `files`; see docs/scenarios.md
model = "airg" # GUESS
count = 1000 # GUESS
curve = "TODO" # the Treasury yields at 3 and 6 months and 1, 2, 3, 5, 7, 10, 20 and 30 years; delete it for a year end from 2019 to 2025

[assumptions] # a GLWB also needs `withdrawal_start_age`, and a GMIB `income_election` and `annuity_table`
mortality = { table = "2012-iam-basic", improvement = "g2" } # GUESS
lapse = "TODO" # by policy year, or { file = "X.xlsx", sheet = "Lapses", rates = "COLUMN" }
dynamic_lapse = "TODO" # false, or such as { upper = 1.0, lower = 0.5, slope = 1.25, trigger = 1.1 }
partial_withdrawal = "TODO" # the share of the account each year, by contracts with no GLWB or GMWB
expense_per_contract = "TODO" # in dollars a year
"#;

/// What one column of the extract holds.
#[derive(Debug)]
struct Seen {
    name: String,
    /// Each value with its number of rows, as far as they could be codes.
    codes: BTreeMap<String, usize>,
    is_numeric: bool,
}

/// An extract that has been looked through.
#[derive(Debug)]
pub struct Draft {
    columns: Vec<Seen>,
    form: Form,
}

/// JSON's escapes are TOML's, and keep the user's text on its line.
fn text(value: &str) -> String {
    serde_json::Value::from(value).to_string().replace('\x7f', "\\u007f")
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { text(name) }
}

fn listed(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

/// Reads an extract for its header and its codes.
pub fn draft(extract: &Path, form: &Form) -> Result<Draft, BadInput> {
    let findings = Findings::default();
    let read = TableFile::new(extract, form).open(&["contract_id"], &findings).map(|mut table| {
        let places = table.all_columns();
        let seen = |&column| Seen {
            name: table.name_of(column).to_owned(),
            codes: BTreeMap::new(),
            is_numeric: true,
        };
        let mut columns = Vec::from_iter(places.iter().map(seen));
        while let Some(row) = table.next_row() {
            for (seen, &column) in columns.iter_mut().zip(&places) {
                let Some(cell) = row.text(Some(column)) else { continue };
                seen.is_numeric = seen.is_numeric && is_number(cell.as_bytes());
                if seen.codes.len() <= MOST_CODES || NO_DATE.contains(&&*cell) {
                    *seen.codes.entry(cell.into_owned()).or_default() += 1;
                }
            }
        }
        columns.retain(|seen| !seen.name.is_empty());
        Draft { columns, form: form.clone() }
    });
    Ok(findings.finish(read)?.0)
}

impl Draft {
    /// The columns that may be this one of ours. Our own name for it settles the matter.
    fn candidates(&self, ours: &str) -> Vec<&Seen> {
        let patterns = names::COLUMNS
            .iter()
            .find(|column| column.0 == ours)
            .map_or(&[][..], |column| column.1);
        match self.columns.iter().find(|seen| squashed(&seen.name) == squashed(ours)) {
            Some(seen) => vec![seen],
            None => {
                self.columns.iter().filter(|seen| names::suggests(&seen.name, patterns)).collect()
            }
        }
    }

    fn found(&self, ours: &str) -> Option<&Seen> {
        let candidates = self.candidates(ours);
        (candidates.len() == 1).then(|| candidates[0])
    }

    fn codes(&self, ours: &str) -> impl Iterator<Item = &str> {
        let seen = self
            .found(ours)
            .filter(|seen| seen.codes.len() <= MOST_CODES || ours.ends_with("_date"));
        seen.into_iter().flat_map(|seen| seen.codes.keys().map(String::as_str))
    }

    fn date(&self) -> Option<Date> {
        let [code] = Vec::from_iter(self.codes("as_of_date"))[..] else { return None };
        code.parse()
            .ok()
            .or_else(|| Date::strptime("%m/%d/%Y", code).ok().filter(|date| date.day() > 12))
    }

    fn column_lines(&self) -> Vec<String> {
        let has_age =
            ["issue_age", "birth_date"].iter().any(|ours| !self.candidates(ours).is_empty());
        let line = |&(ours, _): &(&str, _)| {
            let is_needed = ["contract_id", "plan", "issue_date", "sex"].contains(&ours)
                || ours == "birth_date" && !has_age;
            match self.candidates(ours)[..] {
                _ if ours == "status" => None,
                [] => is_needed.then(|| format!("{ours} = {TO_DO}")),
                [seen] if squashed(&seen.name) == squashed(ours) => None,
                [seen] => Some(format!("{ours} = {} # GUESS", text(&seen.name))),
                ref several => Some(format!(
                    "{ours} = {TO_DO} # perhaps {}",
                    listed(several.iter().map(|seen| text(&seen.name)))
                )),
            }
        };
        names::COLUMNS.iter().filter_map(line).collect()
    }

    fn value_lines(&self) -> Vec<String> {
        let line = |&(ours, _): &(&str, _)| {
            let (known, meanings): (&[&str], _) = match ours {
                "sex" | "joint_sex" => {
                    (&["m", "f", "male", "female"], Some(r#""M", "F", or "" for no life"#))
                }
                "tax_qualified" => (&["yes", "no"], Some(r#""yes" or "no""#)),
                "death_rider" | "living_rider" => (&NO_RIDER, None),
                _ if ours.ends_with("_date") => (&NO_DATE, None),
                _ => return None,
            };
            let codes = self
                .codes(ours)
                .filter(|code| known.contains(&&*code.to_lowercase()) == meanings.is_none());
            let (value, note) = meanings.map_or(("\"\"", "GUESS"), |meanings| (TO_DO, meanings));
            let codes = listed(codes.map(|code| format!("{} = {value}", key(code))));
            (!codes.is_empty()).then(|| format!("{ours} = {{ {codes} }} # {note}"))
        };
        names::COLUMNS.iter().filter_map(line).collect()
    }

    fn term_lines(&self, funds: &[&str]) -> Vec<String> {
        let mut lines = vec!["\n[funds] # or name a sheet with `fund_map`; a mix is such as { us = 0.6, intgov = 0.4 }".to_owned()];
        lines.extend(
            self.found("fund_fixed").map(|_| {
                format!("fixed = {{ guaranteed_rate = {TO_DO}, declared_rate = {TO_DO} }}")
            }),
        );
        lines.extend(
            funds
                .iter()
                .map(|fund| format!("{} = {{ mix = {TO_DO}, expense = {TO_DO} }}", key(fund))),
        );
        let sections = [
            ("plans", "plan", format!("me_charge = {TO_DO}, surrender_charges = {TO_DO}")),
            (
                "death_riders",
                "death_rider",
                format!("fee = {TO_DO}, ratchet = {TO_DO}, rollup = {TO_DO}"),
            ),
            ("living_riders", "living_rider", format!("kind = {TO_DO}, fee = {TO_DO}")),
        ];
        for (section, ours, terms) in sections {
            let codes = Vec::from_iter(
                self.codes(ours)
                    .filter(|code| ours == "plan" || !NO_RIDER.contains(&&*code.to_lowercase())),
            );
            if codes.is_empty() {
                lines.push(format!("\n# TODO: no column with the codes of [{section}] was found."));
                continue;
            }
            let page = if section == "plans" { "keys" } else { "recipes" };
            lines.push(format!("\n[{section}] # docs/{page}.md has their other terms"));
            lines.extend(codes.iter().map(|code| format!("{} = {{ {terms} }}", key(code))));
        }
        lines
    }

    /// The valuation file, which names the extract by this path.
    pub fn text(&self, path: &str) -> String {
        let taken = Vec::from_iter(
            names::COLUMNS.iter().filter_map(|column| self.found(column.0)).map(|seen| &seen.name),
        );
        let rest = Vec::from_iter(self.columns.iter().filter(|seen| !taken.contains(&&seen.name)));
        let mut by_prefix = BTreeMap::<&str, Vec<&str>>::new();
        for seen in rest.iter().filter(|seen| seen.is_numeric) {
            if let Some(prefix) = names::prefix(&seen.name) {
                by_prefix.entry(prefix).or_default().push(&seen.name[prefix.len()..]);
            }
        }
        let is_ours = |prefix: &str| squashed(prefix) == "fund";
        let likeliest =
            by_prefix.into_iter().filter(|(prefix, funds)| funds.len() > 1 || is_ours(prefix));
        let (prefix, funds) =
            likeliest.max_by_key(|(prefix, funds)| (is_ours(prefix), funds.len())).unzip();

        let mut lines = vec![
            "# A draft. Check each GUESS, replace each TODO, and delete the next line. See docs/guide.md.\ndraft = true\nformat = 1".to_owned(),
            self.date().map_or(format!("valuation_date = {TO_DO}"), |date| format!("valuation_date = {date} # GUESS")),
            format!("rules = [\"vm21\"] # GUESS\nearned_spread = {TO_DO} # what the general account earns over the one-year Treasury\nallocation = {{}} # a reserve for every contract"),
            format!("\n[inforce]\nfile = {}", text(path)),
        ];
        lines.extend(self.form.sheet.iter().map(|sheet| format!("sheet = {}", text(sheet))));
        let mark = crate::Decimal::NAMED.iter().find(|named| Some(named.1) == self.form.decimal);
        lines.extend(mark.map(|(name, _)| format!("decimal = {}", text(name))));
        lines
            .extend(self.found("birth_date").map(|_| "age_basis = \"nearest\" # GUESS".to_owned()));
        if let Some(Seen { name, codes, .. }) = self.found("status") {
            let codes = listed(
                codes.iter().take(20).map(|(code, rows)| format!("{} ({rows} rows)", text(code))),
            );
            lines.push(format!(
                "keep = {{ {} = {TO_DO} }} # which of these are in force: {codes}",
                key(name)
            ));
        }
        lines.push(
            prefix
                .map_or(format!("fund_prefix = {TO_DO} # or delete this, and map each fund below, as in fund_growth = \"Lg Cap Growth\""), |prefix| {
                    format!("fund_prefix = {} # GUESS", text(prefix))
                }),
        );
        let unplaced = rest.iter().filter(|seen| {
            !(seen.is_numeric && prefix.is_some() && names::prefix(&seen.name) == prefix)
        });
        let unplaced = listed(unplaced.map(|seen| text(&seen.name)));
        lines.extend((!unplaced.is_empty()).then(|| format!("# TODO: these columns were not placed. Map them, or list them under `ignore`: {unplaced}")));
        lines.push("\n[inforce.columns] # docs/input-tables.md has the others".into());
        lines.extend(self.column_lines());
        lines.push("\n[inforce.values] # what the codes mean; \"\" is a blank".into());
        lines.extend(self.value_lines());
        let status = match self.found("tax_qualified") {
            Some(_) => "{} # GUESS".to_owned(),
            None => format!(
                "{{ tax_qualified = {TO_DO} }} # true or false for every contract, unless you map that column"
            ),
        };
        lines.push(format!(
            "\n[vm21]\nstandard_projection = {status}\ntax_reserve = \"computed\" # GUESS\nadmitted_share = {TO_DO} # of the deferred tax asset"
        ));
        lines.push(ASSUMPTIONS.trim_end().into());
        lines.extend(self.term_lines(&funds.unwrap_or_default()));
        lines.join("\n") + "\n"
    }
}
