"""Put a smooth formula in the place of each term with a kink, a jump or a root, or refuse the term by name.

A switch away from the rest point does no harm: the formula that holds there is taken. Where a switch is at the rest
point, the term is linearised on every side of it, and has a linear form only if the sides agree.
"""

from dataclasses import dataclass, replace

import sympy as sp

from ...models.errors import ModelError
from .linear import Rest, is_finite, linearise
from .roots import poles, taylor
from .switches import KINKS, Side, direction, first_crossing, is_at_rest, loosened
from .trials import TRIALS, agree, trial_numbers, trials_for, with_formulas

DIRECTIONS = 96  # in which the sides of the rest point are sought
RAYS = 6  # along which a root's limits are compared, on each side
ENERGIES = ("the kinetic energy", "the potential energy", "the dissipation function")


@dataclass(frozen=True)
class Term:
    """One term of a sum, and the place of that sum among ``Machine.parts``."""

    place: int
    expression: sp.Expr


def smoothed(parts: sp.Tuple, rest: Rest) -> tuple[sp.Tuple, set[sp.Expr]]:
    """Smooth energies and forces with the same linear form, and the switches on which that form depends."""
    if not _is_rough(parts, rest):
        return parts, set()
    terms = _terms(parts, rest)
    rough = [term for term in terms if _is_rough(term.expression, rest)]
    smooth = [term for term in terms if term not in rough]

    met: dict[sp.Expr, bool] = {}
    smooth += _smooth_terms(rough, rest, met)
    for switch in sp.ordered(met):
        _check_crossing(switch, rough, rest)
    return _summed(smooth, rest), set(met)


def needs_second_look(switches: set[sp.Expr], rest: Rest) -> bool:
    """Whether, with the numbers that ``rest`` now has, one of the switches may be met."""
    return any(switch.xreplace(rest.state).has(rest.time) or is_at_rest(switch, rest) for switch in switches)


def not_finite(parts: sp.Tuple, rest: Rest) -> ModelError:
    """The error for a linear form that came out infinite, with the terms that made it so."""
    terms = [term for term in _terms(parts, rest) if not linearise(_summed([term], rest), rest).is_finite]
    return _refusal(terms or _terms(parts, rest), rest)


def _is_rough(expression: sp.Basic, rest: Rest) -> bool:
    has_kink = any(rest.moves(call) for call in expression.atoms(*KINKS, sp.Integral))
    return has_kink or bool(poles(expression, rest))


def _terms(parts: sp.Tuple, rest: Rest) -> list[Term]:
    return [Term(place, term) for place, part in enumerate(parts) for term in _summands(part, rest) if term != 0]


def _summands(expression: sp.Expr, rest: Rest) -> list[sp.Expr]:
    """The terms of a sum, also where a constant stands before a bracket: each kink can then be tried on its own."""
    summands = []
    for term in sp.Add.make_args(expression):
        constant, varying = term.as_independent(*rest.state, as_Add=False)
        if varying.is_Add:
            summands += [constant * inner for inner in _summands(varying, rest)]
        else:
            summands.append(term)
    return summands


def _summed(terms: list[Term], rest: Rest) -> sp.Tuple:
    places = range(len(ENERGIES) + len(rest.positions))
    return sp.Tuple(*(sp.Add(*(term.expression for term in terms if term.place == place)) for place in places))


def _smooth_terms(rough: list[Term], rest: Rest, met: dict[sp.Expr, bool]) -> list[Term]:
    smooth, failed = [], []
    for term in rough:
        form = _common_form([term], rest, met)
        if form is None:
            failed.append(term)
        else:
            smooth += _terms(form, rest)
    # Kinks may cancel, as those of two like springs of which each can only push.
    for group in _groups(failed, rest):
        form = _common_form(group, rest, met) if len(group) > 1 else None
        if form is None:
            raise _refusal(group, rest)
        smooth += _terms(form, rest)
    return smooth


def _groups(terms: list[Term], rest: Rest) -> list[list[Term]]:
    """Gather the terms that share a position or a speed."""
    groups: list[list[Term]] = []
    for term in terms:
        variables = term.expression.free_symbols & set(rest.state)
        joined, apart = [], []
        for group in groups:
            if any(other.expression.has(*variables) for other in group):
                joined += group
            else:
                apart.append(group)
        groups = [*apart, [*joined, term]]
    return groups


def _common_form(terms: list[Term], rest: Rest, met: dict[sp.Expr, bool]) -> sp.Tuple | None:
    """A smooth formula that will do for these terms on every side, if there is one."""
    parts = _without_idle_impulses(_integrated(_summed(terms, rest), rest), rest)
    if any(rest.moves(integral) and integral.has(*KINKS) for integral in parts.atoms(sp.Integral)):
        return None
    try:
        sides = _sides(parts, rest, met)
    except TypeError:  # SymPy cannot compare a switch that is infinite or complex at rest
        return None

    forms = []
    for formula, directions in sides.items():
        for switch in poles(formula, rest) - set(met):
            met[switch] = is_at_rest(switch, rest)
        if not any(met[switch] for switch in poles(formula, rest)):
            forms.append(formula)
            continue
        rays = [direction(rest, number) for number in directions[:RAYS]]
        energies = [taylor(energy, 2, rest, rays) for energy in formula[: len(ENERGIES)]]
        forces = [taylor(force, 1, rest, rays) for force in formula[len(ENERGIES) :]]
        forms.append(sp.Tuple(*energies, *forces))
    if not all(is_finite(form) for form in forms):
        return None
    return forms[0] if _all_agree(list(dict.fromkeys(forms)), rest) else None


def _integrated(parts: sp.Tuple, rest: Rest) -> sp.Tuple:
    """Work out each integral that hides a kink."""
    hiding = [integral for integral in parts.atoms(sp.Integral) if rest.moves(integral) and integral.has(*KINKS)]
    return parts.xreplace({integral: integral.rewrite(sp.Piecewise).doit() for integral in hiding})


def _without_idle_impulses(parts: sp.Tuple, rest: Rest) -> sp.Tuple:
    """Drop ``x·DiracDelta(x)``, which is zero, and which SymPy leaves in the derivative of ``x·Heaviside(x)``."""
    for impulse in parts.atoms(sp.DiracDelta):
        switch, order = (*impulse.args, 0)[:2]
        marker = sp.Dummy()
        strengths = [part.diff(marker) for part in parts.xreplace({impulse: marker})]
        factors = [sp.cancel(strength / switch ** (order + 1)) for strength in strengths]
        if rest.moves(switch) and not any(rest.moves(sp.denom(factor)) for factor in factors):
            parts = parts.xreplace({impulse: sp.S.Zero})
    return parts


def _sides(parts: sp.Tuple, rest: Rest, met: dict[sp.Expr, bool]) -> dict[sp.Tuple, list[int]]:
    """Each formula that holds next to the rest point, with the numbers of the directions in which it does."""
    found: dict[sp.Tuple, list[int]] = {}
    own: dict[sp.Expr, bool] = {}
    for number in range(DIRECTIONS):
        formula = Side(rest, direction(rest, number), own).formula(parts)
        if not any(own.values()):
            found[formula] = list(range(DIRECTIONS))
            break
        found.setdefault(formula, []).append(number)
    met.update(own)
    # With the cases outermost, a power of a case that is zero is zero, and is not differentiated as a root.
    return {sp.Tuple(*map(sp.piecewise_fold, formula)): numbers for formula, numbers in found.items()}


def _all_agree(forms: list[sp.Tuple], rest: Rest) -> bool:
    """Whether the forms give the same equations, with no jump of energy or momentum from one to another.

    Where that depends on symbols, it is enough that they can agree: ``Equations.system`` asks again, with numbers.
    """
    if len(forms) == 1:
        return True
    state, numbers = loosened(rest)
    results = []
    for form in forms:
        kinetic, potential, *_ = form.xreplace(state)
        linear = linearise(form, replace(rest, state=state))
        if not linear.is_finite:
            return False
        entries = [*linear.M, *linear.C, *linear.K, *linear.F, *linear.G, *linear.momenta]
        results.append([kinetic - potential, *entries])

    first, *others = results
    pairs = {(a, b) for other in others for a, b in zip(first, other) if a != b}
    trials = trials_for(sp.Tuple(*pairs), numbers)
    return any(all(agree(a, b, numbers, trial) for a, b in pairs) for trial in trials)


def _check_crossing(switch: sp.Expr, rough: list[Term], rest: Rest) -> None:
    """Where time must carry a switch through zero, the sides have to agree at that moment."""
    at_rest = with_formulas(switch.xreplace(rest.state))
    if not at_rest.has(rest.time) or is_at_rest(switch, rest):
        return
    has_unknowns = at_rest.free_symbols - {rest.time, *rest.numbers}
    if any(first_crossing(switch, rest, trial) is None for trial in range(TRIALS if has_unknowns else 1)):
        return
    numbers = trial_numbers(at_rest, rest.numbers, 0)
    numbers[rest.time] = sp.Rational(first_crossing(switch, rest, 0))
    _smooth_terms(rough, replace(rest, numbers=numbers), {})


def _refusal(terms: list[Term], rest: Rest) -> ModelError:
    homes = [*ENERGIES, *(f"the force on {rest.stands_for[position]}" for position in rest.positions)]
    named = " and ".join(f"{rest.as_written(term.expression)} in {homes[term.place]}" for term in terms)
    if rest.time in rest.numbers:
        where = "at a point through which the motion passes"
    elif rest.numbers:
        where = "at the equilibrium with these numbers"
    else:
        where = "at the equilibrium"
    return ModelError(
        f"The term {named} is not smooth {where}, so it has no linear form. Linearise away from its kink, jump or "
        "pole, or put a smooth law in its place, such as an equivalent spring or viscous damper."
    )
