"""The window and the command line. Nothing here is public but the `trodden` command."""
