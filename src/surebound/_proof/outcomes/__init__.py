"""The set of outcomes that rank as well as the observed one."""
