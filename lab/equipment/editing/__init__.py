"""Reading and checking what is typed of an instrument's functions, from a page, a file or the API."""
