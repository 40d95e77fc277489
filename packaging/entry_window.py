"""The standalone app's window."""

import multiprocessing

if __name__ == "__main__":
    multiprocessing.freeze_support()
    from igkt_gui.gui.start import main

    raise SystemExit(main())
