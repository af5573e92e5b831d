"""`traza recover`: lets a person back into their account, from the server's command line."""

import argparse
import sys

from traza.installation import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username", nargs="?", metavar="USER", help="needed if there are several managers")
    parser.add_argument("--without-two-step", action="store_true", help="also turn two-step sign-in off")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    startup.require_migrated()
    from django.conf import settings

    from lab.accounts.credentials import links
    from lab.accounts.models import Role, User
    from lab.audit.seals import require_the_right_key
    from lab.refusal import Refusal

    with startup.exit_on_fault():
        require_the_right_key()
    managers = [
        person for person in User.objects.filter(role=Role.MANAGER).order_by("pk") if person.has_access
    ]
    if not managers:
        sys.exit("This laboratory has no manager yet. 'traza serve' prints the link that creates the first.")
    choice = "Name one of the managers: " + ", ".join(f"{m.username} ({m.name})" for m in managers) + "."
    if not arguments.username and len(managers) > 1:
        sys.exit(choice)
    username = User.normalize_username(arguments.username or managers[0].username).lower()
    person = User.objects.filter(username=username).first()
    if person is None:
        sys.exit(f"Nobody has the user name '{username}'. {choice}")
    try:
        link = links.recover(person, without_two_step=arguments.without_two_step)
    except Refusal as refusal:
        sys.exit(f"{refusal} {choice}")
    print(
        f"{person.name} ({person.username}) is unlocked. To choose a new password, open this within an hour:"
    )
    print(f"  {settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{link.path}")
    if not settings.PUBLIC_URL:
        print("Traza must be running. If it has another address or port, use that in the link.")
    if person.has_two_step:
        print("Two-step sign-in is still on. If the phone is lost, run this again with --without-two-step.")
    return 0
