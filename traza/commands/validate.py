"""`traza validate`: runs the published examples and those of procedures on this installation."""

import argparse
import sys
from pathlib import Path

from traza.installation import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write the report, with a place to sign")
    parser.add_argument("--language", choices=("en", "es"), default="en", help="of the PDF (default: en)")


def run(arguments: argparse.Namespace) -> int:
    target: Path | None = arguments.pdf
    if target and (target.is_dir() or not target.parent.is_dir()):
        sys.exit(f"The report cannot be written to {target}. Name a file in a folder that exists.")
    startup.set_up_django()
    from django.utils import timezone, translation

    from lab.accounts.models import Laboratory
    from lab.documents.pdf_libraries import require_libraries
    from lab.quality.software import running, services
    from lab.quality.software.report import report_pdf
    from lab.quality.software.worked_examples import approved_versions
    from traza.installation import schema
    from traza.terminal.validation import lines_of

    if target:
        with startup.exit_on_fault():
            require_libraries()
    with startup.exit_on_fault():
        has_laboratory = schema.is_current() and Laboratory.objects.exists()
        approved = approved_versions() if has_laboratory else []
    done = running.run_all(approved)
    print("\n".join(lines_of(done)))
    with startup.exit_on_fault("The run is not kept."):
        kept = services.keep(done, by=None) if has_laboratory else None
        laboratory = Laboratory.current() if has_laboratory else Laboratory()
    if kept:
        print(f"The run is kept by {laboratory}, under Software validation.")
    else:
        print("The run is not kept: this database holds no laboratory of this version.")
    if target:
        with translation.override(arguments.language), timezone.override(laboratory.time_zone):
            report = report_pdf(done, kept, laboratory)
        try:
            target.write_bytes(report)
        except OSError as error:
            sys.exit(f"The report cannot be written to {target}: {error.strerror}.")
        print(f"The report is in {target}.")
    return 0 if done.passed else 1
