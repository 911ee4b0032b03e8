"""Statistics. Pure: values in, values out.

`model` fits the consensus in five steps: replicates, copies (in `consensus`), shifts, consensus and tolerance.
`constants` has every number that was chosen for them, and `flag_limits` those of the flags.

A number such as (4) or (M.1) is that of an equation in docs/equations.md.
An *alkane unit* is a hundredth of the step between two n-alkanes, whatever the scale.
"""
