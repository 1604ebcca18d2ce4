"""Rules states out. A proved bound rests on this folder and on `outcomes`, never on `search`."""

# A state is ruled out only by this margin, which is far above the rounding error of any bound.
MARGIN = 1e-10
