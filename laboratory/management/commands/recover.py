from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from laboratory.accounts.services import recovery_path, stop_second_factor, unlock
from laboratory.models import Laboratory, User


class Command(BaseCommand):
    help = "Unlocks an account, turns its second factor off and prints a one-time link for a new password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user named “{username}”.")
        unlock(user)
        stop_second_factor(None, user)
        self.stdout.write(Laboratory.current().base_url + recovery_path(None, user))
