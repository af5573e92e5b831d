"""Lists of records that search, filter, sort, page and export."""
