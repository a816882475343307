import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import pytest


@pytest.fixture(autouse=True)
def data_dir(tmp_path, monkeypatch):
    folder = tmp_path / "data"
    monkeypatch.setenv("SDCD_DATA_DIR", str(folder))
    return folder


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A web server on loopback for the files in its folder."""
    folder, requests = tmp_path / "served", []
    folder.mkdir()

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *args):
            requests.append(self.path)

    httpd = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def stop():
        httpd.shutdown()
        httpd.server_close()

    url = f"http://127.0.0.1:{httpd.server_port}"
    yield SimpleNamespace(url=url, folder=folder, requests=requests, stop=stop)
    stop()
