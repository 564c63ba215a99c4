//! General account assets: the holdings file, and how the account is managed.

mod bonds;
mod cells;
mod flows;
mod holdings;
mod kinds;
mod others;
mod schedules;

use std::collections::BTreeSet;

use c3_projection::assets::{CallModel, Prepayment, Purchase, Strategy};
use c3_projection::credit::{Credit, Rating, RatingTable};
use c3_statutory::Backing;
use jiff::civil::Date;

pub(crate) use flows::Importing;
pub(crate) use holdings::Held;
use holdings::HoldingKeys;
pub(crate) use kinds::{Common, Kind};

use crate::findings::{quoted, tidy};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::table::TableFile;

pub(crate) const KEYS: Spec = keys! {
    # "Assets", "These keys name the holdings, and say how the [account](assets.md) is managed.";
    ..: TableFile::KEYS => Inforce;
    "with_accrued_interest": List(&Words(&[("book_value", 0_usize), ("market_value", 1)])), Else("neither"), "The columns whose values include accrued interest" => Inforce;
    "schedules": TableFile::PATH_OR_KEYS, Else("none"), "The [sinking funds and stepped calls](assets.md#bonds)" => Inforce;
    "cash_flows": List(&TableFile::PATH_OR_KEYS), Else("none"), "The files of [imported cash flows](assets.md#imported-cash-flows)" => Inforce;
    "cash_flow_tolerance": Number(Q::AMOUNT), Is(2.0), "The dollars by which a month of those may fail to roll forward" => Inforce;
    "leave_out": List(&Text), Else("none"), "The kinds and the `asset_id`s that are not to be projected" => Inforce;
    "returns": Named(&Either(&[Number(Q::YIELD), Text])), Else("the columns `index` and `return`"), "A yearly total return or an index for each kind of equity, as in `{ common_stock = \"us\" }`" => Inforce;
    "sale_order": Named(&Whole(1, holdings::SALE_ORDERS)), Else("1 for all"), "The order in which kinds, and `purchases`, are sold";
    "not_for_sale": List(&Words(&kinds::KINDS)), Else("policy loans and derivatives"), "Further kinds that are never sold";
    "call_volatility": Number(Q::rate(0.0, 0.04)), Is(0.01), "The yearly standard deviation of the short rate, for [the value of a call](assets.md#the-value-of-a-call)";
    "call_reversion": Number(Q::between(0.0, 0.2)), Is(0.03), "The speed of its mean reversion";
    "reinvestment": List(&keys! {
        "share": Number(Q::SHARE), Is(1.0), "This purchase's share of the cash. The shares add up to 1";
        "rating": Text, Required, "Its rating, as in the holdings file";
        "years": Whole(1, limits::YEARS), Required, "Its term";
        "spread": Number(Q::YIELD), Else("the rating's"), "Its spread over Treasuries";
    }), Required, "What spare cash buys. With `[]`, cash earns the 3-month yield";
    "shortfall": Words(&[("sell", true), ("borrow", false)]), First, "How a shortfall is met. An account with nothing left to sell borrows";
    "borrowing_spread": Number(Q::YIELD), Is(0.01), "The cost of a loan over the one-year yield";
    "investment_expense": Number(Q::FEE), Is(0.0), "The yearly expense, on book value";
    "prepayment": keys! {
        "base": Number(Q::rate(0.0, 0.99)), Is(0.06), "The rate where there is no incentive to refinance";
        "slope": Number(Q::between(0.0, 1000.0)), Is(15.0), "Its rise with the incentive";
        "spread": Number(Q::YIELD), Is(0.012), "What a new mortgage pays over the 10-year yield";
        "least": Number(Q::rate(0.0, 0.99)), Is(0.04), "The lowest rate";
        "most": Number(Q::rate(0.0, 0.99)), Is(0.6), "The highest rate";
    }, Else("illustrative"), "A home loan's yearly prepayment rate: `base` + `slope` x (coupon - 10-year yield - `spread`)";
    "default_costs current_spreads long_term_spreads": Named(&Number(Q::GROWTH)), Else("VM-20's"), "Your own yearly rates by rating, as in `{ BBB = 0.003 }`";
};

pub(crate) const BACKING: Spec = keys! {
    # "The general account", "With these keys, [real assets](assets.md#variable-annuities) back the variable annuities, in place of `earned_spread`.";
    ..: KEYS;
    "direct_iteration": Flag, No, "For VM-21, whether to solve in each scenario for the starting assets that just suffice";
    "test_a_and_aa": Flag, Yes, "Whether to repeat VM-21 with purchases half A and half AA, and keep the higher reserve";
    "floor_borrowing": Flag, Yes, "For VM-21, whether a loan costs at least the gross yield of that month's `reinvestment` (section 4.D.4.c). Switch it off only if the loan's term and rating justify a lower cost";
};

pub(crate) fn rating_named(name: &str) -> Result<Rating, String> {
    Rating::named(name).ok_or_else(|| format!("{} is not a rating; write it as the NAIC (2.B), Moody's (Baa2) or S&P (BBB) does, or `exempt`", quoted(name)))
}

pub(crate) fn read_rating(item: &Item<'_>) -> Option<Rating> {
    rating_named(item.text()?).map_err(|cause| item.fault(cause)).ok()
}

fn replace_ratings(section: &Section<'_>, key: &'static str, table: &mut RatingTable) {
    let mut given = BTreeSet::new();
    for (name, item) in section.section(key).entries() {
        match rating_named(name) {
            Ok(rating) if given.insert(rating) => table.set(rating, item.number()),
            Ok(_) => item.fault("this rating is given twice, in two spellings"),
            Err(cause) => item.fault(cause),
        }
    }
}

/// `[assets]`.
pub(crate) struct AssetKeys<'a> {
    pub(crate) holdings: HoldingKeys<'a>,
    pub(crate) strategy: Strategy,
    pub(crate) prepayment: Prepayment,
}

impl<'a> AssetKeys<'a> {
    pub(crate) fn read(section: &Section<'a>) -> Self {
        let holdings = HoldingKeys::read(section);
        let mut credit = Credit::default();
        replace_ratings(section, "default_costs", &mut credit.default_costs);
        replace_ratings(section, "current_spreads", &mut credit.current_spreads);
        replace_ratings(section, "long_term_spreads", &mut credit.long_term_spreads);
        let purchase = |item: &Item<'_>| {
            let keys = item.section();
            Purchase {
                share: keys.number("share"),
                rating: keys
                    .get("rating")
                    .and_then(|item| read_rating(&item))
                    .unwrap_or(Rating::EXEMPT),
                months: 12 * keys.whole("years") as usize,
                spread: keys.optional("spread"),
                spread_multiple: 1.0,
            }
        };
        let mut purchases: Vec<Purchase> =
            section.list("reinvestment").iter().map(purchase).collect();
        let total: f64 = purchases.iter().map(|purchase| purchase.share).sum();
        if !purchases.is_empty() && (total - 1.0).abs() > 1e-6 {
            section.fault(format!("the shares of `reinvestment` add up to {}, not 1", tidy(total)));
        }
        // Within that tolerance, so that every dollar is invested.
        purchases.iter_mut().for_each(|purchase| purchase.share /= total);

        let keys = section.section("prepayment");
        let [base, slope, least, most, spread] =
            ["base", "slope", "least", "most", "spread"].map(|key| keys.number(key));
        if least > most {
            keys.fault("`least` is above `most`");
        }
        let prepayment = Prepayment { base, slope, least, most, spread };
        let strategy = Strategy {
            purchases,
            sells: section.choice("shortfall"),
            borrowing_spread: section.number("borrowing_spread"),
            expense: section.number("investment_expense"),
            credit,
            calls: CallModel {
                volatility: section.number("call_volatility"),
                reversion: section.number("call_reversion"),
            },
            purchases_sale_order: holdings.purchases_sale_order,
        };
        Self { holdings, strategy, prepayment }
    }
}

/// `[general_account]`, for variable annuities.
pub(crate) fn read_backing(
    section: &Section<'_>,
    date: Option<Date>,
) -> Option<(Backing, Importing)> {
    let [direct_iteration, tests_a_and_aa, floors_borrowing] =
        ["direct_iteration", "test_a_and_aa", "floor_borrowing"].map(|key| section.flag(key));
    let AssetKeys { holdings, strategy, prepayment } = AssetKeys::read(section);
    let (held, importing) = holdings.holdings(date?, section.findings())?;
    let (mut assets, mut cash) = (Vec::new(), 0.0);
    held.into_iter().for_each(|held| held.add_to(&mut assets, &mut cash));
    let backing = Backing {
        assets,
        cash,
        strategy,
        prepayment,
        direct_iteration,
        tests_a_and_aa,
        floors_borrowing,
        shows_activity: true,
    };
    Some((backing, importing))
}
