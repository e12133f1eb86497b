"""Demo sites, icons and styles."""
