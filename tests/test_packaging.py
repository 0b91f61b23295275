import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_folder():
    """`data` and `kernels` install inside the package, so setuptools cannot find them itself."""
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders = [
        ".".join([package, *file.parent.relative_to(ROOT / top).parts])
        for package, top in setup["package-dir"].items()
        for file in (ROOT / top).rglob("__init__.py")
    ]
    assert sorted(setup["packages"]) == sorted(folders)
