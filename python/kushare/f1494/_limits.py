"""The figures that Rec. ITU-R F.1494 lays down."""

BAND_GHZ = (10.7, 12.75)

SHORT_TERM_LIMIT_DB = 20.0  # recommends 1.1
SHORT_TERM_TIME_PERCENT = 1e-4  # Annex 1, §2
TAIL_FRACTION = 1e-6  # the lower limit of the D_lt integral
D_LT_FACTOR = 0.89  # recommends 1.2
BUDGET_PERCENT = 10.0  # recommends 1.2

# Annex 1, §3: a maximum that reaches the limit costs D_st. It reaches it if it rounds to 20.00.
REACHES_LIMIT_DB = 19.995
WORST_D_ST_PERCENT = 2.7  # Table 1

# Annex 1, §4
ATPC_ADVICE_DB = 15.0
ATPC_ADVICE_PERCENT = 0.001
