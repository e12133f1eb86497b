"""Long jobs, run on snapshots in a process of their own. Nothing here knows Qt."""
