"""Users' files in, checked tables out; and results out again."""
