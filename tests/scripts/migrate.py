from traza.installation.schema import migrate_to_latest


def main():
    migrate_to_latest()
