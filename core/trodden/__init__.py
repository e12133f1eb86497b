"""Forecast where people will walk on a site, and draw the paths worth building."""
