"""Everything in the menus and toolbars."""
