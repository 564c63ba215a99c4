//! Guessing which of our in-force columns a company's name for one stands for.

use std::collections::BTreeSet;

/// Each of our words, and what extracts write for it. Those of the first row carry no meaning.
const WORDS: [(&str, &str); 24] = [
    (
        "",
        "cd code type ind amt amount value ann annuitant owner insured primary of benefit yyyymmdd paid",
    ),
    ("contract", "pol policy cntr cont ctr cert certificate"),
    ("id", "no num nbr number"),
    ("date", "dt dte"),
    ("issue", "iss issued eff effective"),
    ("birth", "dob birthdate born"),
    ("joint", "jt jnt spouse second secondary 2"),
    ("sex", "gender gndr"),
    ("maturity", "mat"),
    ("premium", "prem premiums prems deposits payments"),
    ("total", "tot cum cumulative"),
    ("account", "av acct fv"),
    ("cash", "csv surrender surr"),
    ("death", "gmdb db mgdb"),
    ("living", "lb glb gmlb glwb gmwb gmib"),
    ("rider", "rdr option opt"),
    ("base", "bb guarantee guar"),
    ("withdrawal", "wd wdl wdrl wth"),
    ("first", "1st"),
    ("qualified", "qual qualification"),
    ("plan", "product prod series"),
    ("valuation", "val as asof extract"),
    ("status", "stat sts"),
    ("fixed", "fix"),
];

/// Each column that is guessed, and the sets of words that suggest it.
pub(super) const COLUMNS: [(&str, &[&str]); 22] = [
    ("contract_id", &["contract id", "contract", "id"]),
    ("as_of_date", &["valuation date", "valuation"]),
    ("plan", &["plan", "plan id"]),
    ("death_rider", &["death rider"]),
    ("living_rider", &["living rider", "rider"]),
    ("tax_qualified", &["qualified", "tax qualified", "tax status", "tax", "qualified status"]),
    ("issue_date", &["issue date", "contract date", "contract issue date"]),
    ("issue_age", &["issue age"]),
    ("birth_date", &["birth", "birth date"]),
    ("sex", &["sex"]),
    ("joint_issue_age", &["joint issue age"]),
    ("joint_birth_date", &["joint birth", "joint birth date"]),
    ("joint_sex", &["joint sex"]),
    ("maturity_date", &["maturity date"]),
    ("premium", &["premium", "total premium", "net premium"]),
    ("total_account", &["total account", "account", "total", "account valuation"]),
    ("cash_value", &["cash"]),
    ("death_base", &["death", "death base"]),
    ("living_base", &["living", "living base", "base"]),
    (
        "first_withdrawal_date",
        &["first withdrawal date", "income start", "income start date", "withdrawal start date"],
    ),
    ("fund_fixed", &["fixed", "fixed account"]),
    ("status", &["status", "contract status"]),
];

fn words(name: &str) -> BTreeSet<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if (letter.is_uppercase() || letter.is_ascii_digit())
            && spaced.ends_with(char::is_lowercase)
        {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    let ours = |word: &str| {
        WORDS
            .iter()
            .find(|(_, theirs)| theirs.split(' ').any(|known| known == word))
            .map_or(word, |found| found.0)
            .to_owned()
    };
    spaced.to_lowercase().split_whitespace().map(ours).filter(|word| !word.is_empty()).collect()
}

pub(super) fn suggests(name: &str, patterns: &[&str]) -> bool {
    let found = words(name);
    patterns.iter().any(|pattern| words(pattern) == found)
}

/// The start of a name such as `AV_0101` or `Fund12`, if a fund's code could follow it.
pub(super) fn prefix(name: &str) -> Option<&str> {
    let end = name.find(['_', ' ']).map(|at| at + 1).or(name.find(|c: char| c.is_ascii_digit()))?;
    (end > 0 && end < name.len() && name.starts_with(char::is_alphabetic)).then(|| &name[..end])
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_suggests_at_most_one_column() {
        let guessed = |name| {
            Vec::from_iter(
                super::COLUMNS
                    .iter()
                    .filter(|column| super::suggests(name, column.1))
                    .map(|column| column.0),
            )
        };
        let cases = [
            ("PolicyNumber", "contract_id"),
            ("Date of Birth", "birth_date"),
            ("JT_DOB", "joint_birth_date"),
            ("Cash Surrender Value", "cash_value"),
            ("GMDB_AMT", "death_base"),
            ("AcctVal", "total_account"),
            ("Sex2", "joint_sex"),
            ("Net Deposits", "premium"),
            ("Total Value", "total_account"),
            ("Income Start", "first_withdrawal_date"),
        ];
        for (name, ours) in cases {
            assert_eq!(guessed(name), [ours]);
        }
        assert!(guessed("ISS_ST").is_empty() && guessed("AV_0101").is_empty());
    }
}
