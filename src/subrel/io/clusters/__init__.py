"""Clusters and failure domains from files. `recognition` finds the format of a cluster."""
