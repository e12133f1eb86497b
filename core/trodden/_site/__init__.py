"""A site as vectors in true metres: what the user drew, and what it means for walking."""
