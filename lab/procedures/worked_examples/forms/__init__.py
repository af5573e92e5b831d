"""The form on which a worked example is typed. It has only the fields that its procedure needs."""
