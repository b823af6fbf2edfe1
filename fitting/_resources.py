"""Find the files of data/, which the wheel ships as fitting/_data/."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_path(name: str) -> Path:
    """Return the path of a data file, in an installed wheel or else in the checkout."""
    folders = (_PACKAGE / "_data", _PACKAGE.parent / "data")
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise FileNotFoundError(
        f"the data file {name!r} is in neither {folders[0]} nor {folders[1]}; reinstall gammagn"
    )
