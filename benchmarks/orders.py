"""`python -m benchmarks.orders`: approving an order of 50 balances together, against approving them one by one.

Over HTTP, with the password's real hash and with the workers running. `--production` uses PostgreSQL and Redis.
"""

import sys

import psutil
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from benchmarks.served import embedded, milliseconds, production, submitted_order
from tests.support.lab import PASSWORD, Lab

SIZE = 50


def main(lab: Lab) -> None:
    lab.work()
    slow = PBKDF2PasswordHasher().encode(PASSWORD, "throwawaysaltforthebenchmark")
    lab.sql(f"UPDATE laboratory_user SET password = '{slow}'")  # in place of the tests' quick hash
    like = lab.submitted()
    lab.approve(like)
    (order, together), (_order, singly) = (submitted_order(lab, like, prefix, SIZE) for prefix in "AB")
    lab.finishes()
    server = psutil.Process(lab.processes["web"].pid)

    def approve_together() -> None:
        body = {"password": PASSWORD, "sessions": together}
        answer = lab.api("POST", f"orders/{order}/approve/", body, by="quality_manager", status=200).json()
        if len(answer["approved"]) != SIZE:
            raise RuntimeError(answer)

    used = -sum(server.cpu_times()[:2])
    ours = milliseconds(approve_together) / 1000
    used += sum(server.cpu_times()[:2])
    print(f"{SIZE} together: {ours:.1f} s (target 5), and {used:.1f} s of the server's processor time")
    print(f"Their PDFs: {milliseconds(lambda: lab.finishes(600)) / 1000:.0f} s more")
    baseline = milliseconds(lambda: [lab.approve(session) for session in singly]) / 1000
    print(f"One by one: {baseline:.1f} s, which is {baseline / ours:.1f} times as long")


if __name__ == "__main__":
    with (production if "--production" in sys.argv else embedded)() as laboratory:
        main(laboratory)
