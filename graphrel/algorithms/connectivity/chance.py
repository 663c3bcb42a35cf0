"""Probabilities that carry their complements, so that neither is found by subtraction."""

from typing import NamedTuple


class Chance(NamedTuple):
    works: float
    fails: float

    def both(self, other: "Chance") -> "Chance":
        """That this and an independent event work.

        >>> Chance(1.0, 1e-18).both(Chance(1.0, 1e-18))
        Chance(works=1.0, fails=2e-18)
        """
        return Chance(self.works * other.works, self.fails + self.works * other.fails)

    def above(self, other: "Chance") -> float:
        """How much likelier this is to work, taken on the side that has the digits."""
        return other.fails - self.fails if self.fails < 0.5 else self.works - other.works


CERTAIN = Chance(1.0, 0.0)
IMPOSSIBLE = Chance(0.0, 1.0)


class Bounds(NamedTuple):
    low: Chance
    high: Chance

    @staticmethod
    def exactly(chance: Chance) -> "Bounds":
        return Bounds(chance, chance)

    @staticmethod
    def of_masses(works: float, fails: float, unknown: float) -> "Bounds":
        return Bounds(Chance(works, fails + unknown), Chance(works + unknown, fails))

    @property
    def gap(self) -> float:
        return self.high.above(self.low)

    def both(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low.both(other.low), self.high.both(other.high))

    def within(self, other: "Bounds") -> "Bounds":
        """The better of two lower and of two upper bounds on one probability."""
        return Bounds(
            self.low if self.low.above(other.low) > 0 else other.low,
            self.high if self.high.above(other.high) < 0 else other.high,
        )


UNKNOWN = Bounds(IMPOSSIBLE, CERTAIN)
