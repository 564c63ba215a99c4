//! The contracts in force, and the results by product and by moneyness.

use c3_model::{Totals, Valuation};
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

/// The control totals of each product.
pub fn inforce_table(valuation: &Valuation) -> Table {
    let row = |(name, totals): (String, Totals)| {
        let counts = [totals.rows as f64, totals.contracts]
            .map(|n| Cell::number(n, if n.fract() == 0.0 { 0 } else { 2 }));
        let amounts = [totals.account_value, totals.death_guarantee, totals.living_guarantee]
            .map(Cell::money);
        [name.into()].into_iter().chain(counts).chain(amounts).collect()
    };
    let (products, all) = valuation.totals();
    let header =
        ["Product", "Rows", "Contracts", "Account value", "Death guarantee", "Living guarantee"];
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
        group: impl Fn(&Contract) -> usize,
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
            for place in [group(contract), names.len()] {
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

    fn present_values(&self, block: &Block) -> Option<Table> {
        let (rule, figures) = self.summary.figures.as_ref()?.rules().last()?;
        let row = |(product, name): (usize, &str)| {
            let value = |at: usize, flow: usize| self.annuities[at].by_product[product][flow];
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
            [name.into()].into_iter().chain(amounts).collect()
        };
        let cells = block.cells();
        let names = block.products.iter().map(|product| product.name.as_str()).enumerate();
        let held = names.filter(|&(at, _)| cells.iter().any(|cell| cell.product == at));
        let header = [
            "Product",
            "Fees, mean",
            "Death claims, mean",
            "Living claims, mean",
            "Fees, tail",
            "Death claims, tail",
            "Living claims, tail",
        ];
        let note = format!(
            "Before reinsurance and tax. The tail is the scenarios behind {}'s CTE {}.",
            rule.title(),
            figures.cte.level
        );
        Some(Table::new("Present values by product", header, held.map(row)).with_note(note))
    }

    pub(super) fn products(&self) -> Vec<Part> {
        let mut tables = vec![inforce_table(self.inputs)];
        if let Some(block) = self.inputs.annuities.as_ref().map(|annuities| &annuities.block) {
            let products = block.products.iter().map(|product| product.name.as_str()).collect();
            tables.extend(self.present_values(block));
            tables.push(
                self.grouped(block, "Results by product", products, |contract| contract.product),
            );
            let title = "Results by moneyness: the greater guarantee over the account";
            tables.push(self.grouped(block, title, BANDS.map(|(_, name)| name).to_vec(), band));
        }
        tables.into_iter().map(Part::Table).collect()
    }
}
