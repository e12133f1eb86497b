"""The panels beside the plan."""
