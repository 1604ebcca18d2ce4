"""The search for a guaranteed life. It chooses which lengths of mission to put to the proof."""
