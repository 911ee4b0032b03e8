"""Decide which labels name the same compound.

A *label* is a name with its identifiers, as one file typed them. A *substance* is all the labels that share a consensus
on achiral phases. It has a *form* for each enantiomer, and each form becomes a *compound*. An *analyte* is one peak of
a compound, such as its TMS derivative. Start reading at deriving.py.
"""
