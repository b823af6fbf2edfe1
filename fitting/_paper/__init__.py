"""The paper's Tables 1-4, Figures 1-9 and simulation study, recomputed offline."""

from ._reproduce import Progress, reproduce, summary

__all__ = ["Progress", "reproduce", "summary"]
