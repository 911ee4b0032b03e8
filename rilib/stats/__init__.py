"""Statistics. Pure: values in, values out.

A number such as (4.2) is that of an equation in docs/consensus.md. Its steps are these modules, which `model` runs:

    1 replicates, clusters    2 copies           3, 4 consensus, agreement    5 source_effects
    6 tolerance               7 methods          8 outliers, repeatability    9 shifts

Those that begin with a letter, such as (M.1), are in docs/methods.md.
"""
