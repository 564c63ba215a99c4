//! The contracts in force, and the results by product and by moneyness.

use std::collections::BTreeMap;

use c3_model::{Annuities, Gap, Reconciliation, Totals, Valuation};
use c3_projection::va::{Block, Contract};
use c3_statutory::Rule;

use super::Run;
use crate::document::Part;
use crate::{Cell, Table};

/// The moneyness at which each band starts.
const BANDS: [(f64, &str); 8] = [
    (0.0, "No guarantee"),
    (f64::MIN_POSITIVE, "Under 80%"),
    (0.8, "80% to 100%"),
    (1.0, "100% to 120%"),
    (1.2, "120% to 150%"),
    (1.5, "150% to 200%"),
    (2.0, "200% and over"),
    (f64::INFINITY, "Account empty"),
];

fn shown(label: &str) -> &str {
    if label.is_empty() { "(none)" } else { label }
}

/// The reported cash values against those of the products' terms: the largest gaps, and the total.
pub fn cash_value_table(all: &Reconciliation) -> Table {
    let row = |name: &str, reported: f64, by_terms: f64| {
        [name.into()]
            .into_iter()
            .chain([reported, by_terms, reported - by_terms].map(Cell::money))
            .collect()
    };
    let gaps = all
        .largest_gaps
        .iter()
        .map(|Gap { contract_id, reported, by_terms }| row(contract_id, *reported, *by_terms));
    Table::new(
        "Cash values, with the largest gaps",
        ["Contract", "Reported", "By the terms", "Gap"],
        gaps,
    )
    .with_total(row("All contracts", all.reported, all.by_terms))
    .with_note(format!("{} of {} rows are a dollar or more apart.", all.rows_apart, all.rows))
}

/// The control totals of each product, or of each plan.
pub fn inforce_table(
    valuation: &Valuation,
    (mut products, all): (Vec<(String, Totals)>, Totals),
) -> Table {
    let row = |(name, totals): (String, Totals)| {
        let counts = [totals.rows as f64, totals.contracts]
            .map(|n| Cell::number(n, if n.fract() == 0.0 { 0 } else { 2 }));
        let amounts = [totals.account_value, totals.death_guarantee, totals.living_guarantee]
            .map(Cell::money);
        [name.into()].into_iter().chain(counts).chain(amounts).collect()
    };
    let stated = valuation.annuities.iter().flat_map(|annuities| &annuities.block.products);
    let plans = BTreeMap::from_iter(
        stated.filter(|one| one.parts.is_some()).map(|one| (&*one.name, one.part(0))),
    );
    if !plans.is_empty() {
        let mut by_plan = BTreeMap::<String, Totals>::new();
        products.drain(..).for_each(|(name, totals)| {
            *by_plan.entry(plans.get(&*name).map_or(name, |&plan| plan.into())).or_default() +=
                totals
        });
        products.extend(by_plan);
    }
    let header = [
        if plans.is_empty() { "Product" } else { "Plan" },
        "Rows",
        "Contracts",
        "Account value",
        "Death guarantee",
        "Living guarantee",
    ];
    Table::new("In force", header, products.into_iter().map(row))
        .with_total(row(("Total".into(), all)))
}

fn band(contract: &Contract) -> usize {
    let guarantee = contract.death.amount().max(contract.living.amount());
    let moneyness = if guarantee > 0.0 { guarantee / contract.account() } else { 0.0 };
    BANDS.partition_point(|&(from, _)| from <= moneyness) - 1
}

impl Run<'_> {
    /// Each contract's results, added up within the groups that `group` puts them in.
    fn grouped(
        &self,
        block: &Block,
        title: &str,
        names: Vec<&str>,
        group: impl Fn(usize, &Contract) -> usize,
    ) -> Table {
        let reserves =
            Rule::ALL.map(|rule| self.by_contract.iter().find(|column| column.name == rule.key()));
        let mut sums = vec![[0.0; 7]; names.len() + 1];
        for (at, (contract, [fees, claims])) in
            block.contracts.iter().zip(self.in_the_worst.1).enumerate()
        {
            let [ag43, _, vm21] =
                reserves.map(|column| column.map_or(f64::NAN, |column| column.amounts[at]));
            let (count, cash_value) = (
                contract.count,
                self.by_contract.first().map_or(f64::NAN, |column| column.amounts[at]),
            );
            let amounts = [
                count,
                count * contract.account(),
                ag43 - cash_value,
                vm21 - cash_value,
                *fees,
                *claims,
                1.0,
            ];
            for place in [group(at, contract), names.len()] {
                sums[place].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
            }
        }
        let row = |name: &str, sums: &[f64; 7]| {
            [name.into()]
                .into_iter()
                .chain(sums[..6].iter().map(|&sum| Cell::number(sum, 0)))
                .collect()
        };
        let rows = names
            .iter()
            .zip(&sums)
            .filter(|(_, sums)| sums[6] > 0.0)
            .map(|(name, sums)| row(name, sums));
        let header = [
            "",
            "Contracts",
            "Account value",
            "AG 43 reserve over cash value",
            "VM-21 reserve over cash value",
            "Fees, worst scenario",
            "Claims, worst scenario",
        ];
        let note = format!(
            "Fees and claims are present values before reinsurance, in scenario {}.",
            self.in_the_worst.0
        );
        Table::new(title, header, rows)
            .with_total(row("Total", &sums[names.len()]))
            .without_blank_columns()
            .with_note(note)
    }

    /// By product, or by one of its parts.
    fn present_values(&self, block: &Block, by: &str, part: usize) -> Option<Table> {
        let (rule, figures) = self.summary.figures.as_ref()?.rules().last()?;
        let row = |(name, products): &(&str, Vec<usize>)| {
            let value = |at: usize, flow: usize| {
                products
                    .iter()
                    .map(|&product| self.annuities[at].by_product[product][flow])
                    .sum::<f64>()
            };
            let mean = |flow| {
                (0..self.annuities.len()).map(|at| value(at, flow)).sum::<f64>()
                    / self.annuities.len() as f64
            };
            let tail = |flow| {
                figures
                    .cte
                    .scenarios
                    .iter()
                    .map(|one| one.weight * value(one.position, flow))
                    .sum::<f64>()
            };
            let amounts =
                (0..3).map(mean).chain((0..3).map(tail)).map(|amount| Cell::number(amount, 0));
            [shown(name).into()].into_iter().chain(amounts).collect()
        };
        let (cells, mut held) = (block.cells(), Vec::<(&str, Vec<usize>)>::new());
        for (at, product) in block
            .products
            .iter()
            .enumerate()
            .filter(|&(at, _)| cells.iter().any(|cell| cell.product == at))
        {
            match held.iter_mut().find(|(name, _)| *name == product.part(part)) {
                Some((_, products)) => products.push(at),
                None => held.push((product.part(part), vec![at])),
            }
        }
        let header = [
            if by == "product" { "Product" } else { "" },
            "Fees, mean",
            "Death claims, mean",
            "Living claims, mean",
            "Fees, tail",
            "Death claims, tail",
            "Living claims, tail",
        ];
        let note = format!(
            "Before reinsurance and tax. The tail is the {} scenarios behind {}'s CTE {}{}.",
            figures.cte.scenarios.len(),
            rule.title(),
            figures.cte.level,
            figures.cte.at_floor.filter(|&tied| tied > 0).map_or(String::new(), |tied| format!(
                ", of which {tied} are at the cash value floor"
            ))
        );
        Some(
            Table::new(format!("Present values by {by}"), header, held.iter().map(row))
                .with_note(note),
        )
    }

    pub(super) fn products(&self) -> Vec<Part> {
        let mut tables = vec![inforce_table(self.inputs, self.inputs.totals())];
        if let Some(Annuities { block, groupings, .. }) = &self.inputs.annuities {
            tables.extend(Reconciliation::of(block).as_ref().map(cash_value_table));
            if block.products.iter().any(|product| product.parts.is_some()) {
                let parts = ["plan", "death rider", "living rider"].into_iter().enumerate();
                tables.extend(parts.filter_map(|(at, by)| self.present_values(block, by, at)));
            } else {
                let products = block.products.iter().map(|product| product.name.as_str()).collect();
                tables.extend(self.present_values(block, "product", 0));
                tables.push(
                    self.grouped(block, "Results by product", products, |_, one| one.product),
                );
            }
            for grouping in groupings {
                let (title, labels) =
                    (format!("Results by {}", grouping.name), grouping.labels.iter());
                tables.push(self.grouped(
                    block,
                    &title,
                    labels.map(|label| shown(label)).collect(),
                    |at, _| grouping.of_row[at] as usize,
                ));
            }
            let title = "Results by in-the-moneyness: the greater guarantee over the account";
            tables.push(self.grouped(
                block,
                title,
                BANDS.map(|(_, name)| name).to_vec(),
                |_, one| band(one),
            ));
        }
        tables.into_iter().map(Part::Table).collect()
    }
}
