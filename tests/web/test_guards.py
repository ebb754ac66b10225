"""What keeps students' answers on this computer, tried on the running app."""

import http.server
import json
import os
import re
import socket
import threading
import time
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.support import HEADER, HOSTILE, ROOT, SCHOOL_17
from tests.web.running import RunningApp, eventually, with_limits

pytestmark = pytest.mark.slow

TABLE = SCHOOL_17.read_text()
EXPORT = (ROOT / "data" / "simulated_export.csv").read_text()
SECRET = "Zanzibar"


def beside(page, other):
    return page.removesuffix("reading") + other


def test_it_listens_on_loopback_only_and_prints_an_address_with_a_token(app):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", app.address)
    assert app.ask(app.root).status == 200
    processes = [psutil.Process(app.process.pid), *app.workers()]
    sockets = [one for process in processes for one in process.net_connections()]
    assert [one.laddr for one in sockets if one.status == "LISTEN"] == [("127.0.0.1", app.port)]


def test_nothing_is_served_without_the_token(app):
    page = app.upload(TABLE)
    token = app.root.strip("/")
    for path in (app.root, f"{app.root}static/app.js", page, beside(page, "files/all")):
        for wrong in ("", token[:-1], token + "x", token.swapcase()):
            reply = app.ask(path.replace(token, wrong).replace("//", "/"))
            assert (reply.status, token in reply.text) == (403, False)
    assert app.ask("/file", TABLE).status == 403


def test_another_host_or_origin_is_refused(app):
    assert app.ask(app.root, Host=f"localhost:{app.port}").status == 200
    for host in (f"rebound.invalid:{app.port}", "127.0.0.1", f"{app.host}.invalid"):
        assert app.ask(app.root, Host=host).status == 403
    for origin in ("http://elsewhere.invalid", "http://127.0.0.1:1", "null"):
        assert app.ask(app.root, Origin=origin).status == 403
        assert app.ask(f"{app.root}file", TABLE, Origin=origin).status == 403
    assert app.ask(f"{app.root}file", TABLE, Origin=None).status == 403


def test_another_page_can_neither_post_nor_read_nor_frame_even_with_the_token(app, browser):
    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

        def log_message(self, *_):
            pass

    survey = app.upload(TABLE)
    address = f"http://{app.host}{survey}"
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        attempt = "([url, how]) => fetch(url, how).then(r => r.text(), () => 'refused')"
        assert page.evaluate(attempt, [address, {}]) == "refused"
        page.evaluate(attempt, [beside(address, "forget"), {"method": "POST", "mode": "no-cors"}])
        page.set_content(f'<iframe src="{address}"></iframe>')
        assert "campusfit" not in page.frames[1].content()
        page.close()
        other.shutdown()
    assert "987 respondents" in app.finished(survey)


def test_every_reply_has_the_policy_and_is_not_cached(app):
    page = app.upload(TABLE)
    for path in ("/", app.root, f"{app.root}static/app.css", f"{app.root}nothing", page):
        headers = app.ask(path).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none';")
        assert not re.search(r"unsafe|\*|http", headers["Content-Security-Policy"])
        assert headers["Cache-Control"] == "no-store"


def test_the_policy_stops_a_script_that_got_into_a_page(app, browser):
    page = browser.new_page()
    page.goto(app.address)
    page.evaluate(
        """() => document.body.append(Object.assign(
            document.createElement("script"), {textContent: "document.title = 'ran'"}))"""
    )
    assert page.title() != "ran"
    page.close()


def test_an_upload_reaches_no_file_no_log_and_no_other_server(tmp_path):
    rows = EXPORT.splitlines(keepends=True)
    large = "".join([*rows, *rows[2:] * 200]).replace("First year", SECRET)
    assert len(large) > 2**21  # a multipart parser spools from 1 MB on
    with RunningApp(tmp_path) as app:
        page = app.upload(large, f"{SECRET}.csv")
        page = app.edit(page, ["setting", "by"], "Class standing").text
        assert SECRET in app.finished(beside(page, "result"))
        assert app.ask(beside(page, "files/all")).status == 200
        assert SECRET in app.finished(app.upload(HEADER + f"1,2,{SECRET},4,5,6\n"))
    cache = Path(os.environ["CAMPUSFIT_CACHE"])
    written = {one for one in app.audited("write") if not re.search("__pycache__|matplotlib", one)}
    assert [one for one in written - {os.devnull} if not Path(one).is_relative_to(cache)] == []
    cached = (one.read_bytes() for one in cache.rglob("*") if one.suffix not in ("", ".tmp"))
    assert not any(SECRET.encode() in content for content in cached)
    assert any(one.endswith("college.toml") for one in app.audited("read"))  # so workers are heard
    assert app.audited("socket") == set()
    assert (app.later_output, len(app.errors.splitlines())) == ("", 1)


def test_no_path_that_the_browser_names_is_opened(app):
    private = app.folder / "private.csv"
    private.write_text(TABLE)
    for path in (str(private), private.name, f"../{app.folder.name}/{private.name}"):
        pasted = app.ask(f"{app.root}form", json.dumps({"table": path, "campus": path})).text
        named = app.upload("nothing", path)
        assert "987 respondents" not in app.finished(pasted) + app.finished(named)
        assert app.ask(f"{app.root}form", json.dumps({"example": path[:-4]})).status == 400
        for option in ("rules", "ranges", "scenario", "report"):
            assert app.edit(named, ["setting", option], path).status == 400
        for route in (f"{app.root}static/", beside(app.upload(TABLE), "files/")):
            assert app.ask(route + path.replace("/", "%2F")).status in (404, 405, 410)
    assert [one for one in app.audited("read") | app.audited("write") if "private." in one] == []


@pytest.mark.parametrize(
    ("header", "status"),
    [(f"Content-Length: {200 * 2**20 + 1}", b"413"), ("Transfer-Encoding: chunked", b"411")],
)
def test_an_upload_past_the_limit_is_refused_before_any_of_it_is_sent(app, header, status):
    lines = [f"POST {app.root}file HTTP/1.1", f"Host: {app.host}", f"Origin: http://{app.host}"]
    with socket.create_connection(("127.0.0.1", app.port), timeout=30) as connection:
        connection.sendall("\r\n".join([*lines, header, "", ""]).encode())
        assert connection.recv(1000).split()[1] == status


def test_the_page_states_the_limit_and_refuses_a_larger_file_itself(user, tmp_path):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    assert "up to 200 MB" in user.text()
    user.page.set_input_files("#file", huge)
    expect(user.page.get_by_role("alert")).to_contain_text("larger than the limit of 200 MB")


def test_a_survey_is_forgotten_on_request_with_the_processes_that_saw_it(arrive, app):
    user, second_tab, other = arrive(), arrive(), app.upload(TABLE)
    user.open_files(SCHOOL_17)
    user.go("see the result")
    second_tab.page.goto(user.page.url)
    second_tab.wait()
    before = app.workers()
    user.page.once("dialog", lambda dialog: dialog.accept())
    user.go("Forget this survey", "button")
    assert "no longer held" in user.text()
    expect(second_tab.page.locator("#forgotten")).to_be_visible()
    user.check_page()
    user.page.go_back()
    assert "no longer held" in user.text()
    assert len(before) == 2
    eventually(lambda: not any(worker.is_running() for worker in before))
    assert "987 respondents" in app.finished(other)


def test_pasted_text_that_is_edited_is_replaced_and_not_kept_beside_the_new(user, app):
    user.fill("The table, with its headings", TABLE)
    user.go("Read the table", "button")
    first = user.page.url.removeprefix(f"http://{app.host}")
    user.unfold("Edit the text")
    user.fill("The table, with its headings", TABLE.replace("99", "100"))
    user.go("Read the table", "button")
    assert ("988 respondents" in user.text(), app.ask(first).status) == (True, 410)


def test_a_survey_is_dropped_when_idle_and_only_so_much_is_held(tmp_path):
    with RunningApp(tmp_path, with_limits(idle_minutes=0.1, held_megabytes=1)) as app:
        page, large = app.upload(TABLE + "\n" * 600_000), TABLE + "\n" * 600_000
        assert app.ask(f"{app.root}file", b"", Content_Length=str(len(large))).status == 413
        for _ in range(8):  # in use for longer than the idle time
            assert app.ask(page).status == 200
            time.sleep(1)
        before = app.workers()
        eventually(lambda: not all(worker.is_running() for worker in before), 120)
        assert app.ask(page).status == 410
        app.upload(large)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        bytes(range(256)) * 40,
        b"PK\x03\x04 cut short",
        b"$FL2" + bytes(300),
        b"%PDF-1.7\n1 0 obj",
    ],
    ids=["empty", "binary", "zip", "spss", "pdf"],
)
def test_a_bad_file_gives_a_message_and_the_app_goes_on(user, write, content):
    user.open_files(write(content, "bad.xlsx"))
    assert "bad.xlsx" in user.text("#fault")
    user.go("Result")
    assert "needs your help" in user.text()
    user.go("Survey")
    user.open_files(SCHOOL_17)
    assert "987 respondents" in user.text()


def test_the_app_outlives_a_crash_of_its_workers(user, app):
    user.open_files(SCHOOL_17)
    with app.paused():
        user.control("1").click()
        expect(user.page.locator("[data-pending]")).to_be_visible()
        for worker in app.workers():
            worker.kill()
    user.wait()
    assert "stopped without an answer" in user.text("#fault")
    user.press("Undo my last change")
    user.go("see the result")
    assert "0.40 to 0.73" in user.text()


def test_text_from_a_file_stays_text(user, write, tmp_path):
    cell = '"' + HOSTILE.replace('"', '""') + '"'
    export = EXPORT.replace("First year", cell).replace("Class standing", cell)
    user.open_files(write(export.replace("Second year", "=1+1"), "<img src=x>{{7*7}}.csv"))
    user.choose("Subgroups", HOSTILE)
    for step in ("Check", "Result", "Download"):
        user.go(step)
        assert user.page.title() != "ran"
        assert user.page.locator("img[src=x]").count() == 0
        assert step == "Download" or HOSTILE in user.text()
    names = user.download_all(tmp_path / "kept")
    (table,) = (tmp_path / "kept" / name for name in names if name.endswith("counts.csv"))
    assert "'=1+1" in table.read_text()


def test_an_interrupt_ends_the_app_and_its_workers_and_a_busy_port_is_named(tmp_path, run):
    with RunningApp(tmp_path) as app:
        app.ask(app.root)
        workers = app.workers()
        code, output, errors = run("app", "--port", app.port, "--no-browser")
    assert (code, output) == (2, "")
    assert f"--port: cannot listen on port {app.port}" in errors
    assert len(workers) == 2
    assert not any(worker.is_running() for worker in workers)
    assert "Traceback" not in app.errors
