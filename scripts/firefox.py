"""Headless Firefox, for the report's tests.

Debian has no geckodriver, so this speaks WebDriver BiDi to the browser itself. Its few methods are
named as Selenium's are.
"""

import json
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import websocket

PROGRAM = shutil.which("firefox-esr") or shutil.which("firefox")
MISSING = "Firefox is not installed; on Debian: apt-get install firefox-esr"
_LISTENING = "WebDriver BiDi listening on "


class Firefox:
    """One tab, and the messages of its console."""

    def __init__(self, connection: websocket.WebSocket) -> None:
        self._connection, self._n_commands = connection, 0
        self._messages: list[str] = []
        self._command("session.new", capabilities={})
        self._command("session.subscribe", events=["log.entryAdded"])
        self._tab = self._command("browsingContext.create", type="tab")["context"]

    def get(self, address: str) -> None:
        """Load a page."""
        self._command("browsingContext.navigate", context=self._tab, url=address, wait="complete")

    def execute_script(self, body: str, *arguments: Any) -> Any:
        """Run a function's body, and return its result once that is settled."""
        call = f"(async function () {{ {body} }})(...{json.dumps(arguments)})"
        answer = self._command(
            "script.evaluate",
            expression=f"{call}.then((result) => JSON.stringify(result ?? null))",
            target={"context": self._tab},
            awaitPromise=True,
            userActivation=True,
        )
        if answer["type"] != "success":
            raise RuntimeError(answer["exceptionDetails"]["text"])
        return json.loads(answer["result"]["value"])

    def get_log(self, _: str) -> list[str]:
        """Return the console's messages since the last call."""
        messages, self._messages = self._messages, []
        return messages

    def _command(self, method: str, **parameters: Any) -> Any:
        self._n_commands += 1
        command = {"id": self._n_commands, "method": method, "params": parameters}
        self._connection.send(json.dumps(command))
        while (answer := json.loads(self._connection.recv()))["type"] == "event":
            self._messages.append(answer["params"]["text"])
        if answer["type"] == "error":
            raise RuntimeError(answer["message"])
        return answer["result"]


@contextmanager
def start(profile: Path, downloads: Path) -> Iterator[Firefox]:
    """Start a browser that can look up no host, in an empty folder for its ``profile``."""
    preferences = {
        "network.dns.disabled": True,
        "network.proxy.type": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
    }
    lines = [f"user_pref({json.dumps(key)}, {json.dumps(x)});\n" for key, x in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    flags = ["--headless", "--no-remote", "--profile", str(profile), "--remote-debugging-port=0"]
    with subprocess.Popen([str(PROGRAM), *flags], stderr=subprocess.PIPE, text=True) as process:
        try:
            line = next(line for line in process.stderr or () if line.startswith(_LISTENING))
            address = f"{line.removeprefix(_LISTENING).strip()}/session"
            connection = websocket.create_connection(address, 60, suppress_origin=True)
            with closing(connection):
                yield Firefox(connection)
        finally:
            process.terminate()
