"""The model: subnetworks, rules, faults, and the cases that engines see."""
