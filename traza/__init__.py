"""The Django project and the `traza` command, with the API, backups and the pages that span apps."""
