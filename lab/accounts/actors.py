"""Those whom the trail names although they have no account."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Outsider:
    name: str

    def __str__(self) -> str:
        return self.name

    def get_username(self) -> str:
        return ""


STRANGER = Outsider("(not signed in)")
CONSOLE = Outsider("(traza recover)")
