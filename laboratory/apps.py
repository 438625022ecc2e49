from django.apps import AppConfig
from django.db.models.signals import post_migrate


class LaboratoryConfig(AppConfig):
    name = "laboratory"

    def ready(self) -> None:
        import laboratory.accounts.services  # noqa: F401  (connects its receivers)
        from laboratory.triggers import install_triggers

        post_migrate.connect(install_triggers, sender=self)
