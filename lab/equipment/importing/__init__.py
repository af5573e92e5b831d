"""Moving records in from a spreadsheet: a dry run, errors by row, and all or nothing."""
