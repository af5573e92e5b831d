"""The pages of procedures, their versions and editor, instruments' points, and the accredited scope."""
