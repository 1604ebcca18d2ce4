"""Fault trees in the Open-PSA Model Exchange Format."""

from surebound._files.fault_tree.reader import FaultTree, read_fault_tree

__all__ = ["FaultTree", "read_fault_tree"]
