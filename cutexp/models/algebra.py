"""Rational expressions in a tidy form, so that a fitted formula is printed short."""

from dataclasses import dataclass

# A product of variables and sums, each to a power. The empty product is 1.
Product = tuple[tuple["str | Sum", float], ...]


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[Product, float], ...] = ()  # each with its coefficient

    @classmethod
    def term(cls, coefficient: float, *factors: tuple[str, float]) -> "Sum":
        return cls(((_merged(factors), float(coefficient)),) if coefficient else ())

    def __add__(self, other: "Sum") -> "Sum":
        terms = dict(self.terms)
        for product, coefficient in other.terms:
            terms[product] = terms.get(product, 0.0) + coefficient
        constant_first = sorted(terms.items(), key=lambda term: bool(term[0]))
        return Sum(tuple(term for term in constant_first if term[1]))

    def __sub__(self, other: "Sum") -> "Sum":
        return self + other.scaled(-1)

    def __mul__(self, other: "Sum") -> "Sum":
        return self._times(other, 1)

    def __truediv__(self, other: "Sum") -> "Sum":
        return self._times(other, -1)

    def scaled(self, factor: float) -> "Sum":
        return Sum(tuple((product, factor * value) for product, value in self.terms if factor))

    def text(self, digits: int) -> str:
        """In the formula language, with numbers to this many significant digits."""
        text = "".join(
            f" {'-' if value < 0 else '+'} {_product_text(product, abs(value), digits)}"
            for product, value in self.terms
        )
        return text.removeprefix(" + ").replace(" - ", "-", text.startswith(" - ")) or "0"

    def _times(self, other: "Sum", power: int) -> "Sum":
        if not self.terms or not other.terms:
            return Sum()
        (own, coefficient), (theirs, factor) = self._as_product(), other._as_product()
        product = _merged((*own, *((base, power * exponent) for base, exponent in theirs)))
        coefficient = coefficient * factor if power > 0 else coefficient / factor
        match product:
            case ((Sum() as only, 1),):
                return only.scaled(coefficient)
        return Sum(((product, coefficient),))

    def _as_product(self) -> tuple[Product, float]:
        """A sum as a factor has 1 as a coefficient, which saves printing a number."""
        if len(self.terms) == 1:
            return self.terms[0]
        lead = next(value for product, value in self.terms if product)
        terms = [(product, value / lead) for product, value in self.terms]
        return ((Sum(tuple(sorted(terms, key=lambda term: not term[0]))), 1),), lead


def _merged(factors: Product) -> Product:
    powers: dict[str | Sum, float] = {}
    for base, exponent in factors:
        powers[base] = powers.get(base, 0) + exponent
    ordered = sorted(powers.items(), key=lambda one: (isinstance(one[0], Sum), repr(one[0])))
    return tuple((base, exponent) for base, exponent in ordered if exponent)


def _product_text(product: Product, coefficient: float, digits: int) -> str:
    def factor(base: "str | Sum", exponent: float) -> str:
        text, power = (
            base if isinstance(base, str) else f"({base.text(digits)})",
            f"{exponent:.{digits}g}",
        )
        return text if power == "1" else f"{text}^{power}"

    number = f"{coefficient:.{digits}g}"
    above = [factor(base, exponent) for base, exponent in product if exponent > 0]
    below = [factor(base, -exponent) for base, exponent in product if exponent < 0]
    return " / ".join([" * ".join(above if above and number == "1" else [number, *above]), *below])
