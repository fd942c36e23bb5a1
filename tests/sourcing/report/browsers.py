"""Finding a browser, reading the page's figures, and driving Firefox over WebDriver BiDi.

Playwright drives only its own build of Firefox, and these tests use the system's.
"""

import base64
import json
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from decimal import Decimal

import pytest
from websockets.sync.client import connect

_SECONDS_TO_ANSWER = 120
# The page needs no network, so Firefox is told to use none but its own port.
_OFFLINE = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.proxy.type": 0,
    "dom.ipc.processPrelaunch.enabled": False,
}


def installed(*names):
    if program := next(filter(None, map(shutil.which, names)), None):
        return program
    stop = pytest.fail if os.environ.get("SOURCEFRONT_REQUIRE_BROWSER") else pytest.skip
    return stop(f"{names[0]} is not on PATH; install it to test the page")


def number(text):
    return Decimal(re.sub(r"[^\d.-]", "", text.replace("−", "-")))


def figure(page, name):
    return number(page.text_content(f"#plan-{name}"))


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tr").evaluate_all(cells)


def table(page, section, part="tbody"):
    """The rows of a section's table, by heading."""
    headings = page.locator(f"#{section} thead th").evaluate_all(
        "cells => cells.map(cell => cell.firstChild.textContent)"
    )
    return [dict(zip(headings, row, strict=False)) for row in rows(page, f"#{section} {part}")]


def orders_by_component(page):
    found = page.locator("#components li").evaluate_all(
        """items => items.map(item => [item.closest("tr").cells[0].textContent,
            item.lastChild.textContent, item.firstChild.textContent])"""
    )
    return {(component, supplier): number(units) for component, supplier, units in found}


def orders_by_line(page):
    return {(o["Component"], o["Supplier"]): number(o["Quantity"]) for o in table(page, "lines")}


@contextmanager
def firefox(profile):
    command = [installed("firefox-esr", "firefox"), "--headless", "--no-remote"]
    profile.mkdir()
    settings = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in _OFFLINE.items())
    (profile / "user.js").write_text("".join(settings))
    command += ["--profile", profile, "--remote-debugging-port", "0", "about:blank"]
    environment = os.environ | {"HOME": str(profile)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            # It prints the port that it chose.
            address = next(line.split()[-1] for line in process.stderr if "BiDi listening" in line)
            with connect(f"{address}/session", max_size=None, proxy=None) as socket:
                yield FirefoxTab(socket)
        finally:
            process.terminate()


class FirefoxTab:
    """`faults` gathers console messages and script errors."""

    def __init__(self, socket):
        self._socket, self._sent, self.faults = socket, 0, []
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._context = self._call("browsingContext.getTree")["contexts"][0]["context"]

    def open(self, address):
        self._call("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def reload(self):
        self._call("browsingContext.reload", context=self._context, wait="complete")

    def evaluate(self, expression):
        target = {"context": self._context}
        answer = self._call(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return answer["result"].get("value")

    def type(self, text):
        keys = [{"type": move, "value": key} for key in text for move in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": keys}
        self._call("input.performActions", context=self._context, actions=[keyboard])

    def print(self):
        return base64.b64decode(self._call("browsingContext.print", context=self._context)["data"])

    def _call(self, method, **parameters):
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": parameters}))
        while (message := json.loads(self._socket.recv(_SECONDS_TO_ANSWER)))["type"] == "event":
            self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]
