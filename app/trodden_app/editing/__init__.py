"""The document, its undo stack and the drawing tools. Nothing here knows Qt."""
