//! The kinds of holding, and the columns that a projection and `c3 rbc` both read.

use c3_projection::assets::Payoff;
use c3_projection::credit::Rating;

use super::rating_named;
use crate::findings::Findings;
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Row, Table, TableFile, normalized};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bond,
    Callable,
    SinkingFund,
    Amortizing,
    Floating,
    Preferred,
    PassThrough,
    Cmbs,
    CommercialMortgage,
    HomeMortgage {
        is_insured: bool,
    },
    Stock {
        is_public: bool,
    },
    RealEstate {
        is_schedule_ba: bool,
        is_home_office: bool,
    },
    OtherInvested,
    PolicyLoan,
    Derivative(Payoff),
    /// Only imported cash flows can project these, which differ in their name alone.
    Structured(&'static str),
    Cash,
}

/// The first name of each is the one that results have.
pub(super) const KINDS: [(&str, Kind); 29] = [
    ("bond", Kind::Bond),
    ("bullet", Kind::Bond),
    ("callable", Kind::Callable),
    ("sinking_fund", Kind::SinkingFund),
    ("amortizing", Kind::Amortizing),
    ("amortising", Kind::Amortizing),
    ("floating", Kind::Floating),
    ("preferred_stock", Kind::Preferred),
    ("pass_through", Kind::PassThrough),
    ("rmbs", Kind::PassThrough),
    ("cmbs", Kind::Cmbs),
    ("commercial_mortgage", Kind::CommercialMortgage),
    ("residential_mortgage", Kind::HomeMortgage { is_insured: false }),
    ("insured_mortgage", Kind::HomeMortgage { is_insured: true }),
    ("common_stock", Kind::Stock { is_public: true }),
    ("private_stock", Kind::Stock { is_public: false }),
    ("real_estate", Kind::RealEstate { is_schedule_ba: false, is_home_office: false }),
    ("home_office", Kind::RealEstate { is_schedule_ba: false, is_home_office: true }),
    ("other_real_estate", Kind::RealEstate { is_schedule_ba: true, is_home_office: false }),
    ("other_invested", Kind::OtherInvested),
    ("policy_loan", Kind::PolicyLoan),
    ("swap", Kind::Derivative(Payoff::Swap)),
    ("cap", Kind::Derivative(Payoff::Cap)),
    ("floor", Kind::Derivative(Payoff::Floor)),
    ("abs", Kind::Structured("abs")),
    ("clo", Kind::Structured("clo")),
    ("cmo", Kind::Structured("cmo")),
    ("imported", Kind::Structured("imported")),
    ("cash", Kind::Cash),
];

impl Kind {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = normalized(name);
        KINDS.iter().find(|(known, _)| *known == name).map(|&(_, kind)| kind)
    }

    pub(super) fn name(self) -> &'static str {
        KINDS.iter().find(|(_, kind)| *kind == self).map_or("", |&(name, _)| name)
    }

    /// Whether it earns a total return, and has no par value.
    pub(super) fn is_equity(self) -> bool {
        matches!(self, Self::Stock { .. } | Self::RealEstate { .. } | Self::OtherInvested)
    }

    pub(super) fn can_be_sold(self) -> bool {
        !matches!(self, Self::PolicyLoan | Self::Derivative(_))
    }
}

/// The columns that only a projection reads, and those that only `c3 rbc` does, besides `loss_1` and on.
const FOR_ONE_USE: &str = "portfolio market_value coupon payments_a_year maturity_date call_date call_price \
    margin issuer agency intrinsic_price beta category debt_service_cover loan_to_value overdue";
/// More of them. A file of the first release may have names like these, which must not be taken for slips.
const ADDED: &str = "flows_id sale_order for_sale accrued_interest default_cost make_whole par_call_date \
    amortization_months balloon interest_only_date lockout_date yield_maintenance_date index return \
    repayment_rate reference_years current_rate";

/// The columns that every use of the file reads.
pub(crate) struct Common {
    pub(crate) id: Option<Column>,
    pub(crate) kind: Option<Column>,
    pub(crate) book_value: Option<Column>,
    pub(crate) rating: Optional,
    pub(crate) par: Optional,
}

impl Common {
    pub(crate) fn open<'a>(file: &TableFile, findings: &'a Findings) -> Option<(Table<'a>, Self)> {
        let mut table =
            file.open(&["asset_id", "kind", "book_value"], findings)?.without_totals("kind");
        let losses: Vec<String> =
            table.unused().filter(|name| name.starts_with("loss_")).map(String::from).collect();
        ADDED.split(' ').for_each(|name| _ = table.control(name));
        FOR_ONE_USE
            .split(' ')
            .chain(losses.iter().map(String::as_str))
            .for_each(|name| _ = table.column(name));
        let [rating, par] = ["rating", "par"].map(|name| table.optional(name));
        let [id, kind, book_value] =
            ["asset_id", "kind", "book_value"].map(|name| table.required(name));
        table.report_unused();
        Some((table, Self { id, kind, book_value, rating, par }))
    }

    /// A row's name, kind and book value.
    pub(crate) fn read(&self, row: &Row<'_>) -> (String, Option<Kind>, f64) {
        let Self { id, kind, book_value, .. } = *self;
        let kind = row.needed(kind, row.choice(kind, &KINDS));
        let quantity = Self::quantity(kind);
        (
            row.needed(id, row.text(id)).unwrap_or_default().into_owned(),
            kind,
            row.needed(book_value, row.number(book_value, quantity)).unwrap_or(f64::NAN),
        )
    }

    /// What a value of this kind of holding can be.
    pub(super) fn quantity(kind: Option<Kind>) -> Quantity {
        match kind {
            Some(Kind::Derivative(_)) => Quantity::SIGNED_AMOUNT,
            _ => Quantity::AMOUNT,
        }
    }

    pub(crate) fn rating(&self, row: &Row<'_>) -> Option<Rating> {
        row.need(&self.rating, || "a bond cannot be unrated".to_owned());
        rating_named(&row.text(self.rating.column)?)
            .map_err(|cause| row.fault(self.rating.column, cause))
            .ok()
    }
}
