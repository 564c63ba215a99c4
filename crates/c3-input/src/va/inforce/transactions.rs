//! Premiums and withdrawals that are known in advance, and the dates of past premiums.

use std::collections::{BTreeMap, HashMap};

use c3_projection::va::{Benefit, ChargeBasis, Contract, Product, Transaction};
use jiff::civil::Date;

use crate::findings::{Findings, quoted};
use crate::month_of;
use crate::quantity::Quantity;
use crate::table::{Column, Row, TableFile};

fn check(
    row: &Row<'_>,
    id: Option<Column>,
    one: &Transaction,
    contract: &Contract,
    product: &Product,
) {
    let age = contract.age(one.month);
    if product.is_payout() {
        row.fault(id, "an immediate annuity takes no premiums or withdrawals");
    } else if product.maturity_month(contract).is_some_and(|last| one.month > last) {
        row.doubt("fall after their contract matures; they are not used");
    } else if let Some(Benefit::Withdrawal(terms)) = product.benefit()
        && one.withdrawal > 0.0
        && age < contract.withdrawal_start_age
        && contract.term(&terms.rates, age) == 0.0
    {
        row.doubt("withdraw at an age whose guaranteed rate is 0, which fixes that rate for good");
    }
}

/// The place of the contract that a row names.
fn place_of(row: &Row<'_>, id: Option<Column>, places: &HashMap<String, usize>) -> Option<usize> {
    let text = row.needed(id, row.text(id))?;
    let place = places.get(&*text).copied();
    if place.is_none() {
        row.fault(id, format!("the in-force file has no contract {}", quoted(&text)));
    }
    place
}

/// Dates the premiums of contracts that are charged by the age of each. A contract with no row paid all at issue.
pub(super) fn add_past_premiums(
    file: &TableFile,
    contracts: &mut [Contract],
    products: &[Product],
    valuation_date: Date,
    findings: &Findings,
) -> Option<()> {
    let mut table =
        file.open(&["contract_id", "date", "premium"], findings)?.without_totals("date");
    let [id, date, premium] = ["contract_id", "date", "premium"].map(|name| table.required(name));
    table.report_unused();
    let (places, mut lines) =
        (contracts.iter().map(|one| one.id.clone()).zip(0..).collect(), BTreeMap::new());
    while let Some(row) = table.next_row() {
        let (place, paid) = (place_of(&row, id, &places), row.needed(date, row.date(date)));
        let amount = row.needed(premium, row.number(premium, Quantity::AMOUNT));
        let (Some(place), Some(ago), Some(amount)) =
            (place, row.months_in_force(date, paid, Some(valuation_date)), amount)
        else {
            continue;
        };
        let contract = &mut contracts[place];
        let Some(month) = contract.months_in_force.checked_sub(ago) else {
            row.fault(date, "this is before the month in which the contract was issued");
            continue;
        };
        if products[contract.product].surrender_charges.basis != ChargeBasis::EachPremium {
            row.doubt(
                "are for contracts that are not charged on `each_premium`; they are not used",
            );
            continue;
        }
        lines.insert(place, row.line());
        let past = &mut contract.details.get_or_insert_default().past_premiums;
        match past.binary_search_by_key(&month, |earlier| earlier.0) {
            Ok(at) => past[at].1 += amount,
            Err(at) => past.insert(at, (month, amount)),
        }
    }
    for (contract, line) in lines.into_iter().map(|(place, line)| (&contracts[place], line)) {
        let past = &contract.details().past_premiums;
        let total: f64 = past.iter().map(|one| one.1).sum();
        if (total - contract.premium).abs() > 0.5 * (past.len() + 1) as f64 {
            let cause = format!(
                "the premiums of {} add up to {total:.2}, but the in-force file has {:.2}",
                quoted(&contract.id),
                contract.premium
            );
            table.cell_fault(line, premium?, cause);
        }
    }
    table.finish();
    Some(())
}

/// Without `products`, as after a fault in the contracts, the rows are only checked in themselves.
pub(super) fn add(
    file: &TableFile,
    contracts: &mut [Contract],
    products: Option<&[Product]>,
    valuation_date: Date,
    findings: &Findings,
) -> Option<()> {
    let mut table = file.open(&["contract_id", "date"], findings)?.without_totals("date");
    let [premium, withdrawal] = ["premium", "withdrawal"].map(|name| table.column(name));
    let [id, date] = ["contract_id", "date"].map(|name| table.required(name));
    table.report_unused();
    let places: HashMap<String, usize> =
        contracts.iter().map(|contract| contract.id.clone()).zip(0..).collect();
    while let Some(row) = table.next_row() {
        let [premium, withdrawal] =
            [premium, withdrawal].map(|column| row.number(column, Quantity::AMOUNT).unwrap_or(0.0));
        let place = place_of(&row, id, &places);
        let month = row
            .needed(date, row.date(date))
            .map(|day| month_of(day).since(month_of(valuation_date)));
        if month.is_some_and(|month| month < 1) {
            row.fault(date, "the date is not after the month of the valuation date");
        } else if let Some((place, month)) = place.zip(month.map(|month| month as usize)) {
            let (contract, one) =
                (&mut contracts[place], Transaction { month, premium, withdrawal });
            if let Some(products) = products {
                check(&row, id, &one, contract, &products[contract.product]);
            }
            let transactions = &mut contract.details.get_or_insert_default().transactions;
            match transactions.iter_mut().find(|earlier| earlier.month == month) {
                Some(earlier) => {
                    (earlier.premium, earlier.withdrawal) =
                        (earlier.premium + premium, earlier.withdrawal + withdrawal)
                }
                None => transactions.push(one),
            }
        }
    }
    table.finish();
    Some(())
}
