"""`calibration-lab health`: a container's health check."""

import argparse
import http.client

from calibration_lab.cli import CommandError, add_data_dir
from calibration_lab.cli.serve import LOOPBACK
from calibration_lab.cli.worker import start_with_broker


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="ask the server on this port, not the database and Redis")
    add_data_dir(parser)


def _ask_server(port: int) -> None:
    connection = http.client.HTTPConnection(LOOPBACK, port, timeout=8)
    connection.request("GET", "/health/ready/")
    if (status := connection.getresponse().status) != http.client.OK:
        raise CommandError(f"The server answers {status}.")


def _ask_services() -> None:
    start_with_broker()
    from calibration_lab.operations.views import broker_state

    if broker_state() != "up":
        raise CommandError("Redis does not answer.")


def run(arguments: argparse.Namespace) -> int:
    try:
        _ask_server(arguments.port) if arguments.port else _ask_services()
    except (CommandError, OSError, http.client.HTTPException) as error:
        print(error)
        return 1  # Docker reserves 2
    return 0
