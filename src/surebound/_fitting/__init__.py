"""Laws that are fitted to results. A bound that uses one is approximate, never proved."""
