//! The terms of a bond, a loan or a preferred stock in the holdings file.

use c3_projection::assets::{Bond, BondKind, Call, Repayment};
use c3_projection::credit::Rating;
use libm::pow;

use super::cells::{Holding, LAST_MONTH};
use super::kinds::Kind;
use super::schedules::{CALL_PRICE, Schedule};
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Table};

pub(super) struct BondColumns {
    default_cost: Option<Column>,
    call_date: Optional,
    call_price: Option<Column>,
    make_whole: Option<Column>,
    par_call_date: Option<Column>,
    amortization_months: Option<Column>,
    balloon: Option<Column>,
    interest_only_date: Option<Column>,
    /// The ends of the lockout and of yield maintenance.
    protections: [Option<Column>; 2],
}

impl BondColumns {
    pub(super) fn find(table: &mut Table<'_>) -> Self {
        Self {
            default_cost: table.control("default_cost"),
            call_date: table.optional("call_date"),
            call_price: table.column("call_price"),
            make_whole: table.control("make_whole"),
            par_call_date: table.control("par_call_date"),
            amortization_months: table.control("amortization_months"),
            balloon: table.control("balloon"),
            interest_only_date: table.control("interest_only_date"),
            protections: ["lockout_date", "yield_maintenance_date"].map(|name| table.control(name)),
        }
    }

    fn rating(&self, holding: &Holding<'_>) -> Option<Rating> {
        let (row, column) = (holding.row, holding.common.rating.column);
        if !row.is_blank(self.default_cost) && !row.is_blank(holding.cells.market_value.column) {
            // Nothing is then looked up by it.
            return Some(Rating::EXEMPT);
        }
        if let Some(lowest) = row.text(column).and_then(|text| Rating::lowest_of_class(&text)) {
            row.doubt("have an NAIC class with no letter, and are given its lowest category");
            return Some(lowest);
        }
        if matches!(holding.kind, Kind::CommercialMortgage | Kind::HomeMortgage { .. })
            && row.is_blank(column)
        {
            let why = "a mortgage loan needs it, or else a `default_cost` and a `market_value`, unless it is in `leave_out`";
            row.need(&holding.common.rating, || why.to_owned());
            return None;
        }
        holding.common.rating(row)
    }

    /// The calls that the row itself states.
    fn calls(&self, holding: &Holding<'_>, has_steps: bool) -> Option<Call> {
        let row = holding.row;
        let price = row.number(self.call_price, CALL_PRICE).unwrap_or(100.0) / 100.0;
        let at_par = holding.month(self.par_call_date).map(|from| Call { from, price: 1.0 });
        if row.flag(self.make_whole) == Some(true) {
            return at_par;
        }
        if holding.kind == Kind::Callable && !has_steps && at_par.is_none() {
            row.need(&self.call_date, || "a callable bond needs it".to_owned());
        }
        let dates = self.protections.into_iter().chain([self.call_date.column]);
        let call =
            dates.filter_map(|column| holding.month(column)).max().map(|from| Call { from, price });
        if call.is_some_and(|call| at_par.is_some_and(|at_par| at_par != call)) {
            row.fault(self.par_call_date, "it differs from the other call's date or price; set `make_whole`, or give the steps in `schedules`");
        }
        if call.is_none() && price != 1.0 && !has_steps {
            row.doubt("have a call price but no call date, and so are never called");
        }
        call.or(at_par)
    }

    /// Level payments, if the row has them.
    fn level(&self, holding: &Holding<'_>, bond: &Bond) -> Option<Repayment> {
        let (row, after) = (holding.row, holding.month(self.interest_only_date).unwrap_or(0));
        let count = bond.maturity.saturating_sub(after).div_ceil(bond.period) as f64;
        let months =
            row.whole(self.amortization_months, 0..=LAST_MONTH as u32).filter(|&months| months > 0);
        let by_months = months.map(|months| {
            let (all, rate) = (
                (months as usize).div_ceil(bond.period) as f64,
                bond.coupon * bond.period as f64 / 12.0,
            );
            if all < count {
                row.fault(
                    self.amortization_months,
                    "the loan would be repaid before its `maturity_date`",
                );
            }
            let annuity =
                |count: f64| if rate == 0.0 { count } else { 1.0 - pow(1.0 + rate, -count) };
            bond.par * annuity(all - count) / annuity(all)
        });
        // Extracts fill this with 0 for a bullet, which is all balloon.
        let stated = row.number(self.balloon, Quantity::AMOUNT).filter(|&balloon| balloon != 0.0);
        if stated.is_some_and(|balloon| balloon > bond.par) {
            row.fault(self.balloon, "the balloon is above the `par` outstanding");
        }
        if stated
            .zip(by_months)
            .is_some_and(|(stated, ours)| (stated - ours).abs() > 0.01 * bond.par)
        {
            row.doubt(
                "have a balloon that their `amortization_months` do not give; the balloon is used",
            );
        }
        let in_full = (holding.kind == Kind::Amortizing).then_some(0.0);
        let balloon = stated.or(by_months).or(in_full);
        if balloon.is_none() && after > 0 && count > 0.0 {
            row.fault(self.interest_only_date, "the loan amortizes after this date, and so needs `amortization_months` or `balloon`");
        }
        Some(Repayment::Level { after, balloon: balloon? })
    }

    fn kind(&self, holding: &Holding<'_>, schedule: &Schedule<'_>) -> Option<BondKind> {
        let (row, margin, steps) = (holding.row, &holding.cells.margin, schedule.calls());
        let own = self.calls(holding, !steps.is_empty());
        let kind = match holding.kind {
            Kind::Floating => BondKind::Floating(holding.needed(margin, Quantity::YIELD)?),
            Kind::PassThrough | Kind::HomeMortgage { .. } => BondKind::HomeLoan,
            _ if steps.is_empty() => BondKind::Fixed(Vec::from_iter(own)),
            _ => {
                // A list of holdings shows the next call, which its schedule has too.
                let earlier = own.filter(|call| call.from < steps[0].from);
                BondKind::Fixed(earlier.into_iter().chain(steps).collect())
            }
        };
        if holding.kind != Kind::Floating && holding.has(margin.column) {
            row.doubt("have a margin, but are not `floating`; it is not used");
        }
        if !matches!(kind, BondKind::Fixed(_)) {
            schedule.refuse();
            if own.is_some() {
                row.fault(
                    self.call_date.column,
                    "only a fixed-rate bond or a commercial loan can be callable",
                );
            }
            let amortizing = [self.amortization_months, self.balloon, self.interest_only_date];
            if let Some(column) = amortizing.into_iter().find(|&column| holding.has(column)) {
                row.fault(
                    column,
                    "a floater or a home loan cannot have this; import its cash flows",
                );
            }
        }
        Some(kind)
    }

    pub(super) fn bond(&self, holding: &Holding<'_>, schedule: &Schedule<'_>) -> Option<Bond> {
        let Holding { row, common, cells, .. } = *holding;
        let (rating, kind) = (self.rating(holding), self.kind(holding, schedule));
        let par = holding.needed(&common.par, Quantity::between(0.01, 1e15));
        let coupon = holding.needed(&cells.coupon, Quantity::INTEREST);
        let maturity =
            if holding.kind == Kind::Preferred && row.is_blank(cells.maturity_date.column) {
                Some(LAST_MONTH)
            } else {
                holding.need(&cells.maturity_date);
                holding.maturity()
            };
        let amortizes = holding.has(self.amortization_months) || holding.has(self.balloon);
        let period = match holding.kind {
            Kind::PassThrough | Kind::HomeMortgage { .. } => holding.period(12, false),
            Kind::CommercialMortgage | Kind::Cmbs if amortizes => holding.period(12, true),
            Kind::Floating | Kind::Preferred => holding.period(4, true),
            _ => holding.period(2, true),
        };
        let mut bond = Bond {
            default_cost: row.rate(self.default_cost, Quantity::GROWTH),
            kind: kind?,
            repayment: Repayment::Stated(Vec::new()),
            rating: rating?,
            par: par?,
            coupon: coupon?,
            period: period?,
            maturity: maturity?,
            book_price: 1.0,
            market_price: None,
        };
        let price = |column, value: f64| {
            let price = value / bond.par;
            if !price.is_nan() && !(0.01..=3.0).contains(&price) {
                row.fault(column, format!("this is an impossible price of {:.4} for each 100 of par; give the value of the whole holding", 100.0 * price));
            }
            price
        };
        let (book, market) = holding.clean_values(bond.par * bond.accrued(0));
        (bond.book_price, bond.market_price) = (
            price(common.book_value, book),
            market.map(|value| price(cells.market_value.column, value)),
        );

        let sinking = schedule.repayments(&bond);
        bond.repayment = match (&bond.kind, self.level(holding, &bond)) {
            (BondKind::HomeLoan, _) => Repayment::Level { after: 0, balloon: 0.0 },
            (BondKind::Fixed(_), Some(level)) => {
                if !sinking.is_empty() {
                    row.fault(
                        common.id,
                        "it has level payments, and also `principal` in `schedules`",
                    );
                }
                level
            }
            _ => Repayment::Stated(sinking),
        };
        if holding.kind == Kind::SinkingFund && !schedule.has_principal() {
            row.fault(common.kind, "a sinking fund needs its `principal` in the file `schedules`");
        }
        Some(bond)
    }
}
