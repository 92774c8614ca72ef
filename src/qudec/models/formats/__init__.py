"""Other people's models and shots. ErrorModel's `from_` methods and `to_text` lead here."""
