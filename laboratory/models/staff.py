"""People, and the tokens that act for them."""

from typing import ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import check_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy

from laboratory.models.base import ExactJSONField, Record

# `laboratory.accounts.services` receives this and saves the user with an audit entry, since a model imports no service.
administrator_requested = Signal()


class UserManager(BaseUserManager["User"]):
    def create_superuser(self, username: str, full_name: str, password: str | None = None) -> "User":
        """An administrator, for Django's `createsuperuser`."""
        user = self.model(username=username, full_name=full_name, is_administrator=True)
        user.set_password(password)
        administrator_requested.send(self.model, user=user)
        return user


class User(Record, AbstractBaseUser):
    """A member of staff. In a small laboratory one person has several roles; with none, they see only their account."""

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["full_name"]
    secret_fields = ("password", "totp_secret")
    unaudited_fields = ("last_login", "totp_step")
    migrated_values = {"is_reader": True}

    username = models.CharField(
        gettext_lazy("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(
        gettext_lazy("full name"), max_length=150, help_text=gettext_lazy("As printed on certificates.")
    )
    email = models.EmailField(gettext_lazy("e-mail"), blank=True)
    language = models.CharField(gettext_lazy("language"), max_length=8, choices=settings.LANGUAGES, blank=True)
    is_reader = models.BooleanField(gettext_lazy("reader"), default=False)
    is_technician = models.BooleanField(gettext_lazy("technician"), default=False)
    is_quality_manager = models.BooleanField(gettext_lazy("quality manager"), default=False)
    is_administrator = models.BooleanField(gettext_lazy("administrator"), default=False)
    authorised_methods = ExactJSONField(gettext_lazy("authorised methods"), default=list)
    is_active = models.BooleanField(gettext_lazy("active"), default=True)
    # Rises when the account is deactivated or reactivated. Sign-ins and links hold only for the period they began in.
    access_period = models.PositiveIntegerField(gettext_lazy("period of access"), default=0, editable=False)
    totp_secret = models.TextField(gettext_lazy("second factor"), blank=True, editable=False)  # encrypted
    totp_step = models.BigIntegerField(default=0, editable=False)  # of the last code used, which is not taken twice

    objects: ClassVar[UserManager] = UserManager()

    # Set for the length of an API request; it narrows the user's rights.
    token: "Token | None" = None

    class Meta:
        verbose_name = gettext_lazy("member of staff")
        ordering = ["full_name", "id"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="user_name_in_any_case",
                violation_error_message=gettext_lazy("This user name is taken."),
            )
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_absolute_url(self) -> str:
        return reverse("staff-edit", args=[self.pk])

    def check_password(self, raw_password: str) -> bool:
        """Django would store a stronger hash here, which is a change without an audit entry."""
        return check_password(raw_password, self.password)

    def get_session_auth_hash(self) -> str:
        """In the first period it is Django's own, so an upgrade signs nobody out."""
        of_password = super().get_session_auth_hash()
        return f"{of_password}-{self.access_period}" if self.access_period else of_password

    @property
    def roles(self) -> list[str]:
        held = {
            gettext_lazy("reader"): self.is_reader,
            gettext_lazy("technician"): self.is_technician,
            gettext_lazy("quality manager"): self.is_quality_manager,
            gettext_lazy("administrator"): self.is_administrator,
        }
        return [str(role) for role, holds in held.items() if holds]


class Token(Record):
    class Scope(models.TextChoices):
        READ = "read", gettext_lazy("Read only")
        PUSH = "push", gettext_lazy("Push readings")
        FULL = "full", gettext_lazy("All my rights")

    secret_fields = ("digest",)
    unaudited_fields = ("last_used_at",)

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=gettext_lazy("member of staff"))
    name = models.CharField(gettext_lazy("name"), max_length=100)
    scope = models.CharField(gettext_lazy("scope of the token"), max_length=8, choices=Scope, default=Scope.PUSH)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(gettext_lazy("created"), default=timezone.now, editable=False)
    expires_at = models.DateTimeField(gettext_lazy("expires"), null=True, blank=True)
    revoked_at = models.DateTimeField(gettext_lazy("revoked"), null=True, editable=False)
    last_used_at = models.DateTimeField(gettext_lazy("last used"), null=True, editable=False)

    class Meta:
        verbose_name = gettext_lazy("token")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_usable(self) -> bool:
        expired = self.expires_at is not None and self.expires_at <= timezone.now()
        return self.user.is_active and self.revoked_at is None and not expired
