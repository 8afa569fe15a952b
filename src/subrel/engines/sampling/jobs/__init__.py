"""Samplers that count the jobs which fit under a rule."""
