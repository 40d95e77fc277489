"""The menus, and the actions that the tool bar shares with them."""
