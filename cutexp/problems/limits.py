"""A constraint's links, as the search, the solver and the card read them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limit:
    """One link of a constraint: `quantity <= bound`, `>=` for a floor, or `==`."""

    name: str
    quantity: str
    bound: str
    is_floor: bool
    is_equality: bool = False
    least_size: float = 0.0  # an equality's miss is a share of its bound, or of this if larger

    @property
    def sign(self) -> str:
        return "==" if self.is_equality else ">=" if self.is_floor else "<="

    def __str__(self) -> str:
        return f"{self.quantity} {self.sign} {self.bound}"
