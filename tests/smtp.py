"""An SMTP server on loopback that keeps what it is sent."""

from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.servers import free_port


class Inbox:
    def __init__(self, port):
        self.port, self.messages = port, []
        # What to answer the next messages with, in place of taking them. None takes one and hangs up.
        self.answers = []

    async def handle_DATA(self, server, session, envelope):
        answer = self.answers.pop(0) if self.answers else "250 OK"
        if answer in (None, "250 OK"):
            self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        if answer is None:
            server.transport.abort()
        return answer or "250 OK"


@contextmanager
def smtp_server(port=None, **options):
    inbox = Inbox(port or free_port())
    controller = Controller(
        inbox, hostname="127.0.0.1", port=inbox.port, server_hostname="localhost", ready_timeout=60, **options
    )
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()
