//! Puts any bytes in the place of one file of a sound valuation. The fuzzer and the property tests share it.

use std::fs;

use c3_input::{Form, read_valuation};
use c3_statutory::ScenarioResult;
use c3_statutory::phase1::Phase1Scenario;
use sha2::{Digest, Sha256};

/// The files that are fuzzed together.
pub(crate) const GROUPS: [(&str, &[&str]); 5] = [
    (
        "tables",
        &[
            "inforce.csv",
            "transactions.csv",
            "fixed.csv",
            "holdings.csv",
            "surplus.csv",
            "history.csv",
        ],
    ),
    ("valuation", &["valuation.toml"]),
    ("mortality", &["q.csv", "q.xml", "soa.csv"]),
    ("scenarios", &["long.csv", "US.csv"]),
    ("stored", &["cache.bin", "piece.bin", "manifest.json"]),
];

const VALUATION: &str = r#"format = 1
valuation_date = 2025-12-31
rules = ["ag43", "vm21"]
horizon_years = 1
inforce = { file = "inforce.csv", transactions = "transactions.csv" }
scenarios = { model = "airg", count = 2 }
funds.equity = { mix = { us = 1.0 } }
assumptions = { mortality = { table = "annuity-2000" }, lapse = [0.1], withdrawal_start_age = 65 }
hedges = { kind = "put", index = "us", notional = 1, strike = 1, volatility = 0.2, expiry = 2026-06-30 }
control_totals.tolerance = 1
sensitivities = { name = "x", equity_drop = 0.1 }
vm21.standard_projection = { tax_qualified = true, cohorts.drawn = 1 }
[products.p]
me_charge = { column = "fee", default = 0.01 }
surrender_charges = [0.05]
living_benefit = { kind = "withdrawal", lifetime = true, withdrawal_rates = { 55 = 0.04 } }
"#;
const PHASE_1: &str = r#"format = 1
valuation_date = 2025-12-31
rules = "c3p1"
horizon_years = 1
scenarios.model = "new-york-7"
[c3p1]
inforce.file = "fixed.csv"
assets = { file = "holdings.csv", reinvestment = [] }
products.gic = { kind = "deposit", valuation_rate = 0.04 }
products.pay = { kind = "payout", lifetime = true, valuation_rate = 0.04, mortality.table = "annuity-2000", valuation_mortality.table = "annuity-2000" }
"#;

fn sound_files() -> Vec<(&'static str, Vec<u8>)> {
    let long: String = (0..=12).map(|month| format!("1,{month},0.03,0.01\n")).collect();
    let texts = [
        ("valuation.toml", VALUATION.to_owned()),
        ("phase1.toml", PHASE_1.to_owned()),
        ("inforce.csv", "Title\ncontract_id;product;sex;issue_date;birth_date;premium;fund_equity;living_base;fee\n007;p;M;01/02/2020;31/12/1960;1.000;$1.234,5;(0);1%\nTotal;;;;;1;1;1;\n".into()),
        ("transactions.csv", "contract_id\tdate\tpremium\n007\t46100\t5\n".into()),
        ("fixed.csv", "contract_id,product,issue_date,sex,issue_age,balance,payment,credited_rate,maturity_date\nA,gic,20250101,,,100,,0.04,31-Dec-2027\nB,pay,20200101,F,70,,1,,\n".into()),
        ("holdings.csv", "asset_id,kind,book_value,par,coupon,maturity_date,rating,call_date,margin\nA,callable,50,50,0.05,2030-01-01,A,2026-01-01,\nB,pass_through,50,50,0.05,2030-01-01,AA,,\n".into()),
        ("surplus.csv", "scenario,year,surplus,ust_1y\n1,0,0,0.03\n1,1,-5,0.03\n".into()),
        ("history.csv", "date,20y\n2024-11-30,0.04\n2024-12-31,0.04\n".into()),
        ("q.csv", "age,male,female\n60,0.1,0.2\n61,0.1,0.2\n".into()),
        ("q.xml", r#"<XTbML><Table><MetaData><AxisDef id="Age"/><AxisDef id="Duration"/></MetaData><Values><Axis t="60"><Axis><Y t="1">.01</Y></Axis></Axis></Values></Table><Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef id="Age"/></MetaData><Values><Axis><Y t="60">.1</Y></Axis></Values></Table></XTbML>"#.into()),
        ("soa.csv", "Table Name:,x\nTable # ,1\nScaling Factor:,0\n->id:,Age\nRow\\Column,1\n60,0.1\n".into()),
        ("long.csv", format!("scenario,month,ust_1y,us\n{long}")),
        ("US.csv", "1,1.1,1.1,1.2,1.2,1.2,1.1,1.1,1.1,1.2,1.3,1.3,1.3\n".into()),
    ];
    let stored = [
        ("cache.bin", &include_bytes!("../crates/c3/tests/stored/scenarios-v1.bin")[..]),
        ("piece.bin", include_bytes!("../crates/c3/tests/stored/v1/shards/c3-work/shard-1-of-1.scenarios.0.bin")),
        ("manifest.json", br#"{"format":1,"version":"","valuation":{"path":"","sha256":""},"inputs":[],"outputs":[],"valuation_text":"a.b = [1]","resolved":0,"sha256":""}"#),
    ];
    texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .chain(stored.map(|(name, bytes)| (name, bytes.to_vec())))
        .collect()
}

/// Makes a stored file's checksums right, so that what lies behind them is reached.
fn with_checksums(mut bytes: Vec<u8>) -> Vec<u8> {
    let chained = |before: &[u8], payload: &[u8]| {
        Sha256::new().chain_update(before).chain_update(payload).finalize()
    };
    let (mut checksum, mut at) = (chained(&[0; 32], bytes.get(..16).unwrap_or_default()), 16);
    while let Some(&length) = bytes.get(at..).and_then(<[u8]>::first_chunk::<4>) {
        let end = at + 4 + u32::from_le_bytes(length) as usize;
        if end + 32 > bytes.len() {
            break;
        }
        checksum = chained(&checksum, &bytes[at + 4..end]);
        bytes[end..end + 32].copy_from_slice(&checksum);
        at = end + 32;
    }
    bytes
}

pub(crate) struct Trial {
    folder: tempfile::TempDir,
    file: &'static str,
    /// The file as it should be.
    pub(crate) sound: Vec<u8>,
}

impl Trial {
    pub(crate) fn new(file: &'static str) -> Self {
        let (folder, mut sound) = (tempfile::tempdir().expect("a scratch folder"), Vec::new());
        for (name, bytes) in
            sound_files().into_iter().filter(|(name, _)| file != "US.csv" || *name == file)
        {
            fs::write(folder.path().join(name), &bytes).expect("a scratch file");
            sound = if name == file { bytes } else { sound };
        }
        Self { folder, file, sound }
    }

    /// Whether the file's reader takes these bytes.
    pub(crate) fn accepts(&self, bytes: &[u8]) -> bool {
        let (path, form) = (self.folder.path().join(self.file), Form::default());
        let bytes = if self.file.ends_with(".bin") {
            with_checksums(bytes.to_vec())
        } else {
            bytes.to_vec()
        };
        fs::write(&path, &bytes).expect("a scratch file");
        let import = |path: &std::path::Path| {
            let import = c3_input::Import {
                paths: vec![path.into()],
                layout: Some(c3_input::Layout::Airg),
                ..Default::default()
            };
            import.read(&c3_input::Needs::default()).is_ok()
        };
        match self.file {
            "fixed.csv" | "holdings.csv" => {
                read_valuation(&self.folder.path().join("phase1.toml")).is_ok()
            }
            "surplus.csv" => {
                c3_input::read_surplus_paths(&path, &form).is_ok()
                    | c3_input::read_amounts(&path, &form, "surplus").is_ok()
            }
            "history.csv" => {
                c3_input::read_long_rate_history(&path, &form, None, false, None).is_ok()
            }
            "q.csv" | "q.xml" | "soa.csv" => {
                c3_input::read_table_file(&path).is_ok() | c3_input::read_scale_file(&path).is_ok()
            }
            "long.csv" | "cache.bin" => import(&path),
            "US.csv" => import(self.folder.path()),
            "piece.bin" => {
                let decodes = |_, record: c3_store::Encoded| {
                    record
                        .decode::<ScenarioResult>()
                        .map(drop)
                        .or(record.decode::<Phase1Scenario>().map(drop))
                };
                c3_store::pieces::read(&bytes[..], decodes).is_ok()
            }
            "manifest.json" => {
                c3_report::manifest::Manifest::parse(&bytes).is_ok_and(|(manifest, _)| {
                    c3_input::FlatToml::parse(&manifest.valuation_text)
                        .is_some_and(|stated| !stated.keys().is_empty())
                })
            }
            _ => read_valuation(&self.folder.path().join("valuation.toml")).is_ok(),
        }
    }
}
