"""From a procedure, standards and readings to one Budget for each point."""
