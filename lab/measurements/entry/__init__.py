"""The worksheet: its cells, saving what is typed in them, and pointing out suspect readings."""
