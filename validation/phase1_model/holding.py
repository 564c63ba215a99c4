"""What the account needs to know of any asset."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from .curves import Scenario


@dataclass(frozen=True)
class Receipts:
    cash: float = 0.0
    gains: float = 0.0  # realized, and bound for the interest maintenance reserve
    not_in_yield: float = 0.0  # income that the portfolio's yield leaves out


class Holding(ABC):
    """An asset in one scenario, before scaling and sales."""

    book: float
    notional = 0.0  # only a derivative has one
    opening_income: float  # a month's, at the book yield and after defaults

    def is_held(self, month: int) -> bool:
        """After that month's payments."""
        return self.book != 0

    @abstractmethod
    def step(self, month: int, scenario: Scenario) -> Receipts: ...

    @abstractmethod
    def market_value(self, month: int, scenario: Scenario) -> float: ...

    @abstractmethod
    def term(self, month: int) -> float:
        """The months over which a gain is deferred."""
