"""The desktop window: views that watch the document, and the commands that edit it."""
