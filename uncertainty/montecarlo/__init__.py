"""Propagation of distributions (JCGM 101), in chunks that can run anywhere and in any order."""

from uncertainty.montecarlo.chunks import Plan, run_chunk
from uncertainty.montecarlo.simulation import Simulation
from uncertainty.montecarlo.summary import Summary

__all__ = ["Plan", "Simulation", "Summary", "run_chunk"]
