"""Count what a plan builds: its stretches and its length, for their price and their limits."""

from typing import NamedTuple

import numpy as np

from osmtabu._arrays import TWO_WAY, Floats, Ints, States
from osmtabu._solver.jit import inlined, int64, kernel
from osmtabu._solver.problem import Problem


class Ledger(NamedTuple):
    """A problem's prices and limits, for compiled code."""

    unchanged: States
    length: Floats
    heading: Ints
    """Each street's heading along its chain."""
    before: Ints
    """The street before it in the chain, or -1."""
    after: Ints
    previous: States
    """Working memory."""
    price: float
    max_stretches: float
    max_length: float


def open_ledger(problem: Problem, least_price: float) -> Ledger:
    """Lay out a problem's chains."""
    rules, count = problem.rules, len(problem.today)
    heading, (before, after) = 2 * np.arange(count), np.full((2, count), -1)
    for chain in map(np.array, problem.chains):
        streets = chain >> 1
        heading[streets] = chain
        before[streets[1:]], after[streets[:-1]] = streets[:-1], streets[1:]
    return Ledger(
        unchanged=np.array(problem.today if rules.unchanged is None else rules.unchanged, np.int8),
        length=np.zeros(count) if problem.length is None else np.array(problem.length, float),
        heading=heading,
        before=before,
        after=after,
        previous=np.zeros(count, np.int8),
        price=float(max(rules.change_price, least_price)),
        max_stretches=float(rules.max_stretches),
        max_length=float(rules.max_length),
    )


@kernel
def built(ledger: Ledger, states: States) -> tuple[float, float]:
    """Return the number of changed stretches, and their length."""
    stretches = length = 0.0
    for street in range(len(states)):
        stretches += _begins_stretch(ledger, states, street)
        length += ledger.length[street] * (states[street] != ledger.unchanged[street])
    return stretches, length


@kernel
def added_by(ledger: Ledger, states: States, move: Ints) -> tuple[float, float]:
    """Return the stretches and the length that a move adds."""
    stretches = length = 0.0
    for code in move:
        street = code // 3
        ledger.previous[street] = states[street]
        for sign, state in ((-1, int64(states[street])), (1, int64(code % 3))):
            states[street] = state
            stretches += sign * _begins_stretch(ledger, states, street)
            stretches += sign * _begins_stretch(ledger, states, ledger.after[street])
            length += sign * ledger.length[street] * (state != ledger.unchanged[street])
    for code in move:
        states[code // 3] = ledger.previous[code // 3]
    return stretches, length


@kernel
def excess(ledger: Ledger, stretches: float, length: float) -> float:
    """Return how far a plan is over its limits, as a share of them."""
    too_many = max(0.0, stretches - ledger.max_stretches) / max(ledger.max_stretches, 1.0)
    return too_many + max(0.0, length - ledger.max_length) / max(ledger.max_length, 1.0)


@inlined
def _begins_stretch(ledger: Ledger, states: States, street: int) -> bool:
    if street < 0 or states[street] == ledger.unchanged[street]:
        return False
    other = ledger.before[street]
    if other < 0 or states[other] == ledger.unchanged[other]:
        return True
    opposed = (ledger.heading[street] ^ ledger.heading[other]) & 1
    state = states[other]
    return states[street] != (3 - state if opposed and state != TWO_WAY else state)
