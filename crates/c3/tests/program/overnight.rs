//! Checkpoints, shards, and what the first release stored.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use c3::Simd;
use c3_statutory::phase1::Phase1Scenario;
use c3_statutory::{Backed, ScenarioResult};
use rand::{RngExt, SeedableRng};

use crate::support::*;

/// Every rule set, with every kind of pass.
fn everything() -> Desk {
    let desk = Desk::copy_of(&repository("crates/c3/tests/stored/v1"));
    desk.edit("valuation.toml", "\"vm21\"", "'ag43', 'c3p2', 'vm21'").edit(
        "valuation.toml",
        "count = 4",
        "count = 45",
    );
    desk.edit("valuation.toml", "test_a_and_aa = false", "test_a_and_aa = true");
    desk.add("[vm21.standard_projection]\n[[sensitivities]]\nname = 'x'\nlapse = 2\n");
    desk
}

fn example(contracts: usize, scenarios: usize) -> Desk {
    let desk = Desk::example(&format!("--contracts {contracts}"));
    desk.edit("valuation.toml", "count = 1000", &format!("count = {scenarios}"));
    desk
}

fn files_in(desk: &Desk, folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(desk.path(folder)).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> =
        entries.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    paths.sort();
    paths
}

fn bytes(desk: &Desk, folder: &str) -> Vec<Vec<u8>> {
    files_in(desk, folder).iter().map(|path| fs::read(path).unwrap()).collect()
}

fn pieces(desk: &Desk, folder: &str, part: &str) -> Vec<PathBuf> {
    let is_wanted = |path: &PathBuf| {
        path.extension().unwrap() == "bin"
            && path.file_name().unwrap().to_str().unwrap().contains(part)
    };
    files_in(desk, &format!("{folder}/c3-work")).into_iter().filter(is_wanted).collect()
}

fn damage(path: &PathBuf) {
    let mut bytes = fs::read(path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
}

fn start(desk: &Desk, words: &str) -> Child {
    desk.command(words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn wait_until(is_so: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(300), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn shards_on_any_instruction_sets_give_the_bytes_of_one_run() {
    let desk = everything();
    desk.run();
    let mut levels = Simd::ALL.iter().filter(|simd| simd.is_available()).cycle();
    for (count, rounds) in [(1, 1), (3, 2), (7, 1)] {
        for number in (0..rounds).flat_map(|_| (1..=count).rev()) {
            desk.ok(&format!(
                "run valuation.toml --out s{count} --shard {number}/{count} --simd {}",
                levels.next().unwrap()
            ));
        }
        desk.ok(&format!("merge s{count}"));
        assert!(bytes(&desk, &format!("s{count}")) == bytes(&desk, "results"), "{count}");
    }
}

#[test]
fn shards_that_wait_for_each_other_leave_the_merge_no_pass() {
    let desk = everything();
    desk.run();
    (1..=2)
        .for_each(|number| _ = desk.ok(&format!("run valuation.toml --out s --shard {number}/2")));
    let shards = [1, 2].map(|number| {
        start(&desk, &format!("run valuation.toml --out s --shard {number}/2 --wait 300"))
    });
    assert!(shards.into_iter().all(|mut shard| shard.wait().unwrap().success()));
    assert_eq!(pieces(&desk, "s", ".standard-assets-2.").len(), 2);
    assert_eq!(pieces(&desk, "s", ".allocation-").len(), 2);
    desk.ok("merge s");
    assert!(bytes(&desk, "s") == bytes(&desk, "results"));
}

#[test]
fn a_merge_says_which_shards_to_rerun() {
    let desk = Desk::small_case();
    desk.run();
    let shard = |number: usize| desk.c3(&format!("run valuation.toml --out s --shard {number}/4"));
    assert_eq!([1, 3].map(|number| shard(number).code), [0, 0]);
    damage(&pieces(&desk, "s", "3-of-4.scenarios")[0]);
    let sound = desk.read("inforce.csv");
    desk.write("inforce.csv", format!("{sound}\n"));
    shard(4);
    desk.write("inforce.csv", sound);
    let causes = [
        "2/4 is missing",
        "3/4 is damaged",
        "4/4 is foreign: it was made from a different inforce.csv; rerun it with --shard 4/4",
    ];
    desk.refuses("merge s", &causes);
    assert!([2, 3, 4].map(shard)[1].stderr.contains("so its part is computed again"));
    fs::remove_file(&pieces(&desk, "s", "1-of-4.scenarios")[0]).unwrap();
    desk.refuses("merge s", &["1/4 has lost a file"]);
    shard(1);
    desk.ok("merge s");
    assert!(bytes(&desk, "s") == bytes(&desk, "results"));
}

#[cfg(unix)]
#[test]
fn a_signal_saves_and_a_resumed_run_checks_what_it_finds() {
    let desk = example(60, 600);
    desk.run();
    let mut running = start(&desk, "run valuation.toml --out r --threads 1 --checkpoint-every 0");
    wait_until(|| pieces(&desk, "r", "run.").len() > 1);
    let signal = |name: &str| {
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", running.id())])
            .status()
            .unwrap()
    };
    signal("STOP");
    let second = desk.c3("run valuation.toml --out r");
    assert!(signal("TERM").success() && signal("CONT").success());
    assert!(
        second.code == 1 && second.stderr.contains("another run is writing"),
        "{}",
        second.stderr
    );
    assert_eq!(running.wait().unwrap().code(), Some(1));

    desk.edit("valuation.toml", "format = 1", "format = 1 ");
    desk.refuses("run valuation.toml --out r --resume", &["made from a different valuation file"]);
    desk.edit("valuation.toml", "format = 1 ", "format = 1");
    damage(&pieces(&desk, "r", "run.")[0]);
    let resumed = desk.c3("run valuation.toml --out r --resume --log json");
    let lines: Vec<serde_json::Value> =
        resumed.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines[0]["code"] == "checkpoint" && lines.iter().any(|line| line["percent"] == 100));
    assert!(bytes(&desk, "r") == bytes(&desk, "results") && !desk.path("r/c3-work").exists());
}

#[test]
fn a_resumed_run_takes_what_is_stored_unless_another_release_made_it() {
    use c3_store::{Encoded, pieces as stored};
    let desk = Desk::small_case();
    desk.ok("run valuation.toml --shard 1/2");
    let mut results: Vec<ScenarioResult> = Vec::new();
    let file = fs::File::open(&pieces(&desk, "results", ".scenarios.")[0]).unwrap();
    let mut header =
        stored::read(file, |_, record| record.decode().map(|result| results.push(result))).unwrap();
    results[0].present_values[0] = 12345.0;
    let records: Vec<Encoded> =
        results.iter().map(|result| Encoded::new(result).unwrap()).collect();
    let store = |header: &stored::Header| {
        fs::create_dir_all(desk.path("r/c3-work")).unwrap();
        stored::write(
            fs::File::create(desk.path("r/c3-work/run.scenarios.0.bin")).unwrap(),
            header,
            &records,
        )
        .unwrap();
    };
    for (flag, is_used) in [("--resume", true), ("", false)] {
        store(&header);
        desk.ok(&format!("run valuation.toml --out r {flag}"));
        assert_eq!(desk.sheet("r/by_scenario.csv").numbers("pv_fees")[0] == 12345.0, is_used);
    }
    header.identity.version = "0.0.1".into();
    store(&header);
    desk.refuses("run valuation.toml --out r --resume", &["made by c3 0.0.1, and this is"]);
}

#[test]
#[ignore = "takes a while"]
fn a_run_that_is_killed_twenty_times_gives_the_same_bytes() {
    let desk = example(300, 1000);
    let started = Instant::now();
    desk.run();
    let (length, mut dice) = (started.elapsed(), rand::rngs::ChaCha8Rng::seed_from_u64(1));
    let (mut kills, mut with_checkpoints) = (0, 0);
    while kills < 20 {
        let mut running = start(&desk, "run valuation.toml --out r --resume --checkpoint-every 0");
        std::thread::sleep(length.mul_f64(dice.random_range(0.0..0.4)));
        running.kill().unwrap();
        if running.wait().unwrap().success() {
            assert!(bytes(&desk, "r") == bytes(&desk, "results"));
        } else {
            (kills, with_checkpoints) =
                (kills + 1, with_checkpoints + usize::from(!pieces(&desk, "r", "run.").is_empty()));
        }
    }
    desk.ok("run valuation.toml --out r --resume");
    assert!(with_checkpoints > 5 && bytes(&desk, "r") == bytes(&desk, "results"));
}

/// These files are a snapshot of our own output.
#[test]
fn what_the_first_release_stored_still_opens() {
    let stored = repository("crates/c3/tests/stored/v1");
    let mut records = 0;
    for path in
        fs::read_dir(stored.join("shards/c3-work")).unwrap().map(|entry| entry.unwrap().path())
    {
        let name = path.to_str().unwrap();
        let decodes = |_, record: c3_store::Encoded| match name.rsplit('.').nth(2).unwrap() {
            "scenarios" => record.decode::<ScenarioResult>().map(drop),
            "phase1" => record.decode::<Phase1Scenario>().map(drop),
            "allocation-vm21" => record.decode::<Vec<f64>>().map(drop),
            _ => record.decode::<Backed>().map(drop),
        };
        records +=
            c3_store::pieces::read(fs::File::open(&path).unwrap(), decodes).unwrap().places.len();
    }
    assert_eq!(records, 17);
    let desk = Desk::copy_of(&stored);
    desk.ok("run valuation.toml --out now");
    let c3 = |words: &str| desk.command(words).arg(stored.join("results")).output().unwrap();
    assert!(
        c3("verify --sample 0").status.success() && c3("compare --attribute now").status.success()
    );
    // It has no table of the general account's trades.
    let again = c3("verify --all");
    let said = String::from_utf8([again.stdout, again.stderr].concat()).unwrap();
    assert!(!said.contains("general_account_by_year") && again.status.code() != Some(2), "{said}");
}

#[test]
fn shards_share_the_standard_scenarios_and_the_roll_forward_check() {
    let desk = example(16_400, 2);
    desk.edit("valuation.toml", "horizon_years = 50", "horizon_years = 1");
    desk.edit("valuation.toml", "standard_projection =", "#").run();
    let shard = |number| desk.ok(&format!("run valuation.toml --out s --shard {number}/2"));
    let _ = [1, 2].map(shard);
    for pass in [".standard-scenario-ag43.", ".standard-scenario-c3p2."] {
        assert_eq!(pieces(&desk, "s", pass).len(), 2, "{pass}");
    }
    shard(1);
    assert_eq!(pieces(&desk, "s", ".roll-forward.").len(), 2);
    desk.ok("merge s");
    assert!(bytes(&desk, "s") == bytes(&desk, "results"));
}

#[test]
fn a_broken_off_replacement_leaves_no_table_of_the_earlier_run() {
    let desk = example(5, 4);
    desk.run();
    desk.edit("valuation.toml", "[allocation]", "").edit("valuation.toml", "measure =", "#");
    desk.ok("run valuation.toml --out later");
    // As a kill leaves it just after the earlier manifest has been moved aside.
    let staging = desk.path("results/.c3-writing-x");
    fs::rename(desk.path("later"), &staging).unwrap();
    fs::create_dir(staging.join(".earlier")).unwrap();
    fs::rename(desk.path("results/manifest.json"), staging.join(".earlier/manifest.json")).unwrap();
    assert!(desk.path("results/by_contract.csv").exists());
    c3_report::Staged::recover(&desk.path("results"));
    assert!(
        desk.path("results/manifest.json").exists()
            && !desk.path("results/by_contract.csv").exists()
    );
}
