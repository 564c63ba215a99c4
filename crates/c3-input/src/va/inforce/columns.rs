//! Where each of the in-force file's columns is.

use c3_projection::va::Fund;

use super::InforceFile;
use crate::findings::{quoted, short_name, suggestion};
use crate::people::LifeColumns;
use crate::table::{Column, Optional, Table, normalized};
use crate::va::{Catalog, OwnColumn};

pub(super) struct RiderColumns {
    pub(super) base: Optional,
    pub(super) rollup_base: Option<Column>,
    pub(super) bonus_base: Option<Column>,
    pub(super) bonus_end_year: Option<Column>,
    pub(super) highest_quarter: Option<Column>,
    pub(super) rollup_cap: Option<Column>,
    /// For each rider that names its own: its owner, and the columns of its base and its roll-up base.
    pub(super) own: Vec<(Option<usize>, [Option<Optional>; 2])>,
}

impl RiderColumns {
    fn find(table: &mut Table<'_>, rider: &str, catalog: &Catalog) -> Self {
        let named = catalog.terms.bases().clone().into_iter().filter(|own| own.side == rider);
        let own = Vec::from_iter(
            named.map(|own| (own.owner, own.names.map(|name| Some(table.optional(&name?))))),
        );
        let base = table.optional(&format!("{rider}_base"));
        let [rollup_base, bonus_base, bonus_end_year, highest_quarter, rollup_cap] =
            ["rollup_base", "bonus_base", "bonus_end_year", "highest_quarter", "rollup_cap"]
                .map(|name| table.column(&format!("{rider}_{name}")));
        Self { base, rollup_base, bonus_base, bonus_end_year, highest_quarter, rollup_cap, own }
    }

    /// The columns of the base and the roll-up base that one of these owners names.
    pub(super) fn named_by(&self, owners: &[usize]) -> [Option<&Optional>; 2] {
        let own = self.own.iter().find(|(owner, _)| owner.is_some_and(|one| owners.contains(&one)));
        own.map_or([None; 2], |(_, own)| own.each_ref().map(Option::as_ref))
    }
}

pub(super) struct Columns {
    pub(super) id: Option<Column>,
    pub(super) segment: Option<Column>,
    pub(super) life: LifeColumns,
    pub(super) joint: LifeColumns,
    pub(super) issue_date: Option<Column>,
    pub(super) maturity_date: Optional,
    pub(super) count: Option<Column>,
    pub(super) premium: Optional,
    pub(super) annual_premium: Option<Column>,
    /// For each fund, the columns whose sum it is.
    pub(super) funds: Vec<Vec<Column>>,
    pub(super) cash_value: Option<Column>,
    pub(super) first_withdrawal_date: Option<Column>,
    pub(super) groups: Vec<Option<Column>>,
    pub(super) total_account: Option<Column>,
    pub(super) as_of_date: Option<Column>,
    pub(super) death: RiderColumns,
    pub(super) living: RiderColumns,
    pub(super) withdrawal_balance: Option<Column>,
    pub(super) withdrawal_start_age: Optional,
    pub(super) withdrawal_base: Option<Column>,
    pub(super) automatic_withdrawal: Option<Column>,
    pub(super) withdrew_last_year: Option<Column>,
    pub(super) late_floor: Option<Column>,
    pub(super) payment: Option<Column>,
    pub(super) tax_qualified: Optional,
    pub(super) own: Vec<(OwnColumn, Optional)>,
}

impl Columns {
    pub(super) fn find(table: &mut Table<'_>, catalog: &Catalog, file: &InforceFile) -> Self {
        let prefix = file.fund_prefix.as_deref().unwrap_or("fund_");
        let name_of = |table: &Table<'_>, fund: &Fund| {
            let ours = format!("fund_{}", fund.name);
            if table.has(&normalized(&ours)) { ours } else { format!("{prefix}{}", fund.name) }
        };
        let columns = Self {
            cash_value: table.control("cash_value"),
            first_withdrawal_date: table.column("first_withdrawal_date"),
            groups: file.group_by.iter().map(|name| table.required(name)).collect(),
            segment: table.column("segment"),
            maturity_date: table.optional("maturity_date"),
            count: table.column("count"),
            premium: table.optional("premium"),
            annual_premium: table.column("annual_premium"),
            funds: catalog.funds.iter().map(|fund| table.columns(&name_of(table, fund))).collect(),
            total_account: table.control("total_account"),
            as_of_date: table.control("as_of_date"),
            death: RiderColumns::find(table, "death", catalog),
            living: RiderColumns::find(table, "living", catalog),
            withdrawal_balance: table.column("withdrawal_balance"),
            withdrawal_start_age: table.optional("withdrawal_start_age"),
            withdrawal_base: table.column("withdrawal_base"),
            automatic_withdrawal: table.column("automatic_withdrawal"),
            withdrew_last_year: table.column("withdrew_last_year"),
            late_floor: table.column("late_floor"),
            payment: table.column("payment"),
            tax_qualified: table.optional("tax_qualified"),
            own: catalog
                .own_columns()
                .into_iter()
                .map(|own| (own.clone(), table.optional(&own.name)))
                .collect(),
            joint: LifeColumns::find(table, "joint_", false),
            life: LifeColumns::find(table, "", true),
            id: table.required("contract_id"),
            issue_date: table.required("issue_date"),
        };
        let start = normalized(&format!("{prefix}x"));
        let start = &start[..start.len() - 1];
        let strays = Vec::from_iter(
            table.unused().filter(|name| name.starts_with(start)).map(str::to_owned),
        );
        for name in &strays {
            let (fund, known) =
                (&name[start.len()..], catalog.funds.iter().map(|f| f.name.as_str()));
            table.column(name);
            table.header_fault(
                name,
                format!(
                    "unknown fund {}; {}; if it holds no money, list it in `ignore`",
                    quoted(fund),
                    suggestion(fund, known)
                ),
            );
        }
        if strays.is_empty()
            && file.index_segments.is_none()
            && columns.funds.iter().all(Vec::is_empty)
        {
            table.header_fault(
                &format!("{prefix}NAME"),
                "no column holds the value of any fund in [funds]",
            );
        }
        for (fund, _) in catalog.funds.iter().zip(&columns.funds).filter(|(_, at)| at.is_empty()) {
            let (file, column) = (short_name(&table.file), format!("fund_{}", fund.name));
            if !table.ignores(&column) && !table.ignores(&name_of(table, fund)) {
                let message = format!(
                    "{file} has no column for the fund `{}`, so no contract holds it. Map `{column}` in \
                     [inforce.columns], or list it in `ignore` if that is right.",
                    fund.name
                );
                table.findings.warn("fund_without_column", message);
            }
        }
        table.report_unused();
        columns
    }
}
