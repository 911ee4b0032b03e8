"""Descriptors: a structure as numbers. chemistry/ makes them, store/ keeps them and stats/ fits the RI to them."""

from typing import NamedTuple

FINGERPRINT_BITS = 1024


class Descriptors(NamedTuple):
    connectivity: str  # SMILES without stereochemistry or isotopes, and any derivative: all the rest follows from it
    alkane_ri: float  # the index of the n-alkane of the same volume
    properties: list[float]  # such as polar surface and refractivity, scaled
    atom_types: list[int]  # how many of each
    groups: list[int]  # how many of each functional group, and of each group of a derivative
    fingerprint: str  # hexadecimal
