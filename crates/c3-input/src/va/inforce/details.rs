//! The less usual cells of a row, which only some products can use.

use c3_projection::va::{
    Automatic, Benefit, Contract, Product, Ratchet, Reduction, Rider, RiderDetails,
};

use super::columns::Columns;
use crate::quantity::Quantity;
use crate::table::Row;

/// Extracts fill unused cells with zeros.
fn is_given(amount: Option<f64>) -> bool {
    amount.is_some_and(|amount| amount > 0.0)
}

/// A yearly amount, or `max`. Extracts write 0 for none.
pub(super) fn read_automatic(row: &Row<'_>, columns: &Columns) -> Option<Automatic> {
    let column = columns.automatic_withdrawal;
    if ["max", "maximum"].contains(&row.text(column)?.to_lowercase().as_str()) {
        return Some(Automatic::Maximum);
    }
    let amount = row.number(column, Quantity::AMOUNT).filter(|&amount| amount > 0.0)?;
    if amount < 1.0 {
        row.fault(column, format!("{amount} looks like a rate; give the dollars that are withdrawn in a year, or `max`"));
    }
    Some(Automatic::Amount(amount))
}

/// Keeps the company's own cash value, as the charge that it implies.
pub(super) fn add_cash_value(
    row: &Row<'_>,
    columns: &Columns,
    contract: &mut Contract,
    product: &Product,
    cash_value: f64,
) {
    let account = contract.account();
    if product.is_payout() {
        if cash_value > 0.0 {
            row.doubt("are immediate annuities with a cash value; their working reserve is used in its place");
        }
    } else if cash_value > 1.5 * account + 1.0 {
        row.fault(
            columns.cash_value,
            format!("{cash_value:.2} is far above the account value, {account:.2}"),
        );
    } else {
        contract.details.get_or_insert_default().opening_charge = Some(account - cash_value);
    }
}

fn check_rider(row: &Row<'_>, details: &RiderDetails, rider: Option<&Rider>) {
    let Some(rider) = rider else { return };
    if rider.rollup_cap.is_none() && is_given(details.rollup_cap) {
        row.doubt("have a roll-up cap, but their rider has no `rollup_cap`; it is not used");
    }
    if rider.bonus.is_none() && is_given(details.bonus_base) {
        row.doubt("have a bonus base, but their rider has no `bonus`; it is not used");
    }
    if rider.ratchet != Ratchet::HighestQuarter && is_given(details.highest_quarter) {
        row.doubt("have a highest quarter, but their rider does not ratchet to it; it is not used");
    }
}

pub(super) fn check_details(
    row: &Row<'_>,
    columns: &Columns,
    contract: &mut Contract,
    product: &Product,
) {
    let Some(details) = &mut contract.details else { return };
    check_rider(row, &details.death, product.death_benefit.as_ref());
    check_rider(row, &details.living, product.living_rider());
    let terms = match product.benefit() {
        Some(Benefit::Withdrawal(terms)) => Some(terms),
        _ => None,
    };
    if terms.is_none() && is_given(details.withdrawal_base.take()) {
        row.doubt("have a withdrawal base, but no withdrawal benefit; it is not used");
    }
    if terms.is_none_or(|terms| terms.late_floor.is_none()) && is_given(details.late_floor) {
        row.doubt("have a late floor, but their product has no `late_floor`; it is not used");
    }
    let has_limit = terms.is_some()
        || product
            .living_rider()
            .is_some_and(|rider| rider.withdrawals == Reduction::DollarToLimit);
    match details.automatic_withdrawal {
        Some(_) if product.is_payout() => {
            row.fault(columns.automatic_withdrawal, "an immediate annuity takes no withdrawals")
        }
        Some(Automatic::Maximum) if !has_limit => {
            let cause = format!(
                "the product `{}` has no guaranteed maximum; give a yearly amount",
                product.name
            );
            row.fault(columns.automatic_withdrawal, cause);
        }
        _ => {}
    }
    if product.is_payout() && details.annual_premium > 0.0 {
        row.fault(columns.annual_premium, "an immediate annuity takes no premiums");
    }
}
