"""Those whom the trail names although they have no account."""

from lab.audit.trail import Outsider

STRANGER = Outsider("(not signed in)")
CONSOLE = Outsider("(traza recover)")
