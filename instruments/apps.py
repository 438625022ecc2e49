from django.apps import AppConfig


class InstrumentsConfig(AppConfig):
    name = "instruments"

    def ready(self) -> None:
        import instruments.instructions.services  # noqa: F401  (connects its receiver)
