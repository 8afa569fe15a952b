"""The model: subnetworks, rules, faults, and the cases that engines see."""

from subrel.model.former_modules import register

register()
