"""A catalog's Collections and Items, written for other systems."""
