"""Numbers that keep their digits: balls, intervals, and reals beyond the range of a double."""
