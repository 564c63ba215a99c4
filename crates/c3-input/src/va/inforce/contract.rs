//! One row of the in-force file, held against its product.

use std::cell::RefCell;
use std::collections::HashMap;

use c3_projection::index_linked::Segment;
use c3_projection::mortality::Sex;
use c3_projection::va::{
    Bases, Benefit, Block, ChargeBasis, Contract, Details, Holding, Life, Product, Rider,
    RiderDetails, Wait,
};
use jiff::civil::Date;

use super::columns::{Columns, RiderColumns};
use super::details::{add_cash_value, check_details, read_automatic};
use super::filter::Filter;
use super::plans::ProductColumns;
use super::starts::Starts;
use super::{Ages, InforceFile};
use crate::people::too_young;
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Row, Table};
use crate::va::{Catalog, OwnColumn};
use crate::{limits, month_of};

pub(super) struct Reader<'a> {
    pub(super) columns: Columns,
    products: ProductColumns<'a>,
    pub(super) filter: Filter<Column>,
    catalog: &'a Catalog,
    date: Option<Date>,
    ages: Ages,
    /// How far below 0 a fund may be, and be taken as empty.
    negative_tolerance: f64,
    held: RefCell<Vec<Holding>>,
    index_segments: Option<&'a HashMap<String, Vec<Segment>>>,
    /// In the order in which they were met.
    pub(super) segments: RefCell<Vec<String>>,
}

pub(super) fn need(row: &Row<'_>, column: &Optional, product: &Product, why: &str) {
    row.need(column, || format!("the product `{}` needs it{why}", product.name));
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        table: &mut Table<'_>,
        catalog: &'a Catalog,
        date: Option<Date>,
        file: &'a InforceFile,
    ) -> Self {
        Self {
            products: ProductColumns::find(table, catalog),
            filter: file.filter.on(table),
            columns: Columns::find(table, catalog, file),
            catalog,
            date,
            ages: file.ages,
            negative_tolerance: file.negative_tolerance,
            held: RefCell::default(),
            index_segments: file.index_segments.as_ref(),
            segments: RefCell::default(),
        }
    }

    pub(super) fn contract(&self, row: &Row<'_>) -> Contract {
        let columns = &self.columns;
        let amount = |column| row.number(column, Quantity::AMOUNT);
        row.check_as_of(columns.as_of_date, self.date);
        let at = self.products.read(row, self.catalog);
        let product = at.map(|at| &self.catalog.products[at]);
        let issued = row.needed(columns.issue_date, row.date(columns.issue_date));
        let life = |columns: &crate::people::LifeColumns| {
            columns
                .read(row, issued, self.ages.basis)
                .map(|(sex, issue_age)| Life { sex, issue_age })
        };
        let (first_life, months_in_force) =
            (life(&columns.life), row.months_in_force(columns.issue_date, issued, self.date));

        let (death, death_details) =
            self.rider(row, &columns.death, at, product.and_then(|p| p.death_benefit.as_ref()));
        let (living, living_details) =
            self.rider(row, &columns.living, at, product.and_then(Product::living_rider));
        let id = row.needed(columns.id, row.text(columns.id)).unwrap_or_default().into_owned();
        let index_segments =
            self.index_segments.and_then(|all| all.get(&id)).cloned().unwrap_or_default();
        let holdings = self.holdings(row, !index_segments.is_empty());
        if self.index_segments.is_some() && index_segments.is_empty() && holdings.is_empty() {
            row.doubt("have neither a fund nor an index segment, so their accounts are empty");
        }
        let details = Details {
            index_segments,
            joint: if columns.joint.is_blank(row) { None } else { life(&columns.joint) },
            own: self.own_terms(row, at),
            annual_premium: amount(columns.annual_premium).unwrap_or(0.0),
            automatic_withdrawal: read_automatic(row, columns),
            withdrew_last_year: row.flag(columns.withdrew_last_year),
            death: death_details,
            living: living_details,
            withdrawal_base: amount(columns.withdrawal_base),
            late_floor: amount(columns.late_floor),
            tax_qualified: row.flag(columns.tax_qualified.column),
            ..Details::default()
        };
        let mut contract = Contract {
            id,
            product: at.unwrap_or_default(),
            segment: self.segment(row, at),
            life: first_life.unwrap_or(Life { sex: Sex::Male, issue_age: 0 }),
            birth_year: columns.life.birth_year(row),
            months_in_force: months_in_force.unwrap_or_default(),
            months_to_maturity: self.months_to_maturity(row, issued),
            count: amount(columns.count).unwrap_or(1.0),
            premium: amount(columns.premium.column).unwrap_or(0.0),
            holdings,
            death,
            living,
            withdrawal_balance: amount(columns.withdrawal_balance).unwrap_or(living.amount()),
            withdrawal_start_age: 0,
            is_start_assumed: false,
            details: (details != Details::default()).then(|| Box::new(details)),
        };
        let (mut starts, payment) =
            (Starts::read(row, columns, issued, self.date), amount(columns.payment));
        let cash_value = row.needed(columns.cash_value, amount(columns.cash_value));
        let Some(product) = product else { return contract };
        if let Some(first) = first_life {
            self.order_lives(row, &mut contract);
            starts.follow_younger(
                row,
                first.issue_age - contract.life.issue_age,
                self.ages.start_is_of_first,
            );
        }
        self.check_needs(row, &contract, product);
        check_details(row, columns, &mut contract, product);
        let assumed = self.catalog.defaults[contract.product].start_ages.as_ref();
        starts.apply(row, columns, &mut contract, product, assumed);
        if let Some(cash_value) = cash_value {
            add_cash_value(row, columns, &mut contract, product, cash_value);
        }
        if let (Some(_), Some(_), Some(date)) = (first_life, months_in_force, self.date)
            && self.check_ages(row, &contract, product)
            && let Some(payment) = payment
        {
            self.scale_to_payment(row, &mut contract, payment, date);
        }
        contract
    }

    /// The account and the two guarantees of a row that is left out, of which nothing else is checked.
    pub(super) fn amounts(&self, row: &Row<'_>) -> [f64; 3] {
        let amount = |column| row.number(column, Quantity::SIGNED_AMOUNT);
        let account: f64 =
            self.columns.funds.iter().flatten().filter_map(|&column| amount(Some(column))).sum();
        let [death, living] = [&self.columns.death, &self.columns.living].map(|rider| {
            let owners = if rider.own.is_empty() {
                Vec::new()
            } else {
                self.products.owners(row, self.catalog)
            };
            let [base, rollup] = rider.named_by(&owners).map(|own| own.map(|own| own.column));
            let rollup = rollup.unwrap_or(rider.rollup_base.filter(|_| base.is_none()));
            [base.unwrap_or(rider.base.column), rollup]
                .into_iter()
                .filter_map(amount)
                .reduce(f64::max)
                .unwrap_or(0.0)
        });
        [account, death, living].map(|each| each * amount(self.columns.count).unwrap_or(1.0))
    }

    pub(super) fn id_with_segments(&self, row: &Row<'_>) -> Option<String> {
        let all = self.index_segments?;
        row.text(self.columns.id).filter(|id| all.contains_key(&**id)).map(String::from)
    }

    fn balance(&self, row: &Row<'_>, column: Column) -> f64 {
        let value = row.number(Some(column), Quantity::SIGNED_AMOUNT).unwrap_or(0.0);
        if value < -self.negative_tolerance {
            row.fault(Some(column), format!("{value} is negative; if so small a balance is to count as 0, set `inforce.negative_tolerance`"));
            return f64::NAN;
        } else if value < 0.0 {
            row.doubt("have a negative fund balance within `negative_tolerance`; it is taken as 0");
            return 0.0;
        }
        value
    }

    fn holdings(&self, row: &Row<'_>, has_segments: bool) -> Box<[Holding]> {
        let holding = |(fund, columns): (usize, &Vec<Column>)| {
            let value = columns.iter().fold(0.0, |sum, &column| sum + self.balance(row, column));
            (value != 0.0).then_some(Holding { fund, value })
        };
        // Gathered first, so that a contract is allocated once.
        let mut held = self.held.borrow_mut();
        held.clear();
        held.extend(self.columns.funds.iter().enumerate().filter_map(holding));
        if has_segments && self.columns.total_account.is_some() {
            row.doubt("have index segments, whose values are computed, so their `total_account` is not checked");
        } else if let Some(column) = self.columns.total_account {
            let total = self.balance(row, column);
            let funds = held.iter().fold(0.0, |sum, holding| sum + holding.value);
            // Each may have been rounded to the dollar.
            if (total - funds).abs() > 0.5 * (held.len() + 1) as f64 + self.negative_tolerance {
                let cause = "look for a fund whose column is not mapped, or is mapped twice";
                row.fault(
                    Some(column),
                    format!("the total is {total:.2}, but the funds add up to {funds:.2}; {cause}"),
                );
            }
        }
        held[..].into()
    }

    /// Every age in a contract's terms is its first life's, and most joint riders go by the younger.
    fn order_lives(&self, row: &Row<'_>, contract: &mut Contract) {
        let first = contract.life.issue_age;
        let joint = contract.details.as_mut().and_then(|details| details.joint.as_mut());
        let Some(second) = joint.filter(|second| second.issue_age < first) else { return };
        match (self.ages.follow_younger, self.columns.joint.age_column()) {
            (Some(true), _) => {
                std::mem::swap(&mut contract.life, second);
                contract.birth_year = self.columns.joint.birth_year(row);
            }
            (None, Some(column)) => row.doubt_cell(column, "have the younger life second,", || {
                format!(
                    "it is {} at issue, and the terms go by the first life's {first}; set \
                     `inforce.joint_ages` to `younger`, or to `first` if that is right",
                    second.issue_age
                )
            }),
            _ => {}
        }
    }

    fn segment(&self, row: &Row<'_>, product: Option<usize>) -> usize {
        let own = row.text(self.columns.segment);
        let name =
            own.as_deref().unwrap_or(product.map_or("", |at| &self.catalog.defaults[at].segment));
        let mut segments = self.segments.borrow_mut();
        segments.iter().position(|known| known == name).unwrap_or_else(|| {
            if segments.len() == limits::SEGMENTS {
                row.fault(
                    self.columns.segment,
                    format!("there are more than {} model segments", limits::SEGMENTS),
                );
                return 0;
            }
            segments.push(name.to_owned());
            segments.len() - 1
        })
    }

    fn months_to_maturity(&self, row: &Row<'_>, issued: Option<Date>) -> Option<u32> {
        let column = self.columns.maturity_date.column;
        let (matures, date) = row.date(column).zip(self.date)?;
        if month_of(matures) <= month_of(date) {
            row.fault(column, format!("the contract has matured: {matures} is not after the month of the valuation date"));
        }
        u32::try_from(month_of(matures).since(month_of(issued?))).ok()
    }

    fn owners(&self, product: Option<usize>) -> &[usize] {
        product.map_or(&[], |at| &self.catalog.defaults[at].owners)
    }

    fn own_terms(&self, row: &Row<'_>, product: Option<usize>) -> Vec<Option<f64>> {
        let mut values = Vec::new();
        let is_its =
            |own: &OwnColumn| own.owner.is_none_or(|one| self.owners(product).contains(&one));
        for (at, (own, column)) in
            self.columns.own.iter().enumerate().filter(|(_, (own, _))| is_its(own))
        {
            if !own.has_default {
                row.need(column, || "the valuation file takes a rate from it".to_owned());
            }
            if let Some(value) = row.rate(column.column, own.quantity) {
                values.resize(at, None);
                values.push(Some(value));
            }
        }
        values
    }

    fn rider(
        &self,
        row: &Row<'_>,
        columns: &RiderColumns,
        product: Option<usize>,
        rider: Option<&Rider>,
    ) -> (Bases, RiderDetails) {
        let amount = |column| row.number(column, Quantity::AMOUNT);
        let [own_base, own_rollup] = columns.named_by(self.owners(product));
        let base_column = own_base.unwrap_or(&columns.base);
        // An extract with a column for each rider may keep a roll-up for contracts that never bought one.
        let rolls_up = own_base.is_none() || rider.is_some_and(|rider| !rider.rollup.is_nil());
        let rollup_column =
            own_rollup.map_or(columns.rollup_base.filter(|_| rolls_up), |own| own.column);
        let base = amount(base_column.column);
        let bases = Bases {
            base: base.unwrap_or(0.0),
            rollup_base: amount(rollup_column).or(base).unwrap_or(0.0),
        };
        let details = RiderDetails {
            bonus_base: amount(columns.bonus_base),
            bonus_end_year: row.whole(columns.bonus_end_year, 0..=2 * limits::AGE),
            highest_quarter: amount(columns.highest_quarter),
            rollup_cap: amount(columns.rollup_cap),
        };
        let Some(product) = product.map(|at| &self.catalog.products[at]) else {
            return (bases, details);
        };
        let Some(rider) = rider else {
            // An extract may have one column for whichever rider a contract has.
            if bases.amount() > 0.0
                && self.columns.death.base.column != self.columns.living.base.column
            {
                row.doubt("have a base for a rider that their product lacks; it is not used");
            }
            return Default::default();
        };
        let is_floor = product.is_payout() && std::ptr::eq(columns, &self.columns.living);
        if !is_floor {
            let cure = "; if this rider's base is in another column, give the rider `base.column = \"NAME\"`";
            need(row, base_column, product, if own_base.is_none() { cure } else { "" });
            if base == Some(0.0) && bases.amount() == 0.0 && rider.earnings.is_none() {
                row.doubt("have a rider whose benefit base is 0; check that it is read from the right column");
            }
        }
        own_rollup.into_iter().for_each(|own| need(row, own, product, ""));
        (bases, details)
    }

    fn check_needs(&self, row: &Row<'_>, contract: &Contract, product: &Product) {
        let (charges, details) = (&product.surrender_charges, contract.details());
        let mut to_come = charges.rates.iter().skip(contract.policy_year(1) as usize - 1);
        let uses_premium = |rider: Option<&Rider>, details: &RiderDetails| {
            rider.is_some_and(|rider| rider.needs_premium(details.rollup_cap.is_some()))
        };
        if charges.basis == ChargeBasis::Premium && to_come.any(|&rate| rate > 0.0)
            || charges.basis == ChargeBasis::EachPremium
            || uses_premium(product.death_benefit.as_ref(), &details.death)
            || uses_premium(product.living_rider(), &details.living)
            || matches!(product.benefit(), Some(Benefit::Withdrawal(terms)) if terms.late_floor.is_some() && details.late_floor.is_none())
        {
            need(row, &self.columns.premium, product, "");
        }
        if matches!(
            product.benefit(),
            Some(Benefit::Accumulation { term: Wait::Maturity, renews: true })
        ) {
            need(row, &self.columns.maturity_date, product, " for the length of its term");
        } else if product.matures() && product.maturity_age.is_none() {
            need(row, &self.columns.maturity_date, product, ", having no `maturity_age`");
        } else if !product.matures() && contract.months_to_maturity.is_some() {
            row.doubt("have a maturity date, but a benefit for life; the date is not used");
        }
    }

    /// Whether the tables cover the contract's lives.
    fn check_ages(&self, row: &Row<'_>, contract: &Contract, product: &Product) -> bool {
        let (assumed, year, mut is_sound) = (&product.assumptions, contract.policy_year(1), true);
        for (life, columns) in contract.lives().zip([self.columns.life, self.columns.joint]) {
            let annuity_year = match product.benefit() {
                Some(Benefit::Income { .. }) => Some(year + 1),
                Some(Benefit::Payout { .. }) => Some(year),
                _ => None,
            };
            let for_annuities = || too_young(&assumed.annuity_table, life, annuity_year?);
            let age = life.issue_age + year - 1;
            let mut multiples =
                assumed.mortality_factors.iter().flatten().map(|by_sex| by_sex.of(life.sex));
            let lacks_multiple = multiples
                .any(|steps| steps.step_at(age).is_none() && steps.step_at(u32::MAX).is_some());
            let for_multiples = || {
                lacks_multiple.then(|| {
                    format!(
                        "the attained age, {age}, is below the first age of the mortality multiples"
                    )
                })
            };
            if let Some(cause) = too_young(&assumed.mortality, life, year)
                .or_else(for_annuities)
                .or_else(for_multiples)
            {
                row.fault(columns.age_column(), cause);
                is_sound = false;
            } else if assumed.mortality.table.of(life.sex).rate(life.issue_age, year).is_none() {
                row.doubt("are past the mortality table's last age, and so die in the first month");
            }
        }
        if product.matures()
            && contract.months_to_maturity.is_none()
            && product.maturity_age.is_some_and(|age| contract.age(1) >= age)
        {
            row.doubt("are past their maturity age, and so mature on their next anniversary");
        }
        if let Some(&Benefit::Accumulation { term: Wait::Years(years), .. }) = product.benefit()
            && contract.months_to_maturity.is_none_or(|months| months > contract.months_in_force)
            && product.maturity_month(contract).is_some_and(|m| contract.duration(m) < 12 * years)
        {
            row.doubt("mature before their accumulation benefit is due, and so never get it");
        }
        is_sound
    }

    /// Scales an immediate annuity's funds to the account that its payment needs.
    fn scale_to_payment(&self, row: &Row<'_>, contract: &mut Contract, payment: f64, date: Date) {
        let product = &self.catalog.products[contract.product];
        let Some(&Benefit::Payout { assumed_rate, .. }) = product.benefit() else {
            if payment > 0.0 {
                row.doubt("have a payment, but are not immediate annuities; it is not used");
            }
            return;
        };
        if contract.holdings.is_empty() {
            row.fault(
                self.columns.payment,
                "an immediate annuity needs a value in some fund, to give its mix",
            );
        }
        let scale = payment * Block::payout_factor(month_of(date), product, contract, assumed_rate)
            / contract.account();
        contract.holdings.iter_mut().for_each(|holding| holding.value *= scale);
    }
}
