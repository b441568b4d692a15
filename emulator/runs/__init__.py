"""From options to one network, its deliveries and their checks."""
