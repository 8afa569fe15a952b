"""Samplers for a *tail*: a tiny R, or a tiny 1 - R. See "Rare events" in docs/methods.md.

Throughout, `climb` is true for a tiny R, where splitting adds faults, and false for a tiny 1 - R,
where it takes them away. `at_least` is J, the number of subnetworks that must be intact.
"""
