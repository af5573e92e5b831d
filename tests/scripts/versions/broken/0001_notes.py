from importlib import import_module

Migration = import_module("tests.scripts.versions.first.0001_notes").Migration
