"""A loopback stand-in for an OpenAI-compatible service, to be used behind the real SDK.

with local_assistant() as assistant:
    moim = await start(**assistant.settings)
    assistant.reply = lambda data: {"title": data["topic"]}
"""

import base64
import io
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from PIL import Image

API_KEY = "stand-in-key"


class LocalAssistant:
    def __init__(self, url):
        self.settings = {
            "ai_base_url": f"{url}/v1",
            "ai_api_key": API_KEY,
            "ai_text_model": "text-model",
            "ai_image_model": "image-model",
        }
        self.reply = {}
        """The model's answer: an object, raw text, or a function from the data sent to either."""
        self.picture = _png()
        self.status = 200
        """Anything else fails every request."""
        self.gate = threading.Event()
        """Clear it to hold answers back, and set it to let them go."""
        self.gate.set()
        self.chats = []
        """The body of each chat request."""
        self.prompts = []
        """The prompt of each image request."""

    @property
    def data(self):
        """What the last chat request sent as its data."""
        return json.loads(self.chats[-1]["messages"][-1]["content"])

    def answer(self, path, authorization, body):
        if authorization != f"Bearer {API_KEY}":
            return _error(401)
        if path == "/v1/chat/completions":
            self.chats.append(body)
            build = self._completion
        elif path == "/v1/images/generations":
            self.prompts.append(body["prompt"])
            build = self._images
        else:
            return _error(404)
        self.gate.wait()
        return (200, build(body)) if self.status == 200 else _error(self.status)

    def _completion(self, body):
        assert body["response_format"]["json_schema"]["strict"]
        reply = self.reply
        if callable(reply):
            reply = reply(json.loads(body["messages"][-1]["content"]))
        content = reply if isinstance(reply, str) else json.dumps(reply)
        message = {"role": "assistant", "content": content, "refusal": None}
        return {
            "id": "chatcmpl-1",
            "object": "chat.completion",
            "created": 0,
            "model": body["model"],
            "choices": [{"index": 0, "finish_reason": "stop", "message": message}],
        }

    def _images(self, body):
        return {"created": 0, "data": [{"b64_json": base64.b64encode(self.picture).decode()}]}


def _error(status):
    return status, {"error": {"message": "The stand-in refused.", "type": "server_error"}}


def _png():
    out = io.BytesIO()
    Image.new("RGB", (64, 64), "teal").save(out, "PNG")
    return out.getvalue()


@contextmanager
def serving_json(answer):
    """Serves `answer(path, authorization, body) -> (status, object)`, and gives its address."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = self.rfile.read(int(self.headers.get("content-length", 0)))
            status, reply = answer(
                self.path, self.headers["authorization"], json.loads(sent or "{}")
            )
            body = json.dumps(reply).encode()
            try:
                self.send_response(status)
                self.send_header("content-type", "application/json")
                self.send_header("content-length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)
            except ConnectionError:
                pass  # The caller timed out, as some tests want.

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def local_assistant():
    with serving_json(lambda *request: assistant.answer(*request)) as url:
        assistant = LocalAssistant(url)
        try:
            yield assistant
        finally:
            assistant.gate.set()
