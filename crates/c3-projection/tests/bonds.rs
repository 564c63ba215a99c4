//! Bonds against QuantLib 1.44. `benches/peers/quantlib_bonds.py` prints the recorded figures.

use c3_projection::Engine;
use c3_projection::assets::{
    self, Asset, Bond, BondKind, CallModel, Holdings, Prepayment, Repayment, Schedule, Strategy,
    Yields,
};
use c3_projection::credit::{Credit, Rating};
use c3_scenarios::Tenor;

/// Months, months between payments, coupon, whether it amortizes, and clean price.
type Terms = (usize, usize, f64, bool, f64);

/// For each 100 of par: the bond-equivalent yield; the book value with accrued interest after three
/// years; and the value at a continuous 1.2% over par yields of 3% + 0.05% a year.
const QUANTLIB: [(Terms, [f64; 3]); 4] = [
    ((120, 6, 0.05, false, 96.5), [0.05458817965594552, 97.36012586630564, 102.27731880488446]),
    ((87, 6, 0.065, false, 108.25), [0.051216946430132096, 106.81942907365028, 113.38488673099326]),
    ((218, 12, 0.03, false, 81.0), [0.04508979092593429, 85.67796626536523, 76.8868979275718]),
    ((180, 3, 0.055, true, 102.0), [0.052315237025990294, 87.3886370887389, 105.39890029314722]),
];

#[test]
fn yields_book_values_and_prices_are_quantlibs() {
    let curve = [Yields::of_curves(vec![Tenor::ALL.map(|tenor| 0.03 + 0.0005 * tenor.years())])];
    let mut credit = Credit::default();
    credit.current_spreads.set(Rating::EXEMPT, 0.012);
    let strategy = Strategy {
        purchases: Vec::new(),
        sells: true,
        borrowing_spread: 0.0,
        expense: 0.0,
        credit,
        calls: CallModel { volatility: 0.0, reversion: 0.0 },
        purchases_sale_order: 1,
    };
    let prepayment = Prepayment { base: 0.0, slope: 0.0, least: 0.0, most: 0.0, spread: 0.0 };
    for ((maturity, period, coupon, amortizes, price), expected) in QUANTLIB {
        let level = Repayment::Level { after: 0, balloon: 0.0 };
        let bond = Bond {
            kind: BondKind::Fixed(Vec::new()),
            repayment: if amortizes { level } else { Repayment::Stated(Vec::new()) },
            rating: Rating::EXEMPT,
            default_cost: None,
            par: 100.0,
            coupon,
            period,
            maturity,
            book_price: price / 100.0,
            market_price: None,
        };
        let rate = Schedule::bond_equivalent(Schedule::new(&bond).yield_in(1));
        let terms = assets::Terms::Bond(bond);
        let held = [Asset { id: String::new(), kind: "bond", sale_order: Some(1), terms }];
        let holdings = Holdings::new((&held, 0.0), &strategy, prepayment, curve[0].clone());
        let months = &holdings.run_off(&curve, 36, Engine::default())[0][0];
        for (found, expected) in [rate, months[36].book, months[0].market].into_iter().zip(expected)
        {
            assert!(
                (found / expected - 1.0).abs() < 1e-10,
                "{maturity} months: {found} is not {expected}"
            );
        }
    }
}
