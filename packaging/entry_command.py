"""The standalone app's command."""

import multiprocessing

if __name__ == "__main__":
    multiprocessing.freeze_support()
    from igkt_gui.cli.main import main

    raise SystemExit(main())
