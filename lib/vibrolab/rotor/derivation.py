"""The rotor's closed forms and the paper's rules, derived in SymPy from the energies."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from ..methods.symbolic import Equations, lagrange

M1, M2, C1, C2, K2, E, omega = sp.symbols("M_1 M_2 C_1 C_2 K_2 E omega", positive=True)
beta, mu, alpha, delta, x = sp.symbols("beta mu alpha delta x", positive=True)
delta2 = sp.Symbol("delta^2", positive=True)
t = sp.Symbol("t")


@dataclass(frozen=True, repr=False)
class Derivation:
    """Each step from the energies to the paper's table, in the symbols ``beta``, ``mu``, ``alpha`` and ``delta2``.

    ``squared`` holds each quantity's squared amplitude. ``critical`` and ``invariant`` are polynomials in beta
    whose roots are the critical speeds and the invariant points. ``rules`` holds the paper's (alpha, delta2).
    """

    beta: sp.Symbol
    mu: sp.Symbol
    alpha: sp.Symbol
    delta2: sp.Symbol
    equations: Equations
    squared: dict[str, sp.Expr]
    critical: sp.Expr
    invariant: dict[str, sp.Expr]
    rules: dict[str, tuple[sp.Expr, sp.Expr]]


@cache
def derive() -> Derivation:
    """Derive everything from the energies. The first call takes a moment.

    Examples
    --------
    >>> derive().rules["relative"]
    (mu + 1/4, mu + 3/16)
    """
    equations = _equations_of_motion()
    tops, determinant = _complex_amplitudes(equations)
    bottom = _size_squared(determinant)
    squared = {}
    invariant = {}
    rules = {}
    for quantity, complex_top in tops.items():
        top = _size_squared(complex_top)
        squared[quantity] = top / bottom
        factors = _invariant_factors(top, bottom)
        invariant[quantity] = sp.Mul(*factors)
        for factor in factors:
            if factor.has(alpha):  # only these points can be moved by tuning
                rules[quantity] = _rule(factor, squared[quantity])
    critical = sp.expand(determinant.subs(delta, 0) / 2)
    return Derivation(beta, mu, alpha, delta2, equations, squared, critical, invariant, rules)


def _equations_of_motion() -> Equations:
    u1 = sp.Function("u_1")(t)
    u2 = sp.Function("u_2")(t)
    kinetic = M1 * (u1 + E * sp.cos(omega * t)).diff(t) ** 2 / 2 + 2 * M2 * u2.diff(t) ** 2 / 2
    potential = C1 * (u1 - u2) ** 2 / 2 + 2 * C2 * u2**2 / 2
    dissipation = 2 * K2 * u2.diff(t) ** 2 / 2
    return lagrange([u1, u2], kinetic, potential, dissipation)


def _complex_amplitudes(equations: Equations) -> tuple[dict[str, sp.Expr], sp.Expr]:
    """By Cramer's rule: the top of each quantity's fraction, and the determinant that is the bottom of them all."""
    # In units where M₁ = C₁ = E = 1, the other sizes are the dimensionless groups themselves.
    groups = {M1: 1, C1: 1, E: 1, M2: mu, C2: alpha, K2: delta, omega: beta}
    Z = (equations.K + sp.I * omega * equations.C - omega**2 * equations.M).subs(groups)
    drum, support = Z.adjugate() * equations.F.subs(t, 0).subs(groups)
    tops = {
        "drum": drum,
        "support": support,
        "relative": drum - support,
        "force": 2 * (alpha + sp.I * delta * beta) * support,
    }
    return tops, Z.det()


def _size_squared(z: sp.Expr) -> sp.Expr:
    """``|z/2|²``, in δ². The half cancels in a fraction, and leaves its bottom as ``closed_form`` writes it."""
    real, imaginary = sp.expand(z / 2).as_real_imag()
    return (sp.factor(real) ** 2 + sp.factor(imaginary) ** 2).subs(delta, sp.sqrt(delta2))


def _invariant_factors(top: sp.Expr, bottom: sp.Expr) -> list[sp.Expr]:
    """The polynomials in beta at whose roots ``top / bottom`` does not depend on the damping."""
    # (a + bδ²)/(c + dδ²) does not depend on δ² where a·d = b·c.
    a = sp.expand(top).coeff(delta2, 0)
    b = sp.expand(top).coeff(delta2, 1)
    c = sp.expand(bottom).coeff(delta2, 0)
    d = sp.expand(bottom).coeff(delta2, 1)
    _, factors = sp.factor_list(sp.expand(a * d - b * c))
    no_positive_root = (beta, beta + 1)
    return [factor for factor, _ in factors if factor.has(beta) and factor not in no_positive_root]


def _rule(factor: sp.Expr, squared_amplitude: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The paper's (alpha, delta2), from the factor whose roots are a pair of invariant points."""
    pair = sp.Poly(factor.subs(beta, sp.sqrt(x)), x)
    # The height is x/|1 − x| at both, so they are equal where x₁ + x₂ = 2x₁x₂: use Vieta's formulas.
    (stiffness,) = sp.solve(pair.nth(1) + 2 * pair.nth(0), alpha)
    point = sp.solve(pair.as_expr().subs(alpha, stiffness), x)[0]
    height_squared = sp.simplify((point / (1 - point)) ** 2)
    # The paper's damping is the one that gives the curve that same height between them, at β = 1.
    (damping,) = sp.solve(squared_amplitude.subs({beta: 1, alpha: stiffness}) - height_squared, delta2)
    return sp.expand(stiffness), sp.expand(sp.simplify(damping))
