"""Removable singularities, such as the 0/0 of the rate u/(1 - exp(-u)), taken out.

A factor that vanishes with u is written as u times a smooth function, exp(u) - 1 = u exprel(u),
and u is cancelled against the other factors. They are compared as polynomials, so it does not
matter how u is spelled on either side.
"""

import math
from collections.abc import Sequence

from continuation.model import polynomials
from continuation.model.graph import ONE, ZERO, Node, apply, constant, ordered, rewrite
from continuation.model.polynomials import Expander, Polynomial

Factors = dict[Node, int]  # factor -> whole exponent

MOST_FACTORS = 32


def without_singularities(roots: Sequence[Node]) -> list[Node]:
    return rewrite(roots, _Canceller().rewritten)


def _is_product(node: Node) -> bool:
    if node.op == "pow":
        exponent = node.args[1]
        return exponent.op == "constant" and exponent.value in range(2, polynomials.LARGEST_POWER)
    return node.op in ("mul", "div", "neg")


def _merge(into: Factors, factors: Factors, power: int) -> Factors:
    for factor, exponent in factors.items():
        into[factor] = into.get(factor, 0) + power * exponent
        if not into[factor]:
            del into[factor]
    return into


def _multiplied(factors: Factors) -> Node:
    above, below, smooth = ONE, ONE, []
    for factor, exponent in sorted(factors.items(), key=lambda item: item[0].op != "constant"):
        if exponent > 0 or factor.op == "constant":
            above *= factor**exponent
        elif factor.op == "exprel":
            smooth += [factor] * -exponent
        else:
            below *= factor**-exponent
    node = above / below
    for factor in smooth:  # divided one by one, as the form that is cheapest to evaluate
        node /= factor
    return node


class _Canceller:
    def __init__(self) -> None:
        self.expander = Expander()
        self._factors: dict[Node, Factors] = {}
        self._zeros: dict[Node, tuple[Node, Node] | None] = {}

    def rewritten(self, node: Node) -> Node:
        if node.op not in ("mul", "div"):
            return node
        factors = original = self.factors(node)
        if all(exponent > 0 or factor.op == "constant" for factor, exponent in factors.items()):
            return node
        for factor in original:
            while factor in factors and (fewer := self.cancelled(factors, factor)) is not None:
                factors = fewer
        return node if factors is original else _multiplied(factors)

    def factors(self, root: Node) -> Factors:
        def children(node: Node) -> Sequence[Node]:
            return node.args if _is_product(node) and node not in self._factors else ()

        for node in ordered([root], children):
            if node not in self._factors:
                found = self._factors_of(node)
                self._factors[node] = found if len(found) <= MOST_FACTORS else {node: 1}
        return self._factors[root]

    def _factors_of(self, node: Node) -> Factors:
        if not _is_product(node):
            return {node: 1}
        a, b = self._factors[node.args[0]], self._factors[node.args[-1]]
        if node.op == "neg":
            return _merge({constant(-1): 1}, a, 1)
        if node.op == "pow":
            return _merge({}, a, int(node.args[1].value))
        return _merge(dict(a), b, 1 if node.op == "mul" else -1)

    def zero_of(self, factor: Node) -> tuple[Node, Node] | None:
        """(u, g) such that the factor is u * g with g smooth, if it is of a known form."""
        if factor not in self._zeros:
            self._zeros[factor] = self._find_zero(factor)
        return self._zeros[factor]

    def _find_zero(self, factor: Node) -> tuple[Node, Node] | None:
        if factor.op in ("add", "sub"):
            return self._zero_of_difference(self.expander.polynomial(factor))
        u = factor.args[0] if factor.args else ZERO
        if factor.op == "expm1":
            return u, apply("exprel", u)
        if factor.op == "sinh":
            return u, apply("exprel", 2 * u) / apply("exp", u)
        if factor.op == "tanh":
            return u, 2 * apply("exprel", 2 * u) / (1 + apply("exp", 2 * u))
        if factor.op == "sin":
            return u, apply("sinc", 0, u)
        if factor.op == "tan":
            return u, apply("sinc", 0, u) / apply("cos", u)
        return None

    def _zero_of_difference(self, terms: Polynomial) -> tuple[Node, Node] | None:
        """For two terms whose ratio is -exp(u)."""
        if len(terms) != 2:
            return None
        (plain, b), (other, a) = sorted(terms.items(), key=lambda term: len(term[0]))
        if not 0 < -a / b < math.inf:
            return None
        u = (
            ZERO
            if math.isclose(a, -b, rel_tol=polynomials.ROUNDING)
            else constant(math.log(-a / b))
        )
        for atom, exponent in polynomials.times(other, plain, -1):
            node = self.expander.atoms[atom]
            if node.op == "exp":
                u += exponent * node.args[0]
            elif node.op == "pow" and node.args[0].op == "constant" and node.args[0].value > 0:
                u += exponent * math.log(node.args[0].value) * node.args[1]
            else:
                return None
        return u, self.expander.node({plain: -b}) * apply("exprel", u)

    def cancelled(self, factors: Factors, vanishing: Node) -> Factors | None:
        """The factors with one power of `vanishing` cancelled, or None if nothing cancels it."""
        zero = self.zero_of(vanishing)
        if zero is None:
            return None
        side = 1 if factors[vanishing] > 0 else -1
        result = _merge(dict(factors), {vanishing: 1}, -side)
        changed = False
        for piece, exponent in self.pieces(zero[0]).items():
            while exponent > 0 and self.cancel(result, piece, side):
                exponent -= 1
                changed = True
            _merge(result, {piece: exponent}, side)
        return _merge(result, self.factors(zero[1]), side) if changed else None

    def pieces(self, u: Node) -> Factors:
        """The factors of u, with what the terms of each sum share taken out of it."""
        pieces: Factors = {}
        for factor, exponent in self.factors(u).items():
            terms = self.expander.polynomial(factor)
            shared = polynomials.content(terms) if exponent > 0 else ()
            if shared:
                factor = self.expander.node(
                    polynomials.product(terms, polynomials.reciprocal({shared: 1.0}))
                )
                _merge(pieces, {self.expander.atoms[atom]: n for atom, n in shared}, exponent)
            _merge(pieces, {factor: 1}, exponent)
        return pieces

    def cancel(self, factors: Factors, piece: Node, side: int) -> bool:
        """Divide `piece` out of a factor on the other side of the fraction bar, in place."""
        divisor = self.expander.polynomial(piece)
        if not any(divisor):  # a number
            return False
        for factor, exponent in factors.items():
            if exponent * side > 0 or factor.op == "constant":
                continue
            quotient, rest = polynomials.long_division(self.expander.polynomial(factor), divisor)
            if quotient and not rest:
                _merge(factors, {factor: 1}, side)
                _merge(factors, self.factors(self.expander.node(quotient)), -side)
                return True
        return False
