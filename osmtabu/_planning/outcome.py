"""Audit a finished programme. No total is taken on trust from the search."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from osmtabu._arrays import Ints
from osmtabu._demand.model import Demand
from osmtabu._formats.json_text import plain_data
from osmtabu._planning import summary
from osmtabu._planning.account import draw_up
from osmtabu._planning.atlas import Atlas
from osmtabu._planning.describe import describe
from osmtabu._planning.model import Change, Outcome, Programme, Study
from osmtabu._planning.problems import segment_problem
from osmtabu._planning.runs import run_move
from osmtabu._planning.sampling import OriginSample, sample_origins, sample_size
from osmtabu._planning.sensitivity import alpha_curve, savings_under
from osmtabu._progress import Reporter
from osmtabu._solver.assignment import Comparison, compare

_LEADING_RANKS = 10


def assess(
    study: Study,
    programme: Programme,
    demand: Demand,
    record: Mapping[str, Any],
    reporter: Reporter,
    *,
    command: str = "plan",
) -> Outcome:
    """Describe a programme and give its account. ``record`` adds fields to the summary."""
    problem, plan, atlas = segment_problem(study), programme.plan, Atlas(study.network)
    reporter.stage("Routing every trip, today and with the changes")
    comparison = compare(problem, plan, workers=study.workers)
    if comparison.cut_off:
        raise RuntimeError("The plan cuts streets off. This is a fault in osmtabu.")

    reporter.stage("Trying other values of alpha, and other demand")
    moves = [run_move(runs) for runs in programme.ranks]
    leading = moves[:_LEADING_RANKS]
    samples = [_sample(atlas, comparison, focus) for focus in (moves, leading)]
    curve = alpha_curve(problem, plan, samples[0], study.workers)
    under = savings_under(problem, leading, demand.alternatives, samples[1], study.workers)

    account = draw_up(study, comparison, curve)
    changes = _changes(atlas, programme, account.total_today_s, under)
    fields = {
        "schema_version": summary.SCHEMA_VERSION,
        "command": command,
        "place": study.network.name,
        "data_date": study.network.data_date,
        **summary.headline_fields(study.alpha, account, changes),
        "warnings": reporter.warnings,
        "rule_breaks": [],
        "account": summary.account_fields(atlas, account),
        "sensitivity": summary.sensitivity_fields(account, changes, samples),
        "ranked_changes": [summary.change_fields(change) for change in changes],
        "network": summary.network_fields(study.network),
        "demand": demand.facts,
        "search": summary.search_fields(programme),
    }
    fields |= {name: value for name, value in record.items() if name not in fields}
    return Outcome(study, plan, changes, account, plain_data(fields))


def _sample(atlas: Atlas, comparison: Comparison, moves: Sequence[Ints]) -> OriginSample:
    """Choose the origins on which to test some moves: all of them, unless they are too many."""
    junctions = atlas.network.junctions
    size = sample_size(len(junctions))
    if size == len(junctions) or not moves:
        return OriginSample.everyone(len(junctions))
    points_m = atlas.projection.xy(junctions.lon, junctions.lat)
    touched = atlas.start.reshape(-1, 2)[np.concatenate(moves) // 3].ravel()
    distance_m, _ = KDTree(points_m[touched]).query(points_m)
    return sample_origins(comparison.zone_trips, comparison.zone_gain, distance_m, size)


def _changes(
    atlas: Atlas, programme: Programme, total_s: float, under: Sequence[Mapping[str, float]]
) -> list[Change]:
    percent = 100 * np.asarray(programme.savings) / (total_s or 1.0)
    cumulative = np.cumsum(percent)
    return [
        Change(
            rank=at + 1,
            stretches=stretches,
            saving_percent=float(percent[at]),
            cumulative_saving_percent=float(cumulative[at]),
            saving_under=under[at] if at < len(under) else {},
        )
        for at, stretches in enumerate(describe(atlas, programme.ranks))
    ]
