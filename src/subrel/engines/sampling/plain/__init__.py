"""Plain Monte Carlo: trials that count the intact subnetworks."""
