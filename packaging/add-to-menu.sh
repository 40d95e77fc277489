#!/bin/sh
# Adds the standalone app in this folder to the desktop's menu, for this user.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v '^Exec=\|^Icon=' "$here/igkt.desktop"
    printf 'Exec="%s/igkt-gui" %%f\nIcon=%s/igkt.png\n' "$here" "$here"
} > "$menu/igkt.desktop"
echo "Added $menu/igkt.desktop"
