//! What a user states, as plain data.

mod assumptions;
mod benefit_type;
mod block;
mod contract;
mod fund;
mod likeness;
pub(super) mod lives;
mod moneyness;
mod prescribed;
mod product;
mod rider;
mod term;

pub use assumptions::{Assumptions, DynamicLapse, LapseFormula};
pub use benefit_type::BenefitType;
pub use block::{Block, Cell};
pub use contract::{
    Automatic, Bases, Contract, Details, Holding, Life, NEVER, RiderDetails, Transaction,
    none_before,
};
pub use fund::{Crediting, Fund, FundKind};
pub use moneyness::MoneynessTable;
pub use prescribed::{
    GuaranteeBasis, HybridElections, Prescribed, PrescribedElections, PrescribedLapses,
    PrescribedWithdrawals,
};
pub use product::{ChargeBasis, Product, SurrenderCharges};
pub use rider::{
    Benefit, Bonus, Earnings, FeeBasis, LateFloor, LivingBenefit, PayoutRates, Ratchet, Reduction,
    Rider, Wait, WithdrawalTerms,
};
pub use term::Term;
