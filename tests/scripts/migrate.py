from traza.schema import migrate_to_latest


def main():
    migrate_to_latest()
