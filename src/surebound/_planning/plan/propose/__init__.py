"""Proposes plans. The real bound judges each of them, so no claim rests on this folder."""
