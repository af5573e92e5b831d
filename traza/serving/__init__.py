"""The web server, and the middleware that limits requests and reports database faults."""
