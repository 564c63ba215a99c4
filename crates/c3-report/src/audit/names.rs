//! What the names of a recording mean, from `tables/names.csv`.

use super::Subject;

const TABLE: &str = include_str!("../../tables/names.csv");

/// What a name is of.
#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    Input,
    /// A series that is typed into the sheet Scenario.
    Given,
    Column,
}

/// The table's rows for one kind of workbook, with its own before those for any.
pub(super) struct Names(Vec<csv::StringRecord>);

/// What the `*` of a pattern stands for in this name, which is nothing if the two are equal.
fn matched<'a>(pattern: &str, name: &'a str) -> Option<&'a str> {
    match pattern.split_once('*') {
        Some((start, end)) => {
            name.strip_prefix(start)?.strip_suffix(end).filter(|part| !part.is_empty())
        }
        None => (pattern == name).then_some(""),
    }
}

/// What stands before a name, such as a model segment or a rule set, as a heading has it.
fn qualifier(prefix: &str) -> String {
    let words = |part: &str| {
        let (key, hedged) = part
            .strip_suffix("_best_efforts")
            .map_or((part, ""), |key| (key, " with future hedging"));
        let rule = c3_statutory::Rule::ALL.into_iter().find(|rule| rule.key() == key);
        rule.map_or(part.to_owned(), |rule| format!("{}{hedged}", rule.title()))
    };
    match prefix.strip_suffix('.') {
        Some(parts) => format!(" ({})", Vec::from_iter(parts.split('.').map(words)).join(", ")),
        None => String::new(),
    }
}

impl Names {
    pub(super) fn of(subject: Subject) -> Self {
        let of = match subject {
            Subject::Variable => "variable",
            Subject::VariableBlock => "variable_block",
            Subject::Fixed => "fixed",
            Subject::FixedBlock => "fixed_block",
        };
        let rows = || csv::Reader::from_reader(TABLE.as_bytes()).into_records().flatten();
        Self([of, "any"].iter().flat_map(|&of| rows().filter(move |row| &row[0] == of)).collect())
    }

    /// A name's heading and its meaning. The row that spells out the most of it is taken.
    pub(super) fn find(&self, kind: Kind, name: &str) -> [String; 2] {
        let kind = ["input", "given", "column"][kind as usize];
        let starts = || [0].into_iter().chain(name.match_indices('.').map(|(at, _)| at + 1));
        let rows = self.0.iter().filter(|row| &row[1] == kind);
        let found = rows.filter_map(|row| {
            starts().find_map(|at| Some((row, at, matched(&row[2], &name[at..])?)))
        });
        // A model segment may be named like a pattern, as `return_of_premium` is.
        let spelled_out = |&(row, _, part): &(&csv::StringRecord, usize, &str)| {
            std::cmp::Reverse((!part.contains('.'), row[2].len(), part.is_empty()))
        };
        let Some((row, at, part)) = found.min_by_key(spelled_out) else {
            debug_assert!(false, "the {kind} `{name}` is not in names.csv");
            return [name.to_owned(), String::new()];
        };
        [row[3].replace("{}", part) + &qualifier(&name[..at]), row[4].replace("{}", part)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_whole() {
        for row in csv::Reader::from_reader(TABLE.as_bytes()).into_records() {
            let row = row.unwrap();
            assert!(
                ["input", "given", "column"].contains(&&row[1]) && row[4].ends_with('.'),
                "{row:?}"
            );
        }
    }

    #[test]
    fn a_heading_names_the_fund_the_segment_and_the_rule() {
        let [heading, _] = Names::of(Subject::Variable).find(Kind::Column, "growth_0107");
        assert!(heading.contains("0107"), "{heading}");
        let [heading, _] =
            Names::of(Subject::VariableBlock).find(Kind::Column, "east.vm21_best_efforts.amount");
        let [fees, _] =
            Names::of(Subject::VariableBlock).find(Kind::Given, "return_of_premium.fees");
        assert_eq!(fees, "Fee income (return_of_premium)");
        assert!(heading.ends_with(" (east, VM-21 with future hedging)"), "{heading}");
    }
}
