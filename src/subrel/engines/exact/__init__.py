"""Exact values. `choice` says which of these engines reach a case, and at what cost."""
