"""Samplers for a tiny R or a tiny 1 - R."""
