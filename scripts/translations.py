"""Gathers every text that a page can show into locale/, and compiles it: python scripts/translations.py

With --check it changes nothing, and fails if a text has no translation or the compiled file is out of date.
"""

import ast
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import polib

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ("traza", "certificates", "lab", "uncertainty", "templates")
LANGUAGE = "es"
CATALOGUE = Path("locale", LANGUAGE, "LC_MESSAGES", "django.po")


def _in_data_files() -> Iterator[str]:
    from lab.procedures.editions import edition_notes
    from lab.procedures.format.files import library
    from uncertainty.examples import load_examples

    for definition in library().values():
        yield from definition.texts()
    for note in edition_notes():
        yield from (*note.why, *note.earlier_texts)
    for example in load_examples().values():
        yield from (example.title, example.note or "", *(figure.note or "" for figure in example.figures))


def _in_f_strings() -> Iterator[str]:
    """xgettext looks inside these only from version 0.23."""
    for file in sorted(file for source in SOURCES for file in (ROOT / source).rglob("*.py")):
        strings = (n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.JoinedStr))
        for node in (node for string in strings for node in ast.walk(string)):
            match node:
                case ast.Call(ast.Name("_" | "gettext"), [ast.Constant(str(text))]):
                    yield text


def gathered() -> list[polib.POEntry]:
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for source in SOURCES:
            shutil.copytree(ROOT / source, source, ignore=shutil.ignore_patterns("__pycache__"))
        Path("locale").mkdir()
        call_command("makemessages", locale=[LANGUAGE], no_location=True, verbosity=0)
        entries = list(polib.pofile(str(CATALOGUE)))
    known = {"", *(entry.msgid for entry in entries if not entry.msgctxt)}
    others = dict.fromkeys([*_in_f_strings(), *_in_data_files()])
    return entries + [polib.POEntry(msgid=text) for text in others if text not in known]


def faults(catalogue: polib.POFile) -> Iterator[str]:
    for entry in catalogue:
        translations = list(entry.msgstr_plural.values()) or [entry.msgstr]
        if not all(translations) or entry.fuzzy:
            yield f"no translation: {entry.msgid!r}"
        elif "python-format" in entry.flags and _placeholders(
            entry.msgid_plural or entry.msgid
        ) != _placeholders(translations[-1]):
            yield f"the translation has other placeholders: {entry.msgid!r}"


def _placeholders(text: str) -> set[str]:
    return set(re.findall(r"%(?:\(\w+\)\w|%|)", text))


def main(check: bool) -> int:
    import django
    from django.test import override_settings

    os.environ["DJANGO_SETTINGS_MODULE"] = "traza.settings"
    django.setup()
    stored = polib.pofile(str(ROOT / CATALOGUE))
    translated = {(entry.msgctxt, entry.msgid): entry for entry in stored}
    catalogue = polib.POFile(wrapwidth=110)
    catalogue.metadata = stored.metadata
    with override_settings(LOCALE_PATHS=[]):
        entries = gathered()
    # In the order of their text, so that moving code does not move them.
    for entry in sorted(entries, key=lambda entry: (entry.msgid, entry.msgctxt or "")):
        if known := translated.get((entry.msgctxt, entry.msgid)):
            entry.msgstr, entry.msgstr_plural = known.msgstr, known.msgstr_plural
        catalogue.append(entry)
    compiled = (ROOT / CATALOGUE).with_suffix(".mo")
    found = list(faults(catalogue))
    if not check:
        catalogue.save(str(ROOT / CATALOGUE))
        catalogue.save_as_mofile(str(compiled))
    elif compiled.read_bytes() != catalogue.to_binary():
        found.append("the compiled translations are out of date: run python scripts/translations.py")
    print("\n".join(found) or f"All {len(catalogue)} texts are translated.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv))
