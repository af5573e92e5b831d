"""Review requests and reminders by e-mail. Work only leaves records; mail is written from them afterwards."""
