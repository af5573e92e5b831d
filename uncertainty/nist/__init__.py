"""The configuration files of the NIST Uncertainty Machine."""

from uncertainty.nist.reading import read_nist
from uncertainty.nist.writing import NistFile, write_nist

__all__ = ["NistFile", "read_nist", "write_nist"]
