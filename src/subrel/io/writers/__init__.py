"""Files out: graphs, formulas for model counters, and tables of results."""
