//! The holdings file: one row an asset.

use std::collections::{BTreeMap, BTreeSet};

use c3_projection::assets::{Asset, Growth, Terms};
use c3_statutory::dollars;
use jiff::civil::Date;

use super::bonds::BondColumns;
use super::cells::Cells;
use super::flows::{Group, Importing};
use super::kinds::{Common, KINDS, Kind};
use super::others::OtherColumns;
use super::schedules::Schedules;
use crate::findings::{Findings, quoted, short_name, suggestion};
use crate::keys::{Item, Section};
use crate::quantity::Quantity;
use crate::table::{Column, Form, Row, TableFile};
use crate::va::index_named;

/// The last of the sale orders.
pub(super) const SALE_ORDERS: u32 = 9;

/// One row, or a group whose flows are imported.
pub(crate) struct Held {
    pub(crate) portfolio: Option<String>,
    /// None for cash.
    pub(crate) asset: Option<Asset>,
    pub(crate) book_value: f64,
    pub(crate) line: u64,
}

impl Held {
    pub(crate) fn add_to(self, assets: &mut Vec<Asset>, cash: &mut f64) {
        match self.asset {
            Some(asset) => assets.push(asset),
            None => *cash += self.book_value,
        }
    }
}

/// What the keys say of the holdings.
pub(crate) struct HoldingKeys<'a> {
    pub(crate) file: Option<TableFile>,
    schedules: Option<TableFile>,
    flows: Vec<TableFile>,
    tolerance: f64,
    returns: Vec<(Kind, Growth)>,
    sale_orders: Vec<(Kind, u32)>,
    pub(super) purchases_sale_order: u32,
    not_for_sale: Vec<Kind>,
    left_out: Vec<(&'a str, Item<'a>)>,
    /// For the book value, and the market value.
    with_accrued: [bool; 2],
}

/// The entries of a table whose names are kinds.
fn by_kind<'a>(entries: Vec<(&str, Item<'a>)>) -> Vec<(Kind, Item<'a>)> {
    let mut found: Vec<(Kind, Item<'a>)> = Vec::new();
    for (name, item) in entries {
        match Kind::named(name) {
            Some(kind) if found.iter().all(|known| known.0 != kind) => found.push((kind, item)),
            Some(_) => item.fault("this kind is given twice, in two spellings"),
            None => {
                let hint = suggestion(name, KINDS.iter().map(|&(name, _)| name));
                item.fault(format!("{} is not a kind of holding; {hint}", quoted(name)));
            }
        }
    }
    found
}

fn read_return((kind, item): (Kind, Item<'_>)) -> Option<(Kind, Growth)> {
    if !kind.is_equity() {
        item.fault("only stock, real estate and other invested assets take a return");
    }
    let growth = match item.is_text() {
        true => Growth::Index(index_named(item.text()?, &item)),
        false => Growth::Stated(item.number()),
    };
    Some((kind, growth))
}

impl<'a> HoldingKeys<'a> {
    pub(super) fn read(section: &Section<'a>) -> Self {
        let table = |item: Item<'_>| TableFile::from_item(&item, &Form::default());
        let (purchases, kinds): (Vec<_>, _) = section
            .section("sale_order")
            .entries()
            .into_iter()
            .partition(|(name, _)| *name == "purchases");
        let with_accrued: Vec<usize> =
            section.list("with_accrued_interest").iter().filter_map(Item::choice).collect();
        let named = |item: Item<'a>| Some((item.text()?, item));
        Self {
            file: TableFile::from_keys(section),
            schedules: section.get("schedules").and_then(table),
            flows: section.list("cash_flows").into_iter().filter_map(table).collect(),
            tolerance: section.number("cash_flow_tolerance"),
            returns: by_kind(section.section("returns").entries())
                .into_iter()
                .filter_map(read_return)
                .collect(),
            sale_orders: by_kind(kinds)
                .into_iter()
                .map(|(kind, item)| (kind, item.whole()))
                .collect(),
            purchases_sale_order: purchases.first().map_or(1, |(_, item)| item.whole()),
            not_for_sale: section.list("not_for_sale").iter().filter_map(Item::choice).collect(),
            left_out: section.list("leave_out").into_iter().filter_map(named).collect(),
            with_accrued: [0, 1].map(|at| with_accrued.contains(&at)),
        }
    }

    /// The entries of `leave_out` that name a row, by its id or by its kind, which may be unknown to us.
    fn leaving_out(&self, row: &Row<'_>, common: &Common) -> Vec<usize> {
        let [id, kind] =
            [common.id, common.kind].map(|column| row.text(column).unwrap_or_default());
        let names_it = |name: &str| {
            name == id
                || name.eq_ignore_ascii_case(&kind)
                || Kind::named(name).is_some_and(|named| Some(named) == Kind::named(&kind))
        };
        (0..self.left_out.len()).filter(|&at| names_it(self.left_out[at].0)).collect()
    }

    fn sale_order(
        &self,
        row: &Row<'_>,
        kind: Kind,
        [order, for_sale]: [Option<Column>; 2],
    ) -> Option<u32> {
        let by_kind =
            self.sale_orders.iter().find(|(known, _)| *known == kind).map(|known| known.1);
        let (order, is_for_sale) = (row.whole(order, 1..=SALE_ORDERS), row.flag(for_sale));
        if is_for_sale == Some(true) && !kind.can_be_sold() {
            row.doubt("are policy loans or derivatives, which are never sold");
        }
        let is_for_sale = is_for_sale.unwrap_or(!self.not_for_sale.contains(&kind));
        (is_for_sale && kind.can_be_sold()).then(|| order.or(by_kind).unwrap_or(1))
    }

    /// The rows that are projected here, and the groups whose flows must wait for the scenarios.
    pub(crate) fn holdings(
        &self,
        date: Date,
        findings: &Findings,
    ) -> Option<(Vec<Held>, Importing)> {
        let (faults_before, file) = (findings.fault_count(), self.file.as_ref()?);
        let mut schedules = Schedules::read(self.schedules.as_ref(), date, findings);
        let (mut table, common) = Common::open(file, findings)?;
        let cells = Cells::find(&mut table, date, self.with_accrued);
        let (bonds, others) = (BondColumns::find(&mut table), OtherColumns::find(&mut table));
        let portfolio = table.column("portfolio");
        let [flows_id, order, for_sale] =
            ["flows_id", "sale_order", "for_sale"].map(|name| table.control(name));

        let (mut held, mut ids, mut groups) = (Vec::new(), Vec::new(), BTreeMap::new());
        let (mut named, mut left_out) = (BTreeSet::new(), (0, 0.0));
        while let Some(row) = table.next_row() {
            let reasons = self.leaving_out(&row, &common);
            if !reasons.is_empty() {
                named.extend(reasons);
                schedules.take(&row.text(common.id).unwrap_or_default());
                let amount = row.number(common.book_value, Quantity::SIGNED_AMOUNT);
                left_out = (left_out.0 + 1, left_out.1 + amount.unwrap_or(0.0));
                continue;
            }
            let (id, kind, book_value) = common.read(&row);
            ids.push((id.clone(), row.line()));
            let (schedule, Some(kind)) = (schedules.take(&id), kind) else { continue };
            let (portfolio, line) = (row.text(portfolio).map(String::from), row.line());
            let sale_order = self.sale_order(&row, kind, [order, for_sale]);
            let own_flows = matches!(kind, Kind::Structured(_)).then(|| id.clone());
            let flows = row.text(flows_id).map(String::from).or(own_flows);
            let holding = cells.of(&row, &common, kind, book_value);
            let terms = match (kind, flows) {
                (Kind::Cash, _) => {
                    holding.doubt_a_coupon();
                    held.push(Held { portfolio, asset: None, book_value, line });
                    continue;
                }
                (_, Some(name)) => {
                    if self.flows.is_empty() {
                        row.fault(common.kind, "this holding is projected by imported flows; give them in `cash_flows`, or name it in `leave_out`");
                    }
                    let (book_value, market_value) = holding.clean_values(0.0);
                    let kind = kind.name();
                    let group = Group {
                        portfolio,
                        kind,
                        sale_order,
                        count: 1,
                        book_value,
                        market_value,
                        line,
                    };
                    Group::join(&mut groups, name, group, (&row, flows_id));
                    continue;
                }
                (Kind::Derivative(payoff), _) => {
                    others.derivative(&holding, payoff).map(Terms::Derivative)
                }
                _ if book_value == 0.0 => {
                    row.doubt("have a book value of 0, and so are taken to pay nothing");
                    continue;
                }
                _ if kind.is_equity() || kind == Kind::PolicyLoan => {
                    let by_kind = self.returns.iter().find(|(known, _)| *known == kind);
                    others.equity(&holding, by_kind.map(|known| &known.1)).map(Terms::Equity)
                }
                _ => bonds.bond(&holding, &schedule).map(Terms::Bond),
            };
            if !matches!(terms, None | Some(Terms::Bond(_))) {
                schedule.refuse();
            }
            let asset = terms.map(|terms| Asset { id, kind: kind.name(), sale_order, terms });
            held.extend(asset.map(|asset| Held {
                portfolio,
                asset: Some(asset),
                book_value,
                line,
            }));
        }
        table.report_duplicates("asset_id", &ids, |(id, _)| id, |at| ids[at].1);
        table.finish();
        schedules.finish();
        for (at, (name, item)) in self.left_out.iter().enumerate() {
            if !named.contains(&at) && Kind::named(name).is_none() {
                item.fault(format!(
                    "{} is neither a kind nor the `asset_id` of any holding",
                    quoted(name)
                ));
            }
        }
        if let (count @ 1.., amount) = left_out {
            let (file, amount) = (short_name(&file.path), dollars(amount));
            let message = format!(
                "{file}: `leave_out` drops {count} holding(s) with a book value of {amount}, and the others are scaled up in their place."
            );
            findings.warn("assets_left_out", message);
        }
        let importing = Importing {
            holdings: file.path.clone(),
            files: self.flows.clone(),
            groups: groups.into_iter().collect(),
            tolerance: self.tolerance,
            date,
        };
        (findings.fault_count() == faults_before).then_some((held, importing))
    }
}
