"""What surrounds the workspace: menus, bars, the first screen and the manual."""
