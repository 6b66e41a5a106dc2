"""Learn, during the search, which kinds of move repay the work of scoring them.

Most moves that can be drawn are bad, and their traffic often shows it. Each move gets a few coarse
features. Two small regressions on them, trained on every move scored, tell its chance of being
admissible and the work that it will take. Unpromising moves are scored only now and then.
"""

from typing import NamedTuple

import numpy as np

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.jit import inlined
from osmtabu._solver.lanes import UNREACHED
from osmtabu._solver.scoring import Core
from osmtabu._solver.tabu.traffic import Traffic

FEATURES = 7
_LEVELS = 12
_KINDS = 6


class Hunch(NamedTuple):
    """The weights of the regressions, one for each level of each feature."""

    odds: Floats
    work: Floats
    gain: Floats
    typical: Floats
    """One entry: the running mean of the promise of the moves scored."""


def new_hunch() -> Hunch:
    """Start with no opinion."""
    size = FEATURES * _LEVELS * _KINDS
    return Hunch(np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(4))


@inlined
def describe(core: Core, traffic: Traffic, move: Ints, kind: int, bound: float, out: Ints) -> None:
    """Write a move's features into ``out``."""
    arcs = core.arcs
    gained = slowed = blocked = most_blocked = cost = opened = 1e-9
    for code in move:
        street = code // 3
        for index in range(arcs.street_start[street], arcs.street_start[street + 1]):
            arc = arcs.street_arc[index]
            now, then = arcs.ticks[arc, core.states[street]], arcs.ticks[arc, code % 3]
            trips = traffic.arc_trips[arc]
            if now == UNREACHED:
                opened += then * (then != UNREACHED)
            elif then == UNREACHED:
                blocked += trips * now
                most_blocked = max(most_blocked, trips)
            else:
                gained += trips * max(now - then, 0)
                slowed += trips * max(then - now, 0)
            cost += arcs.ticks[arc, 0] / 2
    clear = kind & 2 != 0
    family = (2 if clear else 1 if opened > cost / 2 else 0) + 3 * (kind >= 4)
    stake = gained + slowed + blocked
    weight = 1e-9
    for code in move:
        weight += traffic.weight[code // 3]
    out[0] = _level(np.log2(len(move) + 0.5) * 1.5)
    out[1] = _level(np.log2((gained + 1e-3 * stake) / stake) * 2.5 + 11)
    out[2] = _level(np.log2(abs(bound) / (stake * core.unit) + 1e-9) + 10) if bound > 0 else 0
    out[3] = _level(np.log2(stake * core.unit / weight) * 2 + 7)
    out[4] = _level(np.log2(most_blocked * cost / stake + 1e-9) * 3 + 6)
    out[5] = _level(np.log2(stake * core.unit / traffic.scale) + 6)
    out[6] = (kind & 1) + 2 * _level(min(opened / cost, 1.0) * 4)
    for feature in range(FEATURES):
        out[feature] += (family * FEATURES + feature) * _LEVELS


@inlined
def _level(value: float) -> int:
    return int(min(value, _LEVELS - 1)) if value > 0 else 0


@inlined
def _sum(weights: Floats, features: Ints) -> float:
    total = 0.0
    for feature in features:
        total += weights[feature]
    return total


@inlined
def _worth(hunch: Hunch, features: Ints, P) -> float:
    chance = 1 / (1 + np.exp(3 - _sum(hunch.odds, features)))
    size = 2.0 ** (features[5] % _LEVELS)
    return chance * size**P.vpow * np.exp(-_sum(hunch.work, features))


@inlined
def promise(hunch: Hunch, features: Ints, P) -> float:
    """Return the chance with which a move should be scored."""
    if hunch.typical[1] < 300 or P.learn == 0:
        return 1.0
    return max(P.floor, _worth(hunch, features, P) / (hunch.typical[0] * P.learn))


@inlined
def learn(hunch: Hunch, features: Ints, delta: float, bound: float, work: float, P) -> None:
    """Take in one move's score."""
    chance = 1 / (1 + np.exp(3 - _sum(hunch.odds, features)))
    if hunch.typical[1] == 0:
        hunch.typical[2] = work
    error = min(work / hunch.typical[2] * np.exp(-_sum(hunch.work, features)), 5.0) - 1
    hunch.typical[1] += 1
    hunch.typical[0] += (_worth(hunch, features, P) - hunch.typical[0]) / min(hunch.typical[1], 500)
    for feature in features:
        hunch.odds[feature] += 3 * P.rate * ((delta < bound) - chance)
        hunch.work[feature] += P.rate / 2 * error
