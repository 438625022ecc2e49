from django.apps import AppConfig
from django.db.models.signals import post_migrate


class LaboratoryConfig(AppConfig):
    name = "laboratory"

    def ready(self) -> None:
        import laboratory.accounts.signals  # noqa: F401
        from laboratory.triggers import install_triggers

        post_migrate.connect(install_triggers, sender=self)
