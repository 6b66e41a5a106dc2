"""Constants of the search."""

from typing import NamedTuple


class Tuning(NamedTuple):
    within: float = 0.5
    loop: float = 0.25
    clear: float = 0.4
    stopmin: float = 0.03
    whole: float = 0.3
    named: float = 0.7
    pow: float = 3.0
    stopbase: float = 1.0
    minshare: float = 0.6
    noise: float = 0.5
    onew: float = 0.7
    piece: float = 0.5
    B: float = 128.0
    skip: float = 0.9
    margin: float = 0.02
    s1: float = 16.0
    s2: float = 4.0
    z1: float = 0.0
    z2: float = 0.0
    tenure: float = 3.0
    tcap: float = 1e9
    T0: float = 0.3
    T1: float = 0.002
    cut: float = 3.0
    wpow: float = 0.5
    reheat: float = 0.3
    K: float = 100.0
    learn: float = 1.0
    floor: float = 0.05
    vpow: float = 0.5
    rate: float = 0.02


P = Tuning()
