"""Tools turn pointer and key events into edits, and say what to show meanwhile."""
