"""Constants of the search."""

from typing import NamedTuple


class Tuning(NamedTuple):
    within: float = 0.5
    loop: float = 0.15
    clear: float = 0.4
    stopmin: float = 0.1
    whole: float = 0.3
    named: float = 0.9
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
    T0: float = 0.5
    T1: float = 0.005
    cut: float = 0.2
    wpow: float = 0.5
    h0: float = 0.05
    h1: float = 0.6
    patience: float = 3.0
    pop: float = 4.0
    K: float = 400.0
    learn: float = 1.0
    floor: float = 0.05
    vpow: float = 0.5
    rate: float = 0.02


P = Tuning()
