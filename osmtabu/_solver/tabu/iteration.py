"""The compiled loop of the search.

An iteration draws a list of candidate moves, scores them, and makes the best admissible ones. A
move that would undo recent moves is tabu: it is admissible only if it leads to a new best plan. Any
other is admissible if it costs less than a random threshold, so the search can climb out of a dip.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from osmtabu._arrays import Floats, Ints, States
from osmtabu._solver.jit import compiled, inlined, int64, internal
from osmtabu._solver.problem import Guard
from osmtabu._solver.scoring import Core, make_move
from osmtabu._solver.tabu.dice import roll
from osmtabu._solver.tabu.hunch import FEATURES, Hunch, describe, learn, promise
from osmtabu._solver.tabu.ledger import Ledger, added_by, excess
from osmtabu._solver.tabu.proposals import LONGEST_MOVE, Sketch, propose
from osmtabu._solver.tabu.screening import screen
from osmtabu._solver.tabu.traffic import Traffic
from osmtabu._solver.traps import count_traps

TALLY = np.dtype(
    [
        (name, float)
        for name in (
            "objective",  # the cost of all trips
            "stretches",
            "length",
            "best_objective",
            "best_priced",  # the least objective plus prices, of the plans within the limits
            "pressure",  # the penalty on going over the limits
            "iterations",
            "evaluations",
            "work",
        )
    ]
)
_ROUNDING = 1e-12
_DRAWS_PER_CANDIDATE = 30
_TENURE = 3
"""Going back is tabu for between this many iterations and twice as many."""
_HOPELESS = 0.02
"""A move that last missed its bound by this share of its weight is seldom scored again."""
_CHANCE_TO_TRUST = 0.9
_LIGHTEST = 1e-3


class Memory(NamedTuple):
    """What a walk knows."""

    tally: NDArray[Any]
    """One record of ``TALLY``."""
    best: States
    tabu_until: Floats
    """For each code, the last iteration in which going back to it is tabu."""
    seen_key: Ints
    """A hash table of the moves scored: their hashes, their last scores and when."""
    seen_delta: Floats
    seen_at: Floats


class Setting(NamedTuple):
    """What stays the same for some iterations."""

    traffic: Traffic
    ledger: Ledger
    guard: Guard
    sketch: Sketch
    hunch: Hunch
    starts: Ints
    """Streets from which to start moves, each listed in proportion to its chance."""
    threshold: float
    """The mean of the random thresholds, for a move with the gain of a typical busy street."""
    candidates: int


class _Candidates(NamedTuple):
    offsets: Ints
    codes: Ints
    bounds: Floats
    """The change in the objective below which each move is admissible, before its price."""
    prices: Floats
    slots: Ints
    features: Ints


@compiled
def iterate(
    core: Core, setting: Setting, memory: Memory, dice: Ints, work: float, iterations: float
) -> None:
    """Search until the tally reaches the given work or iterations."""
    tally, listed = memory.tally[0], _new_list(setting.candidates)
    while tally.work < work and tally.iterations < iterations:
        tally.iterations += 1
        before = tally.work
        count = _draw_candidates(core, setting, memory, dice, listed)
        drawing = (tally.work - before) / max(count, 1)
        bounds = listed.bounds[:count] - listed.prices[:count]
        deltas, spent = screen(
            core,
            setting.traffic.block_trips,
            int(16 * roll(dice)),
            listed.offsets[: count + 1],
            listed.codes,
            bounds,
        )
        tally.evaluations += len(deltas)
        tally.work += spent.sum()
        for index, delta in enumerate(deltas):
            memory.seen_delta[listed.slots[index]] = delta
            learn(
                setting.hunch, listed.features[index], delta < bounds[index], spent[index], drawing
            )
        _make_best_moves(core, setting, memory, dice, listed, deltas - bounds)
        if excess(setting.ledger, tally.stretches, tally.length) > 0:
            tally.pressure *= 1.2
        else:
            tally.pressure = max(tally.pressure / 1.2, setting.threshold, setting.ledger.price)


@internal
def _new_list(size: int) -> _Candidates:
    offsets, codes = np.zeros(size + 1, np.int64), np.empty(size * LONGEST_MOVE, np.int32)
    slots, features = np.zeros(size, np.int64), np.zeros((size, FEATURES), np.int64)
    return _Candidates(offsets, codes, np.zeros(size), np.zeros(size), slots, features)


@inlined
def _draw_candidates(
    core: Core, setting: Setting, memory: Memory, dice: Ints, listed: _Candidates
) -> int:
    """Fill the list with moves worth scoring, and return their number."""
    size, tally = setting.candidates, memory.tally[0]
    offsets, codes, bounds, prices, slots, features = listed
    count = 0
    for _ in range(size * _DRAWS_PER_CANDIDATE):
        street = setting.starts[int(roll(dice) * len(setting.starts))]
        room = codes[offsets[count] :]
        length, kind = propose(core, setting.traffic, setting.sketch, dice, street, room)
        tally.work += 10 + kind.has_way_back * min(len(setting.sketch.reach), 200) / 2
        move = room[:length]
        weight = 0.0
        for code in move:
            weight += setting.traffic.weight[code // 3]
        bounds[count] = _bound(setting, memory, dice, move)
        prices[count] = _price(core, setting.ledger, memory, move)
        key = _hash(core.states, move)
        slot = (key >> 20) & (len(memory.seen_key) - 1)
        if memory.seen_key[slot] == key:
            hopeless = memory.seen_delta[slot] + prices[count] > bounds[count] + _HOPELESS * weight
            if memory.seen_at[slot] == tally.iterations or (
                hopeless and roll(dice) < _CHANCE_TO_TRUST
            ):
                continue
        bound = bounds[count] - prices[count]
        describe(core, setting.traffic, move, kind, weight, bound, features[count])
        if roll(dice) > promise(setting.hunch, features[count]):
            continue
        memory.seen_key[slot], memory.seen_at[slot] = key, tally.iterations
        slots[count], offsets[count + 1] = slot, offsets[count] + length
        count += 1
        if count == size:
            break
    return count


@inlined
def _bound(setting: Setting, memory: Memory, dice: Ints, move: Ints) -> float:
    """Return the most that a move may cost."""
    tally = memory.tally[0]
    if _is_tabu(memory, move):
        priced = tally.objective + setting.ledger.price * tally.stretches
        return tally.best_priced - priced * (1 + _ROUNDING)
    gain = 0.0
    for code in move:
        gain += setting.traffic.gain[code // 3]
    # With one threshold for all, the light streets would be mere noise while the heavy ones settle.
    size = np.sqrt(gain / setting.traffic.scale + _LIGHTEST)
    return -setting.threshold * size * np.log(1 - roll(dice))


@inlined
def _is_tabu(memory: Memory, move: Ints) -> bool:
    returning = 0
    for code in move:
        returning += memory.tabu_until[code] >= memory.tally[0].iterations
    return 2 * returning > len(move)


@inlined
def _hash(states: States, move: Ints) -> int:
    """Hash a move with the states that it starts from, whatever the order of its streets."""
    key = 0
    for code in move:
        mixed = (int64(code) * 3 + states[code // 3] + 1) * 0x1E3779B97F4A7C15
        key += (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
    return key


@inlined
def _price(core: Core, ledger: Ledger, memory: Memory, move: Ints) -> float:
    """Return what a move adds in prices, and in penalty for going over the limits."""
    tally = memory.tally[0]
    stretches, length = added_by(ledger, core.states, move)
    over = excess(ledger, tally.stretches + stretches, tally.length + length)
    over -= excess(ledger, tally.stretches, tally.length)
    return ledger.price * stretches + tally.pressure * over


@internal
def _make_best_moves(
    core: Core,
    setting: Setting,
    memory: Memory,
    dice: Ints,
    listed: _Candidates,
    margins: Floats,
) -> None:
    """Make the admissible moves, best first, but no two on one street."""
    before = core.states.copy()
    while len(margins) and margins.min() < 0:
        index = np.argmin(margins)
        margins[index] = np.inf
        move = listed.codes[listed.offsets[index] : listed.offsets[index + 1]]
        undo, untouched = np.empty_like(move), True
        for at, code in enumerate(move):
            undo[at] = code // 3 * 3 + before[code // 3]
            untouched &= core.states[code // 3] == before[code // 3]
        if untouched and _make(core, setting, memory, move, undo, listed.bounds[index]):
            until = memory.tally[0].iterations + _TENURE * (1 + roll(dice))
            for code in undo:
                memory.tabu_until[code] = until


@internal
def _make(
    core: Core, setting: Setting, memory: Memory, move: Ints, undo: Ints, bound: float
) -> bool:
    """Make a move, scoring it exactly on top of those just made, and keep it if admissible."""
    tally, ledger = memory.tally[0], setting.ledger
    after = core.states.copy()
    for code in move:
        after[code // 3] = code % 3
    tally.work += len(setting.guard.heading) / 4
    if count_traps(setting.guard, after) > 0:
        return False
    price = _price(core, ledger, memory, move)
    stretches, length = added_by(ledger, core.states, move)
    effect = make_move(core, move)
    tally.work += 2 * effect.touched
    if not effect.valid or effect.change + price >= bound:
        tally.work += 2 * make_move(core, undo).touched
        return False
    tally.objective += effect.change
    tally.stretches += stretches
    tally.length += length
    priced = tally.objective + ledger.price * tally.stretches
    within_limits = excess(ledger, tally.stretches, tally.length) == 0
    if within_limits and priced < tally.best_priced * (1 - _ROUNDING):
        tally.best_priced, tally.best_objective = priced, tally.objective
        for street, state in enumerate(after):
            memory.best[street] = state
    return True
