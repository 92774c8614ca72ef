"""Settles the easy shots cheaply, and passes the doubtful ones on."""
