"""Optimisers against each other at equal budgets."""
