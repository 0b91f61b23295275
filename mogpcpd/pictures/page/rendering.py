"""A page as one piece of HTML, with its style and its scripts inside."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from mogpcpd.version import __version__

HERE = Path(__file__).parent
SHARED = (
    *("elements", "canvas", "times", "entries", "list", "view", "trends", "traces", "marks"),
    *("sides", "pattern", "actions"),
)
"""The scripts of every page of a recording, in the order in which they run."""


def scripts_named(*names: str) -> list[Path]:
    return [HERE / "scripts" / f"{name}.js" for name in names]


def render(
    template: Path, scripts: Sequence[Path], data: dict[str, Any], *, served: bool = False
) -> str:
    """Only a page that is `served` may ask for anything, and only of its own server."""
    script = "\n".join(['"use strict";', *(path.read_text("utf-8") for path in scripts)])
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, HERE]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template.name).render(
        version=__version__,
        data=data,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        served=served,
    )
