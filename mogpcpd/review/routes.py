"""The server's addresses. Each request is checked against its type before anything is done."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

import msgspec
from msgspec import Meta, Struct
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Mount, Route

from mogpcpd.data.errors import InputError, explain
from mogpcpd.pictures.page.rendering import SHARED, render, scripts_named
from mogpcpd.pictures.wording import plain

from .actions import Action, Time
from .desk import Desk
from .editors import Refusal
from .exports import Download, Trust
from .figure import Drawing, encode_figure
from .guard import refuse
from .pages import Wanted

PAGE = Path(__file__).with_name("page")
SCRIPTS = (
    *("requests", "summary", "saving", "typed_times", "paging", "editing", "figure", "finishing"),
    "start",
)
_PATIENCE = 10
"""Seconds for a request's body to arrive."""


class _Nothing(Struct):
    pass


class _Known(Struct):
    revision: int


class _Chosen(Struct):
    id: str


class _Seen(Struct):
    pages: list[tuple[Time, Time]]


class _Lesson(Struct):
    others: list[Annotated[int, Meta(ge=0)]]


class _Again(Struct, rename="camel"):
    age: Literal["adult", "neonate"]
    sensitivity: Annotated[float, Meta(ge=0, le=1)]
    min_duration: Annotated[float, Meta(ge=0, le=600)] | None = None


class _Export(Struct):
    format: str
    trust: Trust | None = None


class _Grouping(Struct):
    by: Literal["recording", "patient", "hour", "day"]


def make_app(desk: Desk, token: str) -> Starlette:
    def figure(number: int, drawing: Drawing) -> Download:
        return Download(f"{desk.cases[number].stem}_view.{drawing.format}", encode_figure(drawing))

    def details(number: int, chosen: _Chosen) -> dict[str, Any]:
        return desk.viewer(number).details(desk.review(number), chosen.id)

    def lesson(number: int, asked: _Lesson) -> None:
        if any(other >= len(desk.cases) for other in asked.others):
            raise Refusal("There is no such recording.")
        desk.learn(number, asked.others)

    every = range(len(desk.cases))
    case = "/{number:int}/"
    table: list[tuple[str, str, Any, Callable[[int, Any], Any]]] = [
        ("GET", "/", _Nothing, lambda *_: _first_page(desk)),
        ("GET", "/list", _Nothing, lambda *_: desk.work_list()),
        ("GET", "/summary", _Grouping, lambda _, x: desk.summary(every, x.by)),
        ("GET", case, _Nothing, lambda at, _: _page_of(desk, at)),
        ("GET", case + "description", _Nothing, lambda at, _: desk.description(at)),
        ("GET", case + "news", _Known, lambda at, x: desk.news(at, x.revision)),
        ("GET", case + "signal", Wanted, lambda at, x: desk.viewer(at).page(x)),
        ("GET", case + "details", _Chosen, details),
        ("GET", case + "summary", _Grouping, lambda at, x: desk.summary([at], x.by)),
        ("GET", case + "labels", _Export, lambda at, x: desk.export(at, x.format, x.trust)),
        ("POST", case + "action", Action, desk.act),
        ("POST", case + "seen", _Seen, lambda at, x: desk.note_seen(at, x.pages)),
        ("POST", case + "learn", _Lesson, lesson),
        (
            "POST",
            case + "again",
            _Again,
            lambda at, x: desk.analyse_again(at, x.age, x.sensitivity, x.min_duration),
        ),
        ("POST", case + "figure", Drawing, figure),
    ]
    routes = [
        Route(path, _endpoint(form, answer, len(every)), methods=[method])
        for method, path, form, answer in table
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def _endpoint(
    form: Any, answer: Callable[[int, Any], Any], count: int
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        if (number := request.path_params.get("number", 0)) >= count:
            return refuse(404, "There is no such recording.")
        try:
            if request.method == "POST":
                body = await asyncio.wait_for(request.body(), _PATIENCE)
                asked = msgspec.json.decode(body, type=form)
            else:
                asked = msgspec.convert(dict(request.query_params), form, strict=False)
        except (ClientDisconnect, TimeoutError):
            return refuse(408, "The request did not arrive whole.")
        except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
            return refuse(400, f"The request is malformed: {plain(str(error), 200)}.")
        try:
            return await run_in_threadpool(lambda: _as_response(answer(number, asked)))
        except Refusal as refusal:
            return refuse(409, plain(str(refusal)))
        except (InputError, OSError, MemoryError) as error:
            return refuse(500, plain(explain(error)))

    return endpoint


def _as_response(answer: Any) -> Response:
    if isinstance(answer, Response):
        return answer
    if isinstance(answer, Download):
        named = {"content-disposition": f"attachment; filename*=UTF-8''{quote(plain(answer.name))}"}
        return Response(answer.content, media_type="application/octet-stream", headers=named)
    return Response(msgspec.json.encode(answer), media_type="application/json")


def _first_page(desk: Desk) -> Response:
    if len(desk.cases) == 1:
        return RedirectResponse("0/")
    scripts = [*scripts_named("elements"), *_own("requests", "summary", "work_list")]
    return _html("work_list.html", scripts, {"title": "Recordings"})


def _page_of(desk: Desk, number: int) -> Response:
    try:
        data = desk.description(number)
    except (InputError, OSError, MemoryError) as error:
        problem = {"title": plain(desk.cases[number].name), "problem": plain(explain(error))}
        return _html("unreadable.html", [], problem)
    return _html("review.html", [*scripts_named(*SHARED), *_own(*SCRIPTS)], data)


def _own(*names: str) -> list[Path]:
    return [PAGE / f"{name}.js" for name in names]


def _html(template: str, scripts: list[Path], data: dict[str, Any]) -> Response:
    page = render(PAGE / template, scripts, data, served=True)
    return HTMLResponse(page.encode(errors="replace"))
