//! Running the program in a scratch folder, and reading what it writes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A path from the top of the repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// One of the cases in `tests/cases`.
pub(crate) fn stored_case(path: &str) -> PathBuf {
    repository("crates/c3/tests/cases").join(path)
}

/// A path among other people's data, which must be there.
pub(crate) fn reference_data(path: &str) -> PathBuf {
    let folder = std::env::var_os("C3_REFERENCE_DATA")
        .expect("set C3_REFERENCE_DATA: see docs/validation.md");
    let path = repository("").join(folder).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

/// A simple CSV file, with no quoted cells.
pub(crate) struct Sheet {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Sheet {
    pub(crate) fn read(path: impl AsRef<Path>) -> Self {
        let text = fs::read_to_string(path).unwrap();
        let mut rows = text.lines().map(|line| line.split(',').map(String::from).collect());
        Self { header: rows.next().unwrap(), rows: rows.collect() }
    }

    pub(crate) fn text(&self, column: &str) -> Vec<&str> {
        let at = self.header.iter().position(|name| name == column);
        let at = at.unwrap_or_else(|| panic!("no column {column}"));
        self.rows.iter().map(|row| row[at].as_str()).collect()
    }

    pub(crate) fn numbers(&self, column: &str) -> Vec<f64> {
        self.text(column).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// Holds every column of `expected` to 1e-9 of its value.
    pub(crate) fn assert_matches(&self, expected: &Self) {
        assert_eq!(self.rows.len(), expected.rows.len());
        for column in &expected.header {
            for (found, expected) in self.numbers(column).into_iter().zip(expected.numbers(column))
            {
                assert!(
                    (found - expected).abs() <= 1e-9 * expected.abs(),
                    "{column}: {found} is not {expected}"
                );
            }
        }
    }
}

pub(crate) struct Finished {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A scratch folder that the program runs in.
pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with a copy of these files.
    pub(crate) fn copy_of(folder: &Path) -> Self {
        let desk = Self::new();
        let mut folders = vec![folder.to_owned()];
        while let Some(next) = folders.pop() {
            for path in fs::read_dir(next).unwrap().map(|entry| entry.unwrap().path()) {
                let copy = desk.path(path.strip_prefix(folder).unwrap().to_str().unwrap());
                if path.is_dir() {
                    fs::create_dir(copy).unwrap();
                    folders.push(path);
                } else {
                    fs::write(copy, fs::read(path).unwrap()).unwrap();
                }
            }
        }
        desk
    }

    /// The example that `c3 init` writes with these flags, under the older rules too.
    pub(crate) fn example(flags: &str) -> Self {
        let desk = Self::new();
        desk.ok(&format!("init . {flags}"));
        desk.edit("valuation.toml", r#"rules = ["vm21"]"#, r#"rules = ["ag43", "c3p2", "vm21"]"#);
        let older = "[ag43.standard_scenario]\ndiscount_rate = { 2010 = 0.045, 2013 = 0.0375, 2021 = 0.03, 2023 = 0.04 }\n\
                     [c3p2]\nstandard_scenario = {}\ntax_reserve = 'computed'\n[vm21]";
        desk.edit("valuation.toml", "[vm21]", older);
        desk
    }

    /// A copy of the small case that has every kind of benefit.
    pub(crate) fn small_case() -> Self {
        Self::copy_of(&repository("crates/c3/tests/independent"))
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Replaces the first `old` in a file, which must have it.
    #[track_caller]
    pub(crate) fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replacen(old, new, 1))
    }

    pub(crate) fn sheet(&self, name: &str) -> Sheet {
        Sheet::read(self.path(name))
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_c3"));
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    /// Adds keys to the end of `valuation.toml`.
    pub(crate) fn add(&self, keys: &str) -> &Self {
        self.write("valuation.toml", self.read("valuation.toml") + keys)
    }

    /// Runs the program with these words as its arguments.
    pub(crate) fn c3(&self, words: &str) -> Finished {
        let output = self.command(words).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, words: &str) -> String {
        let finished = self.c3(words);
        assert_eq!(finished.code, 0, "{}", finished.stderr);
        finished.stdout
    }

    #[track_caller]
    pub(crate) fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json"))).unwrap()
    }

    /// Runs `valuation.toml` into `results`, and gives the summary.
    #[track_caller]
    pub(crate) fn run(&self) -> Value {
        self.json("run valuation.toml")
    }

    /// Asserts that a command exits 2 with each of these in its errors.
    #[track_caller]
    pub(crate) fn refuses(&self, words: &str, expected: &[&str]) {
        let finished = self.c3(words);
        assert_eq!(finished.code, 2, "{}", finished.stderr);
        for part in expected {
            assert!(finished.stderr.contains(part), "no \"{part}\" in:\n{}", finished.stderr);
        }
    }
}

/// A number by its path, such as `ag43.cte.value`.
#[track_caller]
pub(crate) fn figure(json: &Value, path: &str) -> f64 {
    let value = json.pointer(&format!("/{}", path.replace('.', "/"))).and_then(Value::as_f64);
    value.unwrap_or_else(|| panic!("no number at {path}"))
}

pub(crate) fn warning_codes(json: &Value) -> Vec<&str> {
    json["warnings"].as_array().unwrap().iter().map(|w| w["code"].as_str().unwrap()).collect()
}

/// A long scenario file of `count` scenarios, with the cells that `row` gives for each month.
pub(crate) fn long_file(
    series: &str,
    count: usize,
    months: usize,
    row: impl Fn(usize, usize) -> String,
) -> String {
    let rows = (1..=count).flat_map(|k| (0..=months).map(move |month| (k, month)));
    let rows = rows.map(|(k, month)| format!("{k},{month},{}\n", row(k, month)));
    format!("scenario,month,{series}\n{}", rows.collect::<String>())
}

/// One product and one contract with no fees and no decrements, over two flat years.
pub(crate) fn plain_case() -> Desk {
    let desk = Desk::new();
    desk.write(
        "valuation.toml",
        r#"format = 1
valuation_date = 2025-12-31
rules = ["ag43", "c3p2", "vm21"]
horizon_years = 2
inforce.file = "inforce.csv"
scenarios.files = "scenarios.csv"
funds.equity = { mix = { us = 1.0 } }

[assumptions]
mortality = { table = "annuity-2000", multiple = 0 }
lapse = [0]

[products.plain]
me_charge = 0
maturity_age = 95
death_benefit = {}
"#,
    );
    desk.write(
        "inforce.csv",
        "contract_id,product,sex,issue_date,issue_age,fund_equity,death_base\nA,plain,M,2025-12-01,60,1000,1000\n",
    );
    desk.write("scenarios.csv", long_file("ust_1y,us", 2, 24, |_, _| "0,0".into()));
    desk
}

/// A GLWB with a ten-year roll-up, as the keys of the product `p`.
pub(crate) const GLWB: &str = r#"me_charge = 0.013
[products.p.living_benefit]
kind = "withdrawal"
lifetime = true
fee = 0.012
rollup = 0.06
rollup_years = 10
ratchet = true
withdrawal_rates = { 59 = 0.04, 65 = 0.05, 75 = 0.055, 80 = 0.06 }
"#;

/// One contract of the product `p` under VM-21 at the end of 2026, on 200 of the Academy's scenarios.
/// `cells` are `name=value` pairs. `[vm21]` is there to add keys to.
pub(crate) fn one_contract(product: &str, cells: &str) -> Desk {
    let desk = Desk::new();
    let head = r#"format = 1
valuation_date = 2026-12-31
rules = ["vm21"]
earned_spread = 0.005
inforce.file = "inforce.csv"
funds.equity = { mix = { us = 0.7, intgov = 0.3 }, expense = 0.009 }
[scenarios]
model = "airg"
count = 200
curve = [0.0367, 0.0359, 0.0348, 0.0347, 0.0355, 0.0373, 0.0394, 0.0418, 0.0479, 0.0484]
mean_reversion = 0.04
[vm21]
[assumptions]
mortality = { table = "2012-iam-basic", improvement = "g2" }
lapse = 0.08
expense_per_contract = 100
[products.p]
"#;
    desk.write("valuation.toml", format!("{head}{product}\n"));
    desk.contract(cells);
    desk
}

impl Desk {
    /// Makes the in-force file one row of these `name=value` pairs, of which the last of a name holds.
    pub(crate) fn contract(&self, cells: &str) -> &Self {
        let pairs = cells.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        let (names, values): (Vec<&str>, Vec<&str>) =
            std::collections::BTreeMap::from_iter(pairs).into_iter().unzip();
        self.write(
            "inforce.csv",
            format!("contract_id,product,{}\nA,p,{}\n", names.join(","), values.join(",")),
        )
    }

    /// Adds keys to the start of a section of `valuation.toml`.
    #[track_caller]
    pub(crate) fn set(&self, section: &str, keys: &str) -> &Self {
        self.edit("valuation.toml", &format!("[{section}]\n"), &format!("[{section}]\n{keys}\n"))
    }

    /// Replaces the first `old` in `valuation.toml`.
    #[track_caller]
    pub(crate) fn change(&self, old: &str, new: &str) -> &Self {
        self.edit("valuation.toml", old, new)
    }

    /// Runs it, and gives one figure.
    #[track_caller]
    pub(crate) fn figure(&self, path: &str) -> f64 {
        figure(&self.run(), path)
    }

    /// Whether `check` gives a warning of this code.
    #[track_caller]
    pub(crate) fn warns(&self, code: &str) -> bool {
        warning_codes(&self.json("check valuation.toml")).contains(&code)
    }
}

/// Phase I on one path from a flat 4% curve, with one stated payment and these holdings.
pub(crate) fn one_payment(years: u32, shift: f64, payment: &str, holdings: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "valuation.toml",
        format!(
            r#"format = 1
valuation_date = 2025-12-31
rules = ["c3p1"]
horizon_years = {years}
scenarios = {{ model = "deterministic", curve = {:?}, paths = [{{ shift_at_once = {shift} }}] }}
[c3p1]
cash_flows = {{ file = "flows.csv", valuation_rate = 0.04 }}
[c3p1.assets]
file = "holdings.csv"
reinvestment = [{{ rating = "A", years = 5, spread = 0.005 }}]
"#,
            [0.04; 10]
        ),
    );
    desk.write("flows.csv", format!("date,amount\n{payment}\n"));
    desk.write("holdings.csv", format!("asset_id,kind,rating,par,book_value,market_value,coupon,maturity_date,call_date,call_price\n{holdings}\n"));
    desk
}

/// A table whose rows are each these `name=value` pairs, of which the last of a name holds.
pub(crate) fn table_of(rows: &[&str]) -> String {
    let pairs = |row: &str| -> std::collections::BTreeMap<String, String> {
        let pair = |pair: &str| pair.split_once('=').map(|(name, cell)| (name.into(), cell.into()));
        row.split_whitespace().map(|one| pair(one).unwrap()).collect()
    };
    let rows = Vec::from_iter(rows.iter().map(|row| pairs(row)));
    let names =
        std::collections::BTreeSet::from_iter(rows.iter().flat_map(|row| row.keys().cloned()));
    let lines = rows.iter().map(|row| {
        Vec::from_iter(names.iter().map(|name| row.get(name).cloned().unwrap_or_default()))
    });
    [Vec::from_iter(names.clone())]
        .into_iter()
        .chain(lines)
        .map(|cells| cells.join(",") + "\n")
        .collect()
}

impl Desk {
    /// Runs it, and gives a column of `c3p1_by_year.csv`.
    #[track_caller]
    pub(crate) fn yearly(&self, column: &str) -> Vec<f64> {
        self.run();
        self.sheet("results/c3p1_by_year.csv").numbers(column)
    }
}

/// The text of every file in a folder and below it.
pub(crate) fn all_text(folder: &Path) -> String {
    let text = |path: &Path| {
        if path.is_dir() { all_text(path) } else { fs::read_to_string(path).unwrap_or_default() }
    };
    fs::read_dir(folder).unwrap().map(|entry| text(&entry.unwrap().path())).collect()
}
