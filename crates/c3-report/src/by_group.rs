//! `by_group.csv`: results by plan, by rider, and by the columns that the user has named.

use c3_model::Grouping;
use c3_projection::va::{Block, Contract};

use crate::{ContractColumn, Frame};

/// A row for each group of each grouping. `worst` has each contract's fees and claims in the worst scenario.
pub fn by_group(
    block: &Block,
    groupings: &[Grouping],
    columns: &[ContractColumn],
    worst: &[[f64; 2]],
) -> Frame {
    let mut frame = Frame::default();
    frame.texts("grouping", groupings.iter().flat_map(|one| one.labels.iter().map(|_| &*one.name)));
    frame.texts("group", groupings.iter().flat_map(|one| one.labels.iter().map(|label| &**label)));
    let mut add = |name: &str, amount: &dyn Fn(usize, &Contract) -> f64| {
        let sums = groupings.iter().flat_map(|grouping| {
            let mut sums = vec![0.0; grouping.labels.len()];
            let rows = block.contracts.iter().enumerate().zip(&grouping.of_row);
            rows.for_each(|((at, contract), &group)| sums[group as usize] += amount(at, contract));
            sums
        });
        frame.numbers(name, sums);
    };
    add("contracts", &|_, one| one.count);
    add("account_value", &|_, one| one.count * one.account());
    add("death_guarantee", &|_, one| one.count * one.death.amount());
    add("living_guarantee", &|_, one| one.count * one.living.amount());
    add("pv_fees_in_worst", &|at, _| worst[at][0]);
    add("pv_claims_in_worst", &|at, _| worst[at][1]);
    columns.iter().for_each(|column| add(&column.name, &|at, _| column.amounts[at]));
    frame
}
