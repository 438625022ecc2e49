"""Lines from a port or a pipe, each with the time at which it came.

They are read in a thread, so none is lost and none changes its time while the server is away.
"""

import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from queue import SimpleQueue
from typing import Literal

import serial

from calibration_lab.client.api import PushError

MAX_LINE_LENGTH = 4096
_LINE_END = re.compile(b"[\r\n\x03]")
_FRAMING = re.compile("([5-8])([NEO])([12])")

ASKING_INTERVAL = 0.3  # seconds
# What asks a balance for its indication, and what ends the answers. With no ending, each answer must be asked for.
REQUESTS = {"mt-sics": (b"SIR\r\n", b"SI\r\n"), "sbi": (b"\x1bP\r\n", b"")}

Chunks = Callable[[], bytes]  # waits for some bytes; gives none at the end


@dataclass(frozen=True)
class Event:
    kind: Literal["line", "key", "end"]
    text: str = ""
    at: float = field(default_factory=time.monotonic)
    moment: datetime = field(default_factory=lambda: datetime.now(UTC))


def is_port(source: str) -> bool:
    return bool(re.fullmatch(r"(?:\\\\\.\\)?COM[0-9]+", source, re.IGNORECASE)) or Path(source).is_char_device()


def open_port(name: str, baud: int, framing: str) -> serial.Serial:
    frame = _FRAMING.fullmatch(framing.upper())
    if not frame:
        raise PushError("--framing is data bits, parity and stop bits, such as 8N1 or 7E1.")
    try:
        return serial.Serial(name, baud, int(frame[1]), frame[2], int(frame[3]), write_timeout=2, exclusive=True)
    except (serial.SerialException, ValueError, OverflowError) as error:
        raise PushError(f"{name} cannot be opened as a serial port: {error}") from None


def port_chunks(port: serial.Serial) -> Chunks:
    return lambda: port.read(port.in_waiting or 1)


@contextmanager
def asking(port: serial.Serial, protocol: str) -> Iterator[None]:
    """Keeps the balance sending its indication, and leaves it quiet afterwards."""
    request, ending = REQUESTS[protocol]
    done = threading.Event()

    def run() -> None:
        with suppress(OSError):  # the listener says that the port has gone
            port.write(request)
            while not done.wait(None if ending else ASKING_INTERVAL):
                port.write(request)
            port.write(ending)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def descriptor_chunks(descriptor: int, start: bytes = b"") -> Chunks:
    """Unbuffered, since a thread that waits in a buffered read keeps Python from exiting."""
    first = [start] if start else []
    return lambda: first.pop() if first else os.read(descriptor, 65536)


def _lines(chunks: Chunks, *, whole_only: bool) -> Iterator[bytes]:
    rest = b""
    while chunk := chunks():
        *lines, rest = _LINE_END.split(rest + chunk)
        yield from lines
        if len(rest) > MAX_LINE_LENGTH:  # noise, as from the wrong baud rate
            yield rest
            rest = b""
    if not whole_only:
        yield rest


def listen(chunks: Chunks, events: "SimpleQueue[Event]", *, whole_only: bool) -> None:
    """Puts every line on the queue, then the end. With `whole_only`, a last line that was cut off is dropped."""

    def run() -> None:
        cause = ""
        try:
            for line in _lines(chunks, whole_only=whole_only):
                try:
                    text = line.decode("utf-8-sig")
                except UnicodeDecodeError:
                    text = line.decode("latin-1")
                if text.strip():
                    events.put(Event("line", text))
        except OSError:
            cause = "The port was closed or unplugged."
        events.put(Event("end", cause))

    threading.Thread(target=run, daemon=True).start()


def listen_for_enter(descriptor: int, events: "SimpleQueue[Event]") -> None:
    def run() -> None:
        while chunk := os.read(descriptor, 1024):
            for _press in range(chunk.count(b"\n")):
                events.put(Event("key"))

    threading.Thread(target=run, daemon=True).start()
