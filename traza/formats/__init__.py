"""Date and number formats for each language, which Django finds through FORMAT_MODULE_PATH."""
