"""The report: gathers the analyses within a time limit, then lays them out as one page."""
