"""Sequence-level engines behind one interface."""
