"""Lists of subnetworks, each given by its elements."""
