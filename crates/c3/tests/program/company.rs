//! A company's own extract and workbook (`configs/company`).

use std::fs;

use crate::support::{Desk, figure, repository, stored_case, warning_codes};

const FILE: &str = "valuation.toml";
pub(crate) const DECEMBER: &str = "VAEXT_20261231.csv";
const CHECK: &str = "check valuation.toml";

/// Replaces the line that starts so.
pub(crate) fn set_line(desk: &Desk, start: &str, line: &str) {
    let text = desk.read(FILE);
    desk.edit(FILE, text.lines().find(|line| line.starts_with(start)).unwrap(), line);
}

/// The example, cut down to run at once.
pub(crate) fn small_company() -> Desk {
    let desk = Desk::copy_of(&repository("configs/company"));
    set_line(&desk, "vm21 =", "horizon_years = 12");
    desk.edit(FILE, "count = 200", "count = 8");
    desk
}

fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

#[test]
fn groups_add_up_to_the_extract_and_to_the_reserve() {
    let desk = small_company();
    assert!(desk.read(FILE).lines().filter(|line| !line.starts_with('#')).count() <= 120);
    let (summary, extract) = (desk.run(), desk.sheet(DECEMBER));
    let active = |column| -> f64 {
        extract
            .numbers(column)
            .into_iter()
            .zip(extract.text("STATUS_CD"))
            .filter(|row| row.1 == "A")
            .map(|row| row.0)
            .sum()
    };
    near(figure(&summary, "cash_value"), active("CSV_AMT"));
    let groups = desk.sheet("results/by_group.csv");
    for grouping in ["plan", "death_rider", "living_rider", "ISS_ST"] {
        let total = |column| -> f64 {
            groups
                .numbers(column)
                .into_iter()
                .zip(groups.text("grouping"))
                .filter(|row| row.1 == grouping)
                .map(|row| row.0)
                .sum()
        };
        near(total("account_value"), active("TOT_AV"));
        near(total("vm21"), figure(&summary, "vm21.reserve"));
    }
    assert!(
        ["rows_left_out", "scaled_to_one"]
            .iter()
            .all(|code| warning_codes(&summary).contains(code))
    );
    desk.ok("verify results --all");
}

#[test]
fn the_short_form_gives_the_longhands_amounts() {
    let (short, long) = (
        Desk::copy_of(&repository("configs/company")),
        Desk::copy_of(&stored_case("company-longhand")),
    );
    set_line(&short, "multiples =", "multiple = 0.95");
    set_line(&short, "withdrawal_start =", "withdrawal_start_age = 70");
    short.edit(
        FILE,
        r#"in_charge_period = "In SC", first_year_after = "Shock", later ="#,
        "multiplier =",
    );
    short.edit(FILE, "2012-iar", "2012-iam-basic");
    // The longhand puts the younger life first, but keeps the older one's age at the first withdrawal.
    // That changes two contracts. Their younger lives were issued at 63 and 67, 1 and 5 years before it.
    for (id, older, younger) in [("0007609758", ",68", ",64"), ("0003271772", ",78", ",72")] {
        let text = long.read("inforce.csv");
        let row = text.lines().find(|row| row.contains(id)).unwrap();
        long.edit("inforce.csv", row, &(row.strip_suffix(older).unwrap().to_owned() + younger));
    }
    near(figure(&short.run(), "vm21.reserve"), figure(&long.run(), "vm21.reserve"));
    short.sheet("results/by_scenario.csv").assert_matches(&long.sheet("results/by_scenario.csv"));
}

#[test]
fn a_reported_cash_value_is_the_floor_and_its_gap_is_listed() {
    let desk = small_company();
    let before = figure(&desk.run(), "cash_value");
    desk.edit(DECEMBER, "22281.65,22281.65", "22281.65,22000.00");
    near(figure(&desk.run(), "cash_value"), before - 281.65);
    let check = desk.json(CHECK);
    assert_eq!(check["cash_values"]["largest_gaps"][0]["contract_id"], "0004267906");
    assert!(warning_codes(&check).contains(&"cash_value_gaps"));
}

#[test]
fn bad_codes_tables_and_filters_are_refused_by_place() {
    let refuses = |file, old, new, expected: &[&str]| {
        small_company().edit(file, old, new).refuses(CHECK, expected)
    };
    refuses(
        DECEMBER,
        "A,VA05B,ROP,GLWB2J",
        "A,VA05X,ROP,GLWB2J",
        &["line 3", "PLAN_CD", "`VA05X`"],
    );
    refuses(
        DECEMBER,
        "A,VA05B,ROP,GLWB2J",
        "A,VA05B,ROP,GLWB9",
        &["line 3", "LB_RDR_CD", "`GLWB9`"],
    );
    refuses(
        DECEMBER,
        "3459.88,0.00",
        "3461.88,-2.00",
        &["line 3", "AV_0101", "negative_tolerance"],
    );
    refuses(
        FILE,
        r#"STATUS_CD = "A""#,
        r#"STATUS_CD = "X""#,
        &["leaves out every row", "298 with `A`"],
    );
    refuses(
        FILE,
        r#"sheet = "BaseLapse", rates = "VA12C""#,
        r#"sheet = "BaseLapse", rates = "VA12X""#,
        &["BaseLapse", "VA12X"],
    );
    refuses(
        FILE,
        r#"sheet = "DynLapse", in_charge_period = "In SC""#,
        r#"sheet = "FundMap", in_charge_period = "US""#,
        &["FundMap", "cell"],
    );

    let desk = small_company();
    set_line(
        &desk,
        "withdrawal_start =",
        "withdrawal_start = { file = 'own.csv', shares = 'share' }",
    );
    desk.write("own.csv", "age,share\n65,0.5\n70,0.4\n")
        .refuses(CHECK, &["own.csv", "add up to 0.9"]);
    set_line(
        &desk,
        "withdrawal_start =",
        "withdrawal_start_age = 70\nlapse = { file = 'own.csv', rates = 'rate' }",
    );
    desk.write("own.csv", "year,rate\n1,0.1\n2,\n3,0.1\n")
        .refuses(CHECK, &["own.csv, line 3, column rate"]);
    desk.write("own.csv", "year,rate\n1,0.1\n2,0.1\n4,0.1\n5,0.1\n")
        .refuses(CHECK, &["line 4", "no row for 3"]);
}

#[test]
fn past_premiums_add_up_and_a_contract_without_them_is_named() {
    let desk = small_company();
    desk.edit(FILE, "[plans.VA05B]", "[plans.VA05B]\nsurrender_charge_on = 'each_premium'");
    desk.edit(FILE, "[inforce]", "[inforce]\npast_premiums = 'paid.csv'");
    let rows =
        "contract_id,date,premium\n0004267906,2009-03-10,20600\n0004267906,2026-01-15,10000\n";
    desk.write("paid.csv", rows);
    let check = desk.json(CHECK);
    // The later premium is in its first year: 7% of 10,000, of which a tenth is free.
    near(figure(&check, "cash_values.largest_gaps.0.by_terms"), 22281.65 - 630.0);
    assert!(check["warnings"].to_string().contains("65 contract(s), from"));
    desk.edit("paid.csv", "10000", "9000")
        .refuses(CHECK, &["paid.csv, line 3", "add up to 29600.00"]);
}

#[test]
fn modified_coinsurance_is_coinsurance_with_the_ceded_cash_value_kept() {
    let run = |kind: &str| {
        let desk = small_company();
        set_line(
            &desk,
            "rules =",
            "rules = ['ag43', 'c3p2', 'vm21']\nag43.standard_scenario.discount_rate = 0.04\nc3p2.standard_scenario = {}",
        );
        desk.add(&format!("[[reinsurance]]\nkind = '{kind}'\nshare = 0.4\nplans = ['VA08L']\n"));
        (desk.run(), desk)
    };
    let ((plain, _), (modified, desk)) = (run("coinsurance"), run("modified_coinsurance"));
    let extract = desk.sheet(DECEMBER);
    let ceded = extract
        .numbers("CSV_AMT")
        .into_iter()
        .zip(extract.text("PLAN_CD"))
        .filter(|row| row.1 == "VA08L");
    let kept = 0.4 * ceded.map(|row| row.0).sum::<f64>();
    for path in [
        "cash_value",
        "vm21.reserve",
        "ag43.reserve",
        "ag43.standard_scenario_amount",
        "c3p2.total_asset_requirement",
    ] {
        near(figure(&modified, path), figure(&plain, path) + kept);
    }
    assert!((figure(&modified, "vm21.c3") - figure(&plain, "vm21.c3")).abs() < 1e-4);
    near(
        desk.sheet("results/by_contract.csv").numbers("cash_value").iter().sum(),
        figure(&modified, "gross.cash_value"),
    );
    desk.write("block.csv", desk.ok("explain results --scenario 1"));
    let last = desk
        .sheet("block.csv")
        .text("vm21.amount")
        .into_iter()
        .rfind(|cell| !cell.is_empty())
        .unwrap()
        .parse()
        .unwrap();
    near(last, desk.sheet("results/by_scenario.csv").numbers("vm21")[0]);
}

#[test]
fn a_built_in_table_that_is_written_out_gives_the_same_results() {
    let desk = small_company();
    let before = desk.run();
    desk.ok("table 2012-iam-basic --out q.csv");
    desk.ok("table g2 --out g2.csv");
    desk.edit(
        FILE,
        "table = \"2012-iam-basic\"\nimprovement = \"g2\"",
        "table = 'q.csv'\nimprovement = 'g2.csv'\nbase_year = 2012",
    );
    assert_eq!(desk.run()["vm21"], before["vm21"]);
    let listed = desk.ok("table");
    for folder in ["c3-projection", "c3-statutory"] {
        for file in fs::read_dir(repository(&format!("crates/{folder}/tables"))).unwrap() {
            assert!(
                listed
                    .contains(&format!("{} ", file.unwrap().path().file_stem().unwrap().display()))
            );
        }
    }
}

#[test]
fn a_draft_marks_its_guesses_and_runs_only_when_finished() {
    let desk = small_company();
    desk.ok(&format!("init new --from {DECEMBER}"));
    let (draft, file) = (desk.read("new/valuation.toml"), "new/valuation.toml");
    let columns = desk.read(FILE);
    for line in columns
        .lines()
        .skip_while(|&line| line != "[inforce.columns]")
        .skip(1)
        .take_while(|line| !line.is_empty())
    {
        assert!(draft.contains(&format!("{line} # GUESS\n")), "{line}");
    }
    desk.refuses("check new/valuation.toml", &["this file is a draft"]);
    desk.edit(file, "draft = true\n", "").refuses("check new/valuation.toml", &["earned_spread"]);

    let answers = [
        ("STATUS_CD", "'A'"),
        ("NQ", "'no'"),
        ("IRA", "'yes'"),
        ("ROTH", "'yes'"),
        ("403B", "'yes'"),
        ("1", "'M'"),
        ("2", "'F'"),
        ("0", "''"),
        ("curve", "[0.04, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04]"),
        ("dynamic_lapse", "false"),
        ("mix", "{ us = 1 }"),
        ("ratchet", "false"),
        ("surrender_charges", "[0.05], maturity_age = 110"),
        ("kind", "'accumulation', term_years = 30"),
    ];
    let answer = |text: String, (key, value)| {
        text.replace(&format!("{key} = \"TODO\""), &format!("{key} = {value}"))
    };
    let finished = answers.into_iter().fold(desk.read(file), answer).replace("\"TODO\"", "0.01");
    desk.write(file, finished.replace("[inforce]", "[inforce]\nnegative_tolerance = 1"));
    assert_eq!(desk.json("check new/valuation.toml")["contracts"], 298);
}

#[test]
fn a_draft_keeps_odd_names_as_text_and_does_not_choose_between_columns() {
    let desk = small_company();
    desk.write("odd.csv", "Policy No,Contract Id,Plan,\"a\"\"b\"\n1,1,\"x\ny = 1\",1\n")
        .ok("init new --from odd.csv");
    let draft = desk.read("new/valuation.toml");
    assert!(draft.contains("\"x\\ny = 1\" = {") && draft.contains("sex = \"TODO\""), "{draft}");
    desk.refuses("check new/valuation.toml", &["this file is a draft"]);
    desk.write("two.csv", "Policy No,Cert No,Plan\n1,1,A\n").ok("init two --from two.csv");
    assert!(
        desk.read("two/valuation.toml")
            .contains("contract_id = \"TODO\" # perhaps \"Policy No\", \"Cert No\"")
    );
}

/// The extract keeps every base for every contract, though each has bought only one rider.
#[test]
fn each_rider_may_take_its_bases_from_its_own_columns() {
    let desk = crate::support::plain_case();
    let text = desk.read(FILE);
    let riders = "[plans.P]\nme_charge = 0\nmaturity_age = 95\n[death_riders]\n\
                  ROP = { base.column = 'ROP Base' }\n\
                  HAV = { ratchet = true, base.column = 'Step-Up Base' }\n\
                  MAX = { ratchet = true, rollup = 0.05, base.column = 'Step-Up Base', rollup_base.column = 'Other' }\n\
                  RU = { rollup = 0.05, base.column = 'ROP Base' }\n";
    desk.write(FILE, text[..text.find("[products.").unwrap()].to_owned() + riders);
    let extract = |rider: &str, cells: &str| {
        let header = "contract_id,plan,death_rider,sex,issue_date,issue_age,fund_equity,ROP Base,Step-Up Base,Other,death_rollup_base";
        desk.write("inforce.csv", format!("{header}\nA,P,{rider},M,2025-12-01,60,1000,{cells}\n"));
    };
    for (rider, guarantee) in
        [("ROP", 1100.0), ("HAV", 1200.0), ("MAX", 1300.0), ("RU", 1400.0), ("", 0.0)]
    {
        extract(rider, "1100,1200,1300,1400");
        assert_eq!(
            figure(&desk.json("check valuation.toml"), "totals.death_guarantee"),
            guarantee,
            "{rider}"
        );
    }
    extract("ROP", "1100,,,");
    assert_eq!(desk.c3("check valuation.toml").stderr.matches("inforce.csv").count(), 0);
    extract("MAX", "1100,,,");
    desk.refuses(
        "check valuation.toml",
        &["column Step-Up Base: the cell is blank", "column Other: the cell is blank"],
    );
    extract("ROP", "0,1200,,");
    assert!(desk.c3("check valuation.toml").stderr.contains("benefit base is 0"));
    desk.write(
        "inforce.csv",
        desk.read("inforce.csv") + "B,P,ROP,F,2025-12-01,60,1000,1100,1200,1300,1400\n",
    );
    desk.edit(FILE, "inforce.file", "inforce.keep.sex = 'M'\ninforce.file");
    assert!(desk.c3("check valuation.toml").stderr.contains("death guarantees of 1,100.00"));
    desk.edit(FILE, "'ROP Base' }", "'Absent' }").refuses("check valuation.toml", &["Absent"]);
}

/// The lives are 70 and 64, and withdrawals began when they were 68 and 62.
#[test]
fn a_joint_start_age_may_be_either_lifes() {
    let withdrawn = |key: &str, start_age: u32| {
        let desk = crate::support::plain_case();
        let rider = "living_benefit = { kind = 'withdrawal', lifetime = true, withdrawal_rates = { 60 = 0.04, 65 = 0.05 } }";
        desk.edit(FILE, "death_benefit = {}", rider);
        desk.edit(
            FILE,
            "inforce.file",
            &format!("inforce.joint_ages = 'younger'\n{key}\ninforce.file"),
        );
        let header = "contract_id,product,sex,issue_date,issue_age,joint_sex,joint_issue_age,fund_equity,living_base,withdrawal_start_age";
        desk.write(
            "inforce.csv",
            format!("{header}\nA,plain,M,2020-12-01,65,F,59,1000,1000,{start_age}\n"),
        );
        let is_warned = desk.c3("check valuation.toml").stderr.contains("joint_start_age_of");
        desk.ok("explain valuation.toml --contract A --scenario 1 --out trace.csv");
        ((1000.0 - desk.sheet("trace.csv").numbers("account")[11]).round(), is_warned)
    };
    assert_eq!(withdrawn("inforce.joint_start_age_of = 'first'", 68), (40.0, false));
    assert_eq!(withdrawn("inforce.joint_start_age_of = 'younger'", 62), (40.0, false));
    assert_eq!(withdrawn("", 68), (0.0, true));
    let desk = crate::support::plain_case();
    desk.edit(FILE, "inforce.file", "inforce.joint_start_age_of = 'younger'\ninforce.file");
    desk.refuses("check valuation.toml", &["has no use unless `joint_ages`"]);
}

#[test]
fn a_gmwb_with_no_column_for_its_balance_draws_a_warning() {
    let desk = crate::support::plain_case();
    desk.edit(
        FILE,
        "death_benefit = {}",
        "living_benefit = { kind = 'withdrawal', lifetime = false, withdrawal_rates = 0.07 }",
    );
    desk.edit("inforce.csv", "death_base\nA", "living_base,withdrawal_start_age\nA").edit(
        "inforce.csv",
        "1000\n",
        "1000,60\n",
    );
    let is_warned =
        || desk.c3("check valuation.toml").stderr.contains("no column `withdrawal_balance`");
    assert!(is_warned());
    desk.edit("inforce.csv", "_age\n", "_age,withdrawal_balance\n")
        .edit("inforce.csv", "60\n", "60,\n")
        .ok("check valuation.toml");
    assert!(!is_warned());
}

#[test]
fn a_sample_cannot_make_up_a_riders_own_column() {
    let desk = crate::support::plain_case();
    desk.edit(FILE, "death_benefit = {}", "death_benefit = { base.column = 'X' }");
    desk.refuses("sample valuation.toml --out inforce.csv", &["cannot make up the column `X`"]);
}
