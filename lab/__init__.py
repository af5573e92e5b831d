"""The laboratory: one Django app per subject."""

import django_stubs_ext

# Lets annotations such as ModelForm[Customer] be evaluated at run time.
django_stubs_ext.monkeypatch()
