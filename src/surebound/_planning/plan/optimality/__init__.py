"""Proves that no cheaper plan passes. Every claim of a least cost rests on this folder."""
