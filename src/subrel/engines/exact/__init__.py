"""Exact values. `count_engines` and `job_engines` say which engines reach a case, at what cost."""
