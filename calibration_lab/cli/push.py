"""`calibration-lab push`: a file, standard input or a serial port to a session."""

import argparse
import os
import signal
import sys
import uuid
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path
from queue import SimpleQueue

from calibration_lab.cli import CommandError
from calibration_lab.cli.tables import ANSWER_HELP, pair
from calibration_lab.client.api import PushError, RefusedError, SessionClient, UnansweredError, printable
from calibration_lab.client.empty_pan import unwanted_zero
from calibration_lab.client.picking import MODES, Picker, is_bare, is_zero
from calibration_lab.client.sources import (
    REQUESTS,
    Event,
    asking,
    descriptor_chunks,
    is_port,
    listen,
    listen_for_enter,
    open_port,
    port_chunks,
)
from instruments.importing.balance import balance_line
from instruments.importing.grid import MAX_FILE_SIZE, check_file_size
from uncertainty.decimals import decimal_text
from uncertainty.procedures import all_procedures

TOKEN_VARIABLE = "CALIBRATION_LAB_TOKEN"
NOTHING_HEARD = (
    "Nothing has come from the balance yet. Press its print key. If it sends only when it is asked,"
    " start again with --ask mt-sics (Mettler Toledo, A&D) or --ask sbi (Sartorius)."
)
NO_ANSWER = "The balance does not answer. Check the cable, --ask, --baud and --framing."


def amount(word: str) -> Decimal:
    number = Decimal(decimal_text(word))
    if number < 0:
        raise ValueError(word)
    return number


def count(word: str) -> int:
    if int(word) < 1:
        raise ValueError(word)
    return int(word)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"The token comes from {TOKEN_VARIABLE}."
    parser.add_argument("source", metavar="SOURCE", help="a file, - for standard input, or a port such as COM3")
    parser.add_argument("--url", required=True, metavar="U", help="the laboratory's address")
    parser.add_argument("--session", required=True, metavar="ID")
    parser.add_argument("--table", required=True, metavar="NAME")
    parser.add_argument(
        "--retry-for", type=amount, default=600, metavar="SECONDS", help="how long to wait for the server (600)"
    )
    file = parser.add_argument_group("for a file")
    file.add_argument("--answer", action="append", type=pair, default=[], metavar="KEY=VALUE", help=ANSWER_HELP)
    file.add_argument("--key", help="an idempotency key: the same file sent again with it adds nothing")
    live = parser.add_argument_group("for a port or standard input")
    live.add_argument(
        "--take",
        choices=MODES,
        default="auto",
        help="a reading for each newly settled load, each press of Enter (key), or each line that the balance prints;"
        " auto tells settled from print",
    )
    live.add_argument(
        "--change", type=amount, help="the least change that is a new load, in the balance's unit (20 digits)"
    )
    live.add_argument("--skip-zero", action="store_true", help="do not send the readings of the empty pan")
    live.add_argument("--count", type=count, metavar="N", help="stop after this many readings")
    live.add_argument(
        "--ask", choices=REQUESTS, help="for a balance that sends nothing by itself: ask it with SIR or with ESC P"
    )
    live.add_argument("--baud", type=count, default=9600, help="the port's speed (9600)")
    live.add_argument("--framing", default="8N1", help="data bits, parity and stop bits (8N1)")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _push_file(client: SessionClient, arguments: argparse.Namespace, name: str, content: bytes) -> None:
    check_file_size(len(content))
    key = arguments.key or str(uuid.uuid4())
    if not (key.isascii() and key.isprintable() and key == key.strip()):
        raise PushError("--key may hold only ASCII letters, digits and punctuation.")
    try:
        answer = client.push_file(arguments.table, name, content, dict(arguments.answer), key)
    except (UnansweredError, KeyboardInterrupt) as error:
        raise PushError(f"{error} The file may have been stored. To send it safely again, add --key {key}") from None
    for remark in answer.get("remarks", ()):
        _say(printable(remark))
    print(f"{printable(name)}: stored in {arguments.table}.")


def _report_unsent(readings: Iterator[Event], events: "SimpleQueue[Event]") -> None:
    """What was measured while the server was away is printed, so that it can still be typed in."""
    events.put(Event("end"))
    for reading in readings:
        _say(f"Not sent: {printable(reading.text)} (at {reading.moment.astimezone():%H:%M:%S})")


class _Interruption:
    """Ctrl+C ends the input, so that lines which are held back are still sent. It breaks off only a request."""

    def __init__(self, events: "SimpleQueue[Event]") -> None:
        self._events = events
        self.sending = self.happened = False

    def __enter__(self) -> "_Interruption":
        self._handlers = {number: signal.signal(number, self._handle) for number in (signal.SIGINT, signal.SIGTERM)}
        return self

    def _handle(self, *_signal: object) -> None:
        self.happened = True
        self._events.put(Event("end"))
        if self.sending:
            self.sending = False
            raise KeyboardInterrupt

    def __exit__(self, *_error: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)


def _push_lines(
    client: SessionClient, arguments: argparse.Namespace, events: "SimpleQueue[Event]", picker: Picker
) -> None:
    readings = (event for event in picker.readings(events) if not (arguments.skip_zero and is_zero(event.text)))
    stored = 0
    with _Interruption(events) as interruption:
        for reading in readings:
            text = printable(reading.text)
            try:
                interruption.sending = True
                if not (unwanted := unwanted_zero(client, arguments.table, text)):
                    client.push_reading(arguments.table, text, reading.moment.isoformat(), str(uuid.uuid4()))
                interruption.sending = False
            except (PushError, KeyboardInterrupt) as error:
                interruption.sending = False
                # Going on would put the next reading into this one's cell.
                _say(f"{'Not stored' if isinstance(error, RefusedError) else 'Perhaps stored, see the sheet'}: {text}")
                _report_unsent(readings, events)
                raise
            if unwanted:
                _say(f"Left out “{text}”: the pan is empty, and {unwanted}.")
                continue
            stored += 1
            print(f"{stored:>4}  {text}", flush=True)
            if stored == arguments.count:
                break
    if interruption.happened:
        raise KeyboardInterrupt
    if picker.ending:
        _say(picker.ending)
    if stored < (arguments.count or 1):
        raise PushError(f"The input ended after {stored} readings.")


def _push_typed(client: SessionClient, arguments: argparse.Namespace) -> None:
    """Sends readings as they are typed. It goes on after a refused one, which can be typed again."""
    _say("Type each reading and press Enter. Ctrl+C stops.")
    stored = 0
    while stored != arguments.count and (line := sys.stdin.readline()):
        if text := printable(line):
            try:
                client.push_reading(arguments.table, text, Event("line").moment.isoformat(), str(uuid.uuid4()))
            except RefusedError as error:
                if error.status != 400:
                    raise
                _say(f"Not stored: {error}")
            else:
                stored += 1
                print(f"{stored:>4}  {text}", flush=True)


def _start_of_input() -> tuple[bytes, bool]:
    """The first bytes of standard input, and whether they are readings rather than a table."""
    start = b""
    while chunk := os.read(sys.stdin.fileno(), 65536):
        start += chunk
        lines = [line.decode("utf-8-sig", "replace") for line in start.splitlines() if line.strip()]
        whole = lines if start.endswith((b"\n", b"\r")) else lines[:-1]
        if any(map(balance_line, whole[:2])) or (whole and all(map(is_bare, whole[:1]))):
            return start, True
        if len(whole) > 1 or len(start) > 65536:
            return start, False
    text = start.decode("utf-8-sig", "replace")
    return start, is_bare(text) or bool(balance_line(text))


def _push_input(client: SessionClient, arguments: argparse.Namespace) -> None:
    if arguments.take == "key":
        raise PushError("--take key reads the keyboard from standard input, so it needs a port as SOURCE.")
    if sys.stdin.isatty():
        _push_typed(client, arguments)
        return
    start, are_readings = _start_of_input()
    if arguments.answer or not (are_readings or arguments.take != "auto"):
        _push_file(client, arguments, "standard-input", start + sys.stdin.buffer.read(MAX_FILE_SIZE + 1))
        return
    events: SimpleQueue[Event] = SimpleQueue()
    listen(descriptor_chunks(sys.stdin.fileno(), start), events, whole_only=False)
    _push_lines(client, arguments, events, Picker(arguments.take, from_port=False, change=arguments.change, say=_say))


def _push_port(client: SessionClient, arguments: argparse.Namespace) -> None:
    events: SimpleQueue[Event] = SimpleQueue()
    port = open_port(arguments.source, arguments.baud, arguments.framing)
    listen(port_chunks(port), events, whole_only=True)
    if arguments.take == "key":
        listen_for_enter(sys.stdin.fileno(), events)
    how = "Enter takes the next stable reading. " if arguments.take == "key" else ""
    _say(f"Listening on {arguments.source}. {how}Ctrl+C stops.")
    mode = "settled" if arguments.ask and arguments.take == "auto" else arguments.take
    hint = NO_ANSWER if arguments.ask else NOTHING_HEARD
    picker = Picker(mode, from_port=True, change=arguments.change, say=_say, if_silent=hint)
    with asking(port, arguments.ask) if arguments.ask else nullcontext():
        _push_lines(client, arguments, events, picker)


def run(arguments: argparse.Namespace) -> None:
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not token:
        raise CommandError(f"Set {TOKEN_VARIABLE} to a token that may push readings.")
    if arguments.ask and (arguments.take == "print" or not is_port(arguments.source)):
        raise CommandError("--ask makes a balance send continuously. It needs a port as SOURCE, and no --take print.")
    try:
        client = SessionClient(
            arguments.url, arguments.session, token, retry_seconds=float(arguments.retry_for), say=_say
        )
        if arguments.source != "-" and not is_port(arguments.source):
            path = Path(arguments.source)
            with path.open("rb") as file:
                _push_file(client, arguments, path.name, file.read(MAX_FILE_SIZE + 1))
            return
        _check_session(client, arguments.table)
        if arguments.source == "-":
            _push_input(client, arguments)
        else:
            _push_port(client, arguments)
    except PushError as error:
        raise CommandError(str(error).strip()) from None


def _check_session(client: SessionClient, table: str) -> None:
    """Refuses a closed session or an unknown table before the first reading is taken."""
    session = client.session()
    if session.get("status", "draft") != "draft":
        raise PushError("The session is no longer a draft, so it takes no readings.")
    if session.get("procedure") in all_procedures():  # a newer server may know more of them
        all_procedures()[session["procedure"]].table(table)
