"""The audit trail: a chain of hashed events, the rows that they seal, and saving records through it."""
