from traza.startup import migrate


def main():
    migrate()
