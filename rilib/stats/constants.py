"""Every chosen constant of the consensus and of the tolerances. docs/equations.md says where each comes from.

Distances are in alkane units.
"""

GROSS = 50.0  # a value farther off than this is a gross error, such as a misidentification
COVERAGE = 0.95  # the share of correct new values that a tolerance holds
NARROWEST = 1.0  # of a tolerance: indices are often whole numbers
GAP = 25.0  # a wider gap between neighbouring values parts two groups, which are never averaged
FEWEST = 3  # sources that can tell which is off; compounds that show a shift; batches that show a scatter

BETWEEN_LABS = 5.0  # the SD between sources, or methods, that is assumed until the library shows its own
WITHIN_A_LAB = 1.8  # likewise, that of a method's next run
REFERENCE = 0.4  # a reference-grade source is assumed to have this share of the usual scatter
PRIOR_WEIGHT = 4  # an assumption counts as so many values, and a compilation as no more

NU = 3  # degrees of freedom of Student's t
ROUNDS = 6  # of the fit
UNSURE = 2  # times the variance of a consensus goes into its tolerance
NORMAL_WEIGHT = 200  # values: what the assumption that a method's errors are normal counts as

COPY_POINTS = 8  # two sources are copies from so many points on, of which each identical value gives one
DIFFERING = -2  # points for a value that differs

# Not chosen: they follow from the above.
NORMAL_95 = 1.96  # SDs that hold COVERAGE of normal errors
ROUNDING_SD = NARROWEST / 12**0.5
