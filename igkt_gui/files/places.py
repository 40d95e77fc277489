"""The folders that are the program's own."""

from pathlib import Path


def own_folder(purpose: str) -> Path:
    from platformdirs import user_data_dir

    folder = Path(user_data_dir("iGKT", appauthor=False), purpose)
    folder.mkdir(parents=True, exist_ok=True)
    return folder
