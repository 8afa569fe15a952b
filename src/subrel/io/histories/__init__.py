"""Records of when each node was down."""
