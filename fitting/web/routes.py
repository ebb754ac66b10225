"""What each address does. A GET shows a page or gives a file, and a POST leads to the next page."""

import json
import time
from collections.abc import Awaitable, Callable
from dataclasses import replace
from importlib import resources
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from fitting.errors import InputError
from fitting.language.entries import MAX_MEGABYTES as MOST_TOML_MEGABYTES
from fitting.reporting.renderers import html
from fitting.support.files import MemoryFile
from fitting.tables.formats.source import Origin
from fitting.tables.reader import UNNAMED_CAMPUS
from fitting.tables.values.text import tidy
from fitting.web import downloads, edits, pages, uploads
from fitting.web.guards import MEGABYTE, declared_size, read_body
from fitting.web.store import Store, Upload
from fitting.web.visit import PAGES, Visit
from fitting.web.workers import log_fault
from fitting.web.workspace import Workspace

Endpoint = Callable[[Request], Awaitable[Response]]

_MOST_EDIT_MEGABYTES = 1
# How long to wait for a page's jobs. After that the page shows their progress, and asks again.
_OPENING_WAIT_SECONDS, _REFRESH_WAIT_SECONDS, _DOWNLOAD_WAIT_SECONDS = 0.2, 0.7, 60
_NOT_UNDERSTOOD = "The app did not understand that. Reload the page and try again."
_GONE = 410
_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript"}


def application(store: Store) -> Starlette:
    survey = "/{upload}/{workspace}"
    routes: list[tuple[str, str, Endpoint]] = [
        ("GET", "/", _start),
        ("GET", "/static/{name}", _asset),
        ("POST", "/file", _open_file),
        ("POST", "/form", _open_form),
        ("POST", survey + "/forget", _forget),
        ("GET", survey + "/files/{name}", _download),
        ("GET", survey + "/{page}", _page),
        ("POST", survey + "/{page}", _edit),
        ("POST", survey + "/{page}/{kind}", _load),
    ]
    app = Starlette(
        routes=[Route(path, _answering(work), methods=[method]) for method, path, work in routes]
    )
    app.state.store = store
    return app


def _answering(endpoint: Endpoint) -> Endpoint:
    """Whatever goes wrong, the page gets a message to show."""

    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except HTTPException as refusal:
            if refusal.status_code == _GONE:
                return HTMLResponse(_plain_page(request, "forgotten"), _GONE)
            raise
        except InputError as error:
            return PlainTextResponse(pages.in_words(error), 422)
        except ClientDisconnect:  # an upload was cancelled
            return Response(status_code=400)
        except Exception as fault:
            return PlainTextResponse(pages.in_words(log_fault(fault)), 500)

    return answer


async def _start(request: Request) -> Response:
    return HTMLResponse(_plain_page(request, "start"))


async def _asset(request: Request) -> Response:
    own = resources.files(__package__) / "static"
    assets = {
        "report.css": html.style_sheet,
        "explorer.js": html.script,
        **{file.name: file.read_bytes for file in own.iterdir()},
    }
    if (name := request.path_params["name"]) not in assets:
        raise HTTPException(404)
    return Response(assets[name](), media_type=_MEDIA_TYPES[name.rpartition(".")[2]])


async def _open_file(request: Request) -> Response:
    content = await _survey_body(request)
    return _opened(request, Upload(MemoryFile(_file_name(request), content), saved_copy=True))


async def _open_form(request: Request) -> Response:
    fields = _json(await _survey_body(request))
    try:
        upload = uploads.from_form({name: str(value) for name, value in fields.items()})
    except LookupError:
        raise HTTPException(400, _NOT_UNDERSTOOD) from None
    if replaced := _store(request).find(str(fields.get("replaces"))):
        _store(request).forget(replaced)
    return _opened(request, upload)


async def _page(request: Request) -> Response:
    visit = _visit(request, request.path_params["page"])
    is_opening = request.headers.get("sec-fetch-mode") == "navigate"
    await visit.gather(_OPENING_WAIT_SECONDS if is_opening else _REFRESH_WAIT_SECONDS)
    return HTMLResponse(pages.survey_page(visit, _root(request)))


async def _edit(request: Request) -> Response:
    sent = _json(await read_body(request, _MOST_EDIT_MEGABYTES))
    page, (upload, workspace) = request.path_params["page"], _found(request)
    match sent:
        case {"name": ["cancel" | "retry" | "submit" as action]}:
            visit = _visit(request, page)
            await visit.gather(0)
            workspace = _acted(visit, action)
        case {"name": ["undo"]}:
            workspace = workspace.previous or workspace
        case {"name": [*name], "values": [*values]} if all(isinstance(v, str) for v in values):
            try:
                workspace = replace(edits.edited(workspace, name, values), previous=workspace)
            except (LookupError, ValueError):
                raise HTTPException(400, _NOT_UNDERSTOOD) from None
        case _:
            raise HTTPException(400, _NOT_UNDERSTOOD)
    return _shown(request, upload, replace(workspace, refusal=""), page)


def _acted(visit: Visit, action: str) -> Workspace:
    workspace = visit.workspace
    for job in visit.jobs:
        if action == "cancel":
            job.end("cancelled")
        else:
            visit.store.retry(visit.upload, job)
    if action == "submit" and (name := PAGES[visit.page]) and visit.preview:
        asked = {**workspace.asked, name: workspace.form_options(name, visit.preview)}
        return replace(workspace, asked={job: one for job, one in asked.items() if one})
    return workspace


async def _load(request: Request) -> Response:
    loaders = {"rules": edits.with_rules, "scenarios": edits.with_scenarios}
    if not (load := loaders.get(request.path_params["kind"])):
        raise HTTPException(404)
    upload, workspace = _found(request)
    file = MemoryFile(_file_name(request), await read_body(request, MOST_TOML_MEGABYTES))
    try:
        workspace = replace(load(workspace, file), refusal="", previous=workspace)
    except InputError as error:
        workspace = replace(workspace, refusal=pages.in_words(error))
    return _shown(request, upload, workspace, request.path_params["page"])


async def _forget(request: Request) -> Response:
    _store(request).forget(_found(request)[0])
    return Response(status_code=204)


async def _download(request: Request) -> Response:
    visit, wanted = _visit(request, "download"), request.path_params["name"]
    deadline = time.monotonic() + _DOWNLOAD_WAIT_SECONDS
    await visit.gather(0)
    while not (file := downloads.named(visit, wanted)):
        if time.monotonic() > deadline or not visit.is_pending:
            raise HTTPException(404)
        await visit.gather(_REFRESH_WAIT_SECONDS)
    saved_as = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}"}
    return Response(file.content, headers=saved_as, media_type="application/octet-stream")


async def _survey_body(request: Request) -> bytes:
    store = _store(request)
    limits = store.limits
    if store.held_bytes + declared_size(request, limits.upload_megabytes) > (
        limits.held_megabytes * MEGABYTE
    ):
        full = (
            f"The app holds at most {limits.held_megabytes:,} MB of surveys. Go back to one that "
            "you have finished with and forget it, or start the app again."
        )
        raise HTTPException(413, full, {"Connection": "close"})
    return await read_body(request, limits.upload_megabytes)


def _json(body: bytes) -> dict[str, Any]:
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict):
        raise HTTPException(400, _NOT_UNDERSTOOD)
    return sent


def _opened(request: Request, upload: Upload) -> Response:
    _store(request).add(upload)
    stem = Origin(tidy(upload.file.name), None, "").stem or UNNAMED_CAMPUS
    return _shown(request, upload, Workspace(stem), "reading")


def _shown(request: Request, upload: Upload, workspace: Workspace, page: str) -> Response:
    address = f"{_root(request)}/{upload.id}/{upload.keep(workspace)}/{quote(page, '')}"
    return PlainTextResponse(address, 201, {"Location": address})


def _visit(request: Request, page: str) -> Visit:
    if page not in PAGES:
        raise HTTPException(404)
    return Visit(_store(request), *_found(request), page)


def _found(request: Request) -> tuple[Upload, Workspace]:
    upload = _store(request).find(request.path_params["upload"])
    if not upload or not (workspace := upload.workspaces.get(request.path_params["workspace"])):
        raise HTTPException(_GONE)
    return upload, workspace


def _plain_page(request: Request, template: str) -> str:
    return pages.render(template, _root(request), _store(request).limits)


def _file_name(request: Request) -> str:
    return uploads.file_name(request.query_params.get("name", ""))


def _root(request: Request) -> str:
    return str(request.scope["root_path"])


def _store(request: Request) -> Store:
    store: Store = request.app.state.store
    return store
