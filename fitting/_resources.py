"""Find the files of data/, which the wheel ships as fitting/_data/."""

from importlib.resources import files
from importlib.resources.abc import Traversable


def data_path(name: str) -> Traversable:
    """Return a data file, in an installed wheel or else in the checkout. Either may be zipped."""
    package = files("fitting")
    folders = (package / "_data", getattr(package, "parent", package) / "data")
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise FileNotFoundError(
        f"the data file {name!r} is in neither {folders[0]} nor {folders[1]}; reinstall gammagn "
        "or, in a frozen application, collect the data files of the package fitting"
    )
