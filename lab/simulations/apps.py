from importlib import import_module

from django.apps import AppConfig


class SimulationsConfig(AppConfig):
    name = "lab.simulations"

    def ready(self) -> None:
        import_module("lab.simulations.limits")  # a wrong setting is refused at start, and not by a page
