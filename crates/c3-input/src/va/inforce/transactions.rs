//! Premiums and withdrawals that are known in advance.

use std::collections::HashMap;

use c3_projection::va::{Benefit, Contract, Product, Transaction};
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
        let place = row.needed(id, row.text(id)).and_then(|text| {
            let place = places.get(&*text);
            if place.is_none() {
                row.fault(id, format!("the in-force file has no contract {}", quoted(&text)));
            }
            place
        });
        let month = row
            .needed(date, row.date(date))
            .map(|day| month_of(day).since(month_of(valuation_date)));
        if month.is_some_and(|month| month < 1) {
            row.fault(date, "the date is not after the month of the valuation date");
        } else if let Some((&place, month)) = place.zip(month.map(|month| month as usize)) {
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
