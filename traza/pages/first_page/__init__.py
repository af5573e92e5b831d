"""The first page: each role's work, what needs attention, and a new laboratory's checklist."""
