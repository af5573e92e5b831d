"""Checking that an issued certificate is unchanged, and that its figures follow from its budgets."""
