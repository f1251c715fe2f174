"""The machine and its rank groups, and the rules for a basis and a cost that all systems share."""
