//! A made-up block of contracts for a valuation file's products.

use c3_projection::va::{Benefit, Block, Product, Ratchet, Rider, Wait};
use c3_report::Csv;
use jiff::ToSpan;
use jiff::civil::Date;
use libm::{exp, pow};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// An in-force file of `count` contracts. Each has its own random stream, so a larger block
/// begins with the smaller one.
pub(crate) fn inforce_csv(block: &Block, date: Date, count: u32, seed: u64) -> String {
    let person = ["contract_id", "product", "sex", "issue_date", "issue_age", "premium"];
    let funds = block.funds.iter().map(|fund| format!("fund_{}", fund.name));
    let riders = [
        "death_base",
        "death_rollup_base",
        "living_base",
        "living_rollup_base",
        "withdrawal_balance",
        "withdrawal_start_age",
    ];
    let names = person.map(String::from).into_iter().chain(funds).chain(riders.map(String::from));
    let needs_date = |product: &Product| {
        product.matures() && product.maturity_age.is_none()
            || matches!(
                product.benefit(),
                Some(Benefit::Accumulation { term: Wait::Maturity, renews: true })
            )
    };
    let has_dates = block.products.iter().any(needs_date);
    let mut csv = Csv::with_header(names.chain(has_dates.then(|| "maturity_date".to_owned())));
    for number in 1..=count {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(number.into());
        let product = &block.products[rng.random_range(0..block.products.len() as u32) as usize];
        let history = History::new(&mut rng, product);

        let issued = date.saturating_sub(history.months.months()).first_of_month();
        let issued = issued.saturating_add(rng.random_range(0..28).days()).min(date);
        csv.text(&format!("VA{number:07}")).text(&product.name);
        csv.text(if rng.random_bool(0.5) { "M" } else { "F" }).text(&issued.to_string());
        csv.number(history.issue_age).number(history.premium);
        csv.numbers(spread(&mut rng, history.account, block.funds.len()));
        let [death_base, death_rollup] = history.bases(product.death_benefit.as_ref());
        let [living_base, living_rollup] =
            history.bases(product.living_benefit.as_ref().map(|l| &l.rider));
        // An immediate annuity's guarantee is a yearly income.
        let living_base =
            living_base.map(|base| if product.is_payout() { 0.05 * base } else { base });
        let guarantee = living_base.unwrap_or(0.0).max(living_rollup.unwrap_or(0.0));
        let [balance, start_age] = history.withdrawals(&mut rng, product, guarantee);
        for cell in [death_base, death_rollup, living_base, living_rollup, balance, start_age] {
            match cell {
                Some(value) => csv.number(cents(value)),
                None => csv.blank(),
            };
        }
        if has_dates {
            csv.text(&if needs_date(product) {
                issued.saturating_add(20.years()).to_string()
            } else {
                String::new()
            });
        }
        csv.end_row();
    }
    csv.finish()
}

fn cents(amount: f64) -> f64 {
    (amount * 100.0).round() / 100.0
}

fn normal(rng: &mut ChaCha8Rng, mean: f64, deviation: f64) -> f64 {
    mean + deviation * rng.sample::<f64, _>(StandardNormal)
}

/// An account spread over one to four of the funds.
fn spread(rng: &mut ChaCha8Rng, account: f64, funds: usize) -> Vec<f64> {
    let mut weights = vec![0.0; funds];
    for _ in 0..rng.random_range(1..=4) {
        weights[rng.random_range(0..funds as u32) as usize] += rng.random_range(0.2..1.0);
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| cents(account * weight / total)).collect()
}

/// How one contract came to be where it is.
struct History {
    months: i32,
    issue_age: u32,
    premium: f64,
    account: f64,
    highest_anniversary: f64,
}

impl History {
    fn new(rng: &mut ChaCha8Rng, product: &Product) -> Self {
        let maturity_age = product.maturity_age.unwrap_or(100);
        let issue_age =
            (normal(rng, 60.0, 7.0).round().clamp(40.0, 80.0) as u32).min(maturity_age - 1);
        let term = match product.benefit() {
            Some(&Benefit::Accumulation { term: Wait::Years(years), .. }) => years,
            _ => 15,
        };
        let months = rng.random_range(0..12 * term.min(15).min(maturity_age - issue_age)) as i32;
        let premium = (exp(normal(rng, 11.4, 0.7)) / 100.0).round().clamp(50.0, 20_000.0) * 100.0;
        let (mut account, mut highest_anniversary) = (premium, premium);
        for _ in 0..months / 12 {
            account *= exp(normal(rng, 0.02, 0.11));
            highest_anniversary = highest_anniversary.max(account);
        }
        account *= exp(normal(rng, 0.0, 0.11 * (f64::from(months % 12) / 12.0).sqrt()));
        Self { months, issue_age, premium, account, highest_anniversary }
    }

    fn years(&self) -> u32 {
        self.months as u32 / 12
    }

    /// A rider's base, and its roll-up base if it has a roll-up.
    fn bases(&self, rider: Option<&Rider>) -> [Option<f64>; 2] {
        let Some(rider) = rider else { return [None; 2] };
        let growing =
            rider.growth_stops_at_age.map_or(u32::MAX, |age| age.saturating_sub(self.issue_age));
        let (rollup, growing) = (
            rider.rollup.steps.at(self.issue_age),
            growing.min(rider.rollup_years.unwrap_or(u32::MAX)),
        );
        let rolled_up = self.premium
            * pow(1.0 + rollup, self.years().min(growing).into())
                .min(rider.rollup_cap.unwrap_or(f64::MAX));
        let base =
            if rider.ratchet != Ratchet::Never { self.highest_anniversary } else { self.premium };
        [Some(base), (rollup > 0.0).then_some(rolled_up)]
    }

    /// A withdrawal benefit's balance, and the age at which its withdrawals start or started.
    fn withdrawals(
        &self,
        rng: &mut ChaCha8Rng,
        product: &Product,
        guarantee: f64,
    ) -> [Option<f64>; 2] {
        let Some(Benefit::Withdrawal(terms)) = product.benefit() else {
            return [None; 2];
        };
        let (lifetime, rates) = (terms.lifetime, &terms.rates.steps);
        let wanted = (self.issue_age + rng.random_range(1..=12)).max(rng.random_range(60..=70));
        let start_age = (wanted..=100).find(|&age| rates.at(age) > 0.0).unwrap_or(wanted);
        let years_paid = f64::from((self.issue_age + self.years()).saturating_sub(start_age));
        let balance = guarantee * (1.0 - rates.at(start_age) * years_paid).max(0.05);
        [(!lifetime).then_some(balance), Some(start_age.into())]
    }
}
