"""Statistics. Pure: values in, values out.

A number such as (4) is that of an equation in docs/equations.md. `model` runs its steps, which are these modules:

    1 replicates    2 copies    3 shifts    4 consensus    5 tolerance

`constants` has every number that was chosen for them, and `limits` those of the flags. Equations that begin with a
letter, such as (M.1), are further down that page.
"""
