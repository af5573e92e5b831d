"""The names that the audit trail gives to those who act without an account."""

from lab.audit.trail import Outsider

STRANGER = Outsider("(not signed in)")
CONSOLE = Outsider("(traza recover)")
