//! Phase I's in-force file, and its file of stated cash flows.

use c3_projection::fixed::{Annuitant, Contract, Kind};
use c3_projection::mortality::Sex;
use c3_projection::va::Life;
use jiff::civil::Date;

use super::own_terms::OwnColumns;
use super::products::ReadProduct;
use super::{ALL, Portfolios};
use crate::findings::Findings;
use crate::people::{AgeBasis, LifeColumns, too_young};
use crate::quantity::Quantity;
use crate::table::{Optional, TableFile};
use crate::{limits, month_of};

pub(super) fn add_contracts(
    file: &TableFile,
    products: &[ReadProduct],
    (date, basis): (Option<Date>, AgeBasis),
    portfolios: &mut Portfolios,
    findings: &Findings,
) -> Option<()> {
    let mut table = file
        .open(&["contract_id", "product", "issue_date"], findings)?
        .without_totals("issue_date");
    let [account, face, payment, balance, credited, valuation, maturity, reference, sex] = [
        "account",
        "face",
        "payment",
        "balance",
        "credited_rate",
        "valuation_rate",
        "maturity_date",
        "reference_yield",
        "sex",
    ]
    .map(|name| table.optional(name));
    let [count, portfolio] = ["count", "portfolio"].map(|name| table.column(name));
    let life = LifeColumns::find(&mut table, "", false);
    let [id, product, issue_date] =
        ["contract_id", "product", "issue_date"].map(|name| table.required(name));
    let (as_of_date, reserve) = (table.control("as_of_date"), table.control("reserve"));
    let own = OwnColumns::find(&mut table);
    table.report_unused();
    let names: Vec<(&str, usize)> =
        products.iter().map(|read| read.product.name.as_str()).zip(0..).collect();

    let mut ids = Vec::new();
    while let Some(row) = table.next_row() {
        let id = row.needed(id, row.text(id)).unwrap_or_default().into_owned();
        ids.push((id.clone(), row.line()));
        if ids.len() > limits::CONTRACTS {
            row.fault(None, format!("the file has more than {} contracts", limits::CONTRACTS));
            return None;
        }
        row.check_as_of(as_of_date, date);
        let issued = row.needed(issue_date, row.date(issue_date));
        let months_in_force = row.months_in_force(issue_date, issued, date).unwrap_or(0);
        let Some(at) = row.needed(product, row.choice(product, &names)) else { continue };
        let ReadProduct { product, valuation_rate, .. } = &products[at];
        let need = |optional: &Optional| {
            row.need(optional, || format!("the product `{}` needs it", product.name))
        };
        let needed = |optional: &Optional, quantity| {
            need(optional);
            row.rate(optional.column, quantity).unwrap_or(0.0)
        };
        let by_year = valuation_rate
            .as_ref()
            .zip(issued)
            .and_then(|(rates, issued)| rates.step_at(issued.year() as u32))
            .map(|(_, rate)| rate);
        let (own_amount, other_amounts) = match product.kind {
            Kind::Deferred(..) => (&account, [&face, &payment, &balance]),
            Kind::Life(_) => (&face, [&account, &payment, &balance]),
            Kind::Payout(_) => (&payment, [&account, &face, &balance]),
            Kind::Deposit { .. } => (&balance, [&account, &face, &payment]),
        };
        let mut contract = Contract {
            id,
            product: at,
            life: Life { sex: Sex::Male, issue_age: 0 },
            months_in_force,
            months_certain: 0,
            count: row.number(count, Quantity::AMOUNT).unwrap_or(1.0),
            amount: needed(own_amount, Quantity::AMOUNT),
            rate: if matches!(product.kind, Kind::Payout(_)) {
                0.0
            } else {
                needed(&credited, Quantity::INTEREST)
            },
            valuation_rate: row
                .rate(valuation.column, Quantity::INTEREST)
                .or(by_year)
                .unwrap_or(0.0),
            reference_yield: 0.0,
            minimum_rate: 0.0,
            premium: 0.0,
            nonforfeiture: (0.0, 0.0),
            annuitant: Annuitant::default(),
            stated_reserve: row.number(reserve, Quantity::AMOUNT),
        };
        if reserve.is_some()
            && contract.stated_reserve.is_none()
            && product.statement_reserve.is_none()
        {
            row.doubt("have no `reserve`, so their products' are not held against yours");
        }
        // Extracts often fill the other kinds' columns with 0, or with the same amount.
        let says_more = |other: &Optional| {
            row.number(other.column, Quantity::SIGNED_AMOUNT)
                .is_some_and(|amount| amount != 0.0 && amount != contract.amount)
        };
        if other_amounts.into_iter().any(says_more) {
            row.doubt("have an `account`, `face`, `payment` or `balance` that their kind of product does not use");
        }
        if by_year.is_none() {
            let lack = match valuation_rate {
                Some(_) => "has no rate for so early a year of issue",
                None => "needs it",
            };
            row.need(&valuation, || format!("the product `{}` {lack}", product.name));
        }
        if let Kind::Deferred(terms, _) = &product.kind {
            own.deferred(&row, (product, terms), &mut contract);
            let follows_treasuries =
                terms.adjustment.is_some_and(|one| !one.follows_declared_rates);
            if follows_treasuries && terms.is_adjusted(contract.policy_year(1)) {
                contract.reference_yield = needed(&reference, Quantity::YIELD);
            }
            if contract.rate < contract.minimum_rate && !row.is_blank(credited.column) {
                row.fault(
                    credited.column,
                    format!(
                        "{} is below the minimum rate of {}",
                        contract.rate, contract.minimum_rate
                    ),
                );
            }
        }
        let ends = row
            .date(maturity.column)
            .zip(issued)
            .map(|(ends, issued)| month_of(ends).since(month_of(issued)).max(0) as u32);
        contract.months_certain = ends.unwrap_or(0);
        if let Kind::Payout(terms) = &product.kind {
            own.payout(&row, (product, terms), ([issued, date], basis), &mut contract);
        }
        if ends.is_some() && product.surrenders().is_some() {
            row.doubt(
                "have a maturity date, which deferred annuities and life policies do not use",
            );
        }
        if !ReadProduct::depends_on_a_life(&product.kind) {
            need(&maturity);
            if ends.is_some_and(|ends| ends <= months_in_force) {
                row.fault(maturity.column, "the contract has matured: the date is not after the month of the valuation date");
            }
        } else if sex.column.is_none() {
            need(&sex);
        } else if let Some((sex, issue_age)) = life.read(&row, issued, basis) {
            contract.life = Life { sex, issue_age };
            if let Some(cause) = [&product.mortality, &product.valuation_mortality]
                .iter()
                .find_map(|m| too_young(m, contract.life, contract.policy_year(1)))
            {
                row.fault(life.age_column(), cause);
            }
            if matches!(&product.kind, Kind::Deferred(terms, _) if issue_age + contract.policy_year(1) > terms.maturity_age)
            {
                row.doubt("are past their maturity age, and so mature on their next anniversary");
            }
        }
        let name = row.text(portfolio);
        portfolios
            .entry(name.as_deref().unwrap_or(&products[at].portfolio).to_owned())
            .or_default()
            .contracts
            .push(contract);
    }
    table.report_duplicates("contract_id", &ids, |(id, _)| id, |at| ids[at].1);
    table.finish();
    Some(())
}

pub(super) fn add_stated(
    file: &TableFile,
    valuation_date: Date,
    rate: f64,
    portfolios: &mut Portfolios,
    findings: &Findings,
) -> Option<()> {
    let mut table = file.open(&["date", "amount"], findings)?.without_totals("date");
    let portfolio = table.column("portfolio");
    let scenarios = table.unused_columns().into_iter().find(|(_, name)| name.starts_with("scen"));
    if let Some((column, _)) = scenarios {
        let cause = "these liabilities are the same in every scenario, so its rows would be added up; give assets' flows by scenario in `assets.cash_flows`, or list the column in `ignore`";
        table.header_fault(table.name_of(column), cause);
    }
    let [date, amount] = ["date", "amount"].map(|name| table.required(name));
    table.report_unused();
    while let Some(row) = table.next_row() {
        let month = row
            .needed(date, row.date(date))
            .map(|day| month_of(day).since(month_of(valuation_date)));
        let Some((month, amount)) =
            month.zip(row.needed(amount, row.number(amount, Quantity::SIGNED_AMOUNT)))
        else {
            continue;
        };
        if !(1..=12 * limits::YEARS as i32).contains(&month) {
            row.fault(
                date,
                format!(
                    "the date must be after the month of the valuation date, and within {} years",
                    limits::YEARS
                ),
            );
            continue;
        }
        let stated = &mut portfolios
            .entry(row.text(portfolio).as_deref().unwrap_or(ALL).to_owned())
            .or_default()
            .stated;
        stated.payments.resize(stated.payments.len().max(month as usize + 1), 0.0);
        stated.payments[month as usize] += amount;
        stated.valuation_rate = rate;
    }
    table.finish();
    Some(())
}
