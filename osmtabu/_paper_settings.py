"""The settings of the paper's methods."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PaperSettings:
    """The choices that sections 4 and 5 of Drezner and Salhi leave open."""
