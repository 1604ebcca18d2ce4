"""The ranking, the set of outcomes that rank as well as the observed one, and its chance."""
