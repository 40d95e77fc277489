"""``python -m igkt_gui`` opens the window."""

from igkt_gui.gui.start import main

if __name__ == "__main__":
    raise SystemExit(main())
