"""What every page is made with."""

import base64
import hashlib

import jinja2

from fitting.version import __version__


def new_environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("fitting.reporting")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script = loader.get_source(environment, "explorer.js")[0].replace("\r\n", "\n")
    environment.globals.update(
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
    return environment
