"""Inclusion-exclusion to a given order: as numbers at any size, and as closed forms."""
