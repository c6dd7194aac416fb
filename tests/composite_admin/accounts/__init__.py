"""An app with a user model, which only a process of its own can swap in."""
