"""From trails to the paths worth building."""
