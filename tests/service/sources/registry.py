"""The part of a schema registry's REST API that a serializer and a reader use, on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        schema = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.schemas.append(schema)
        subject, number = self.path.split("/")[2], len(self.server.schemas)
        self.server.paths[f"/schemas/ids/{number}"] = schema
        self.server.paths[f"/subjects/{subject}/versions/1"] = schema | {"version": 1, "id": number}
        self._answer(200, {"id": number})

    def do_GET(self):
        self.server.logins.append(self.headers["Authorization"])
        if self.server.fault:
            self._answer(*self.server.fault)
        elif found := self.server.paths.get(self.path.partition("?")[0]):
            self._answer(200, found)
        else:
            self._answer(404, {"error_code": 40403, "message": "Schema not found"})

    def _answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


class Registry(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.schemas, self.paths, self.logins, self.fault = [], {}, [], None
        self.client = SchemaRegistryClient({"url": self.url})
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def serializer(self, schema):
        """Confluent's own."""
        schema = json.dumps(schema) if isinstance(schema, dict) else schema
        serialize = AvroSerializer(self.client, schema)
        return lambda record: serialize(record, SerializationContext("scada", MessageField.VALUE))


def avro_record(name, **fields):
    fields = [{"name": field, "type": kind} for field, kind in fields.items()]
    return {"type": "record", "name": name, "fields": fields}
