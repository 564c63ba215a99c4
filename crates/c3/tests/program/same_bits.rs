//! No thread count or instruction set changes a byte.

use c3::Simd;

use crate::support::*;

/// Two products have more than one chunk of contracts, and the last vector is part empty.
#[test]
fn threads_and_instruction_sets_give_the_same_files() {
    let desk = Desk::example("--contracts 6200");
    desk.edit("valuation.toml", "count = 1000", "count = 37");
    desk.edit("valuation.toml", "horizon_years = 50", "horizon_years = 12");
    let files = |flags: String| {
        desk.ok(&format!("run valuation.toml {flags}"));
        ["by_scenario.csv", "by_contract.csv", "by_year.csv", "summary.json", "manifest.json"]
            .map(|name| desk.read(&format!("results/{name}")))
    };
    let first = files("--threads 1 --simd scalar".into());
    for simd in Simd::ALL.iter().filter(|simd| simd.is_available()) {
        for threads in [1, 2, 5] {
            assert!(
                files(format!("--threads {threads} --simd {simd}")) == first,
                "{simd} on {threads}"
            );
        }
    }
}

#[test]
fn an_instruction_set_that_the_processor_lacks_is_refused() {
    let lacking = Simd::ALL.iter().find(|simd| !simd.is_available()).unwrap();
    plain_case().refuses(&format!("run valuation.toml --simd {lacking}"), &["does not have"]);
}
