"""From the ground to wear and trails: the active walker model."""
