"""Readers and writers: one subpackage a family of formats, behind one registry."""
