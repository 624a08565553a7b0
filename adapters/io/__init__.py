"""Files, text and secrets, with a refusal in place of an exception."""
