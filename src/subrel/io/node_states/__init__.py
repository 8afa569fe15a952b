"""What files say of single nodes: which are faulty, and how reliable each one is."""
