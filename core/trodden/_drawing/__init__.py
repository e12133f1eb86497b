"""Plans and reports on paper, drawn with matplotlib and without a display."""
