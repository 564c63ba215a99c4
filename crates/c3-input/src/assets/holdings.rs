//! The holdings file: one row an asset.

use c3_projection::assets::{Asset, AssetKind, Call};
use c3_projection::credit::Rating;
use jiff::civil::Date;

use super::rating_named;
use crate::findings::Findings;
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Row, Table, TableFile};
use crate::{limits, month_of};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bond,
    Amortizing,
    Floating,
    Mortgage,
    Cash,
    /// These are for `c3 rbc` alone.
    Stock {
        is_public: bool,
    },
    CommercialMortgage,
    HomeMortgage {
        is_insured: bool,
    },
    RealEstate {
        is_schedule_ba: bool,
        is_home_office: bool,
    },
}

const KINDS: [(&str, Kind); 18] = [
    ("bond", Kind::Bond),
    ("bullet", Kind::Bond),
    ("callable", Kind::Bond),
    ("amortising", Kind::Amortizing),
    ("amortizing", Kind::Amortizing),
    ("floating", Kind::Floating),
    ("pass_through", Kind::Mortgage),
    ("rmbs", Kind::Mortgage),
    ("cmbs", Kind::Mortgage),
    ("cash", Kind::Cash),
    ("common_stock", Kind::Stock { is_public: true }),
    ("private_stock", Kind::Stock { is_public: false }),
    ("commercial_mortgage", Kind::CommercialMortgage),
    ("residential_mortgage", Kind::HomeMortgage { is_insured: false }),
    ("insured_mortgage", Kind::HomeMortgage { is_insured: true }),
    ("real_estate", Kind::RealEstate { is_schedule_ba: false, is_home_office: false }),
    ("home_office", Kind::RealEstate { is_schedule_ba: false, is_home_office: true }),
    ("other_real_estate", Kind::RealEstate { is_schedule_ba: true, is_home_office: false }),
];

/// The columns that only a projection reads, and those that only `c3 rbc` does, besides `loss_1` and on.
const FOR_ONE_USE: [&str; 16] = [
    "portfolio",
    "market_value",
    "coupon",
    "payments_a_year",
    "maturity_date",
    "call_date",
    "call_price",
    "margin",
    "issuer",
    "agency",
    "intrinsic_price",
    "beta",
    "category",
    "debt_service_cover",
    "loan_to_value",
    "overdue",
];

/// One row.
pub(crate) struct Held {
    pub(crate) portfolio: Option<String>,
    /// None for cash.
    pub(crate) asset: Option<Asset>,
    pub(crate) book_value: f64,
    pub(crate) line: u64,
}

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
        FOR_ONE_USE
            .into_iter()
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
        (
            row.needed(id, row.text(id)).unwrap_or_default().into_owned(),
            row.needed(kind, row.choice(kind, &KINDS)),
            row.needed(book_value, row.number(book_value, Quantity::AMOUNT)).unwrap_or(f64::NAN),
        )
    }

    pub(crate) fn rating(&self, row: &Row<'_>) -> Option<Rating> {
        row.need(&self.rating, || "a bond cannot be unrated".to_owned());
        rating_named(&row.text(self.rating.column)?)
            .map_err(|cause| row.fault(self.rating.column, cause))
            .ok()
    }
}

struct Columns {
    common: Common,
    portfolio: Option<Column>,
    market_value: Option<Column>,
    coupon: Optional,
    payments_a_year: Option<Column>,
    maturity_date: Optional,
    call_date: Optional,
    call_price: Option<Column>,
    margin: Optional,
}

pub(crate) fn read_holdings(
    file: &TableFile,
    date: Date,
    findings: &Findings,
) -> Option<Vec<Held>> {
    let faults_before = findings.fault_count();
    let (mut table, common) = Common::open(file, findings)?;
    let columns = Columns {
        portfolio: table.column("portfolio"),
        market_value: table.column("market_value"),
        coupon: table.optional("coupon"),
        payments_a_year: table.column("payments_a_year"),
        maturity_date: table.optional("maturity_date"),
        call_date: table.optional("call_date"),
        call_price: table.column("call_price"),
        margin: table.optional("margin"),
        common,
    };
    let (mut held, mut ids) = (Vec::new(), Vec::new());
    while let Some(row) = table.next_row() {
        let (id, kind, book_value) = columns.common.read(&row);
        ids.push((id, row.line()));
        let asset = match kind {
            None => None,
            Some(Kind::Cash) => {
                if row.number(columns.coupon.column, Quantity::ANY).is_some_and(|rate| rate != 0.0)
                {
                    row.doubt("are cash with a coupon; it is not used");
                }
                None
            }
            Some(kind @ (Kind::Bond | Kind::Amortizing | Kind::Floating | Kind::Mortgage)) => {
                columns.asset(&row, kind, book_value, date)
            }
            Some(_) => {
                row.doubt("are stock, mortgage loans or real estate, which are not projected");
                continue;
            }
        };
        held.push(Held {
            portfolio: row.text(columns.portfolio).map(String::from),
            asset,
            book_value,
            line: row.line(),
        });
    }
    table.report_duplicates("asset_id", &ids, |(id, _)| id, |at| ids[at].1);
    table.finish();
    (findings.fault_count() == faults_before).then_some(held)
}

impl Columns {
    fn asset(&self, row: &Row<'_>, kind: Kind, book_value: f64, date: Date) -> Option<Asset> {
        let needed = |optional: &Optional, quantity| {
            row.need(optional, || "this kind of asset needs it".to_owned());
            row.rate(optional.column, quantity)
        };
        let (rating, par, coupon) = (
            self.common.rating(row),
            needed(&self.common.par, Quantity::between(0.01, 1e15)),
            needed(&self.coupon, Quantity::INTEREST),
        );
        let months_to =
            |column| row.date(column).map(|day| (day, month_of(day).since(month_of(date))));
        row.need(&self.maturity_date, || "this kind of asset needs it".to_owned());
        let maturity = months_to(self.maturity_date.column).filter(|&(day, months)| {
            if months < 1 {
                row.fault(
                    self.maturity_date.column,
                    format!(
                        "the bond has matured: {day} is not after the month of the valuation date"
                    ),
                );
            } else if months > 12 * limits::YEARS as i32 {
                row.fault(
                    self.maturity_date.column,
                    format!("{day} is more than {} years away", limits::YEARS),
                );
            }
            (1..=12 * limits::YEARS as i32).contains(&months)
        });
        let price = |column, value: f64| {
            let price = value / par?;
            if !price.is_nan() && !(0.01..=3.0).contains(&price) {
                row.fault(column, format!("this is an impossible price of {:.4} for each 100 of par; give the value of the whole holding", 100.0 * price));
            }
            Some(price)
        };
        let (book_price, market_price) = (
            price(self.common.book_value, book_value),
            row.number(self.market_value, Quantity::AMOUNT)
                .and_then(|value| price(self.market_value, value)),
        );
        let usual = if kind == Kind::Mortgage {
            12
        } else if kind == Kind::Floating {
            4
        } else {
            2
        };
        let per_year = row.whole(self.payments_a_year, 1..=12).unwrap_or(usual);
        if !12_u32.is_multiple_of(per_year) || kind == Kind::Mortgage && per_year != 12 {
            row.fault(
                self.payments_a_year,
                "payments must be 1, 2, 3, 4, 6 or 12 a year, and 12 for a pass-through",
            );
        }

        if row.text(self.common.kind).is_some_and(|kind| kind.eq_ignore_ascii_case("callable")) {
            row.need(&self.call_date, || "a callable bond needs it".to_owned());
        }
        let call_price =
            row.number(self.call_price, Quantity::between(50.0, 200.0)).unwrap_or(100.0) / 100.0;
        let call = months_to(self.call_date.column)
            .map(|(_, months)| Call { from: months.max(0) as usize, price: call_price });
        if call.is_some() && kind != Kind::Bond {
            row.fault(self.call_date.column, "only a fixed-rate bullet bond can be callable");
        }
        if call.is_none() && call_price != 1.0 {
            row.doubt("have a call price but no call date, and so are never called");
        }
        if kind != Kind::Floating
            && row.number(self.margin.column, Quantity::ANY).is_some_and(|margin| margin != 0.0)
        {
            row.doubt("have a margin, but are not `floating`; it is not used");
        }
        let kind = match kind {
            Kind::Amortizing => AssetKind::Amortizing,
            Kind::Floating => AssetKind::Floating(needed(&self.margin, Quantity::YIELD)?),
            Kind::Mortgage => AssetKind::Mortgage,
            _ => AssetKind::Bullet(call),
        };
        Some(Asset {
            kind,
            rating: rating?,
            par: par?,
            coupon: coupon?,
            period: 12 / per_year as usize,
            maturity: maturity?.1 as usize,
            book_price: book_price?,
            market_price,
        })
    }
}
