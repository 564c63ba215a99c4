//! The groups that results are added up by.

use std::collections::BTreeSet;

use c3_projection::va::Block;

/// One way to sort the in-force rows into groups.
#[derive(Debug, Clone, PartialEq)]
pub struct Grouping {
    /// `plan`, `death_rider`, `living_rider`, or a column's name.
    pub name: String,
    /// The groups, in order. That of a blank cell is empty.
    pub labels: Vec<String>,
    /// Each row's place among them.
    pub of_row: Vec<u32>,
}

impl Grouping {
    /// Given each row's label.
    pub fn new<'a>(name: &str, rows: impl Iterator<Item = &'a str> + Clone) -> Self {
        let labels = Vec::from_iter(rows.clone().collect::<BTreeSet<_>>());
        let of_row = rows.map(|own| labels.partition_point(|label| *label < own) as u32).collect();
        Self { name: name.into(), labels: labels.into_iter().map(String::from).collect(), of_row }
    }

    /// By plan and by each kind of rider, if the block has plans. A product stands as its own plan.
    pub fn by_parts(block: &Block) -> Vec<Self> {
        let has_plans = block.products.iter().any(|product| product.parts.is_some());
        let by = |(at, name): (usize, &str)| {
            let products = block.contracts.iter().map(|contract| &block.products[contract.product]);
            Self::new(name, products.map(move |product| product.part(at)))
        };
        ["plan", "death_rider", "living_rider"]
            .into_iter()
            .enumerate()
            .filter(|_| has_plans)
            .map(by)
            .collect()
    }
}
