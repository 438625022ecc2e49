from datetime import timedelta

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laboratory.models import Token, User
from laboratory.pages import StaffRequest
from laboratory.tokens.forms import TokenForm
from laboratory.tokens.services import make_token, revoke_token


def _visible(user: User) -> QuerySet[Token]:
    return (Token.objects.all() if user.is_administrator else user.tokens.all()).select_related("user")


@never_cache
def tokens(request: StaffRequest) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), ""
    if form.is_valid():
        days = form.cleaned_data["days"]
        form.instance.expires_at = timezone.now() + timedelta(days) if days else None
        form, secret = TokenForm(), make_token(request.user, form.instance)
    context = {
        "title": gettext_lazy("API tokens"),
        "action": gettext_lazy("Make a token"),
        "form": form,
        "secret": secret,
    }
    return render(request, "tokens/tokens.html", context | {"tokens": _visible(request.user)})


@require_POST
def revoke(request: StaffRequest, pk: int) -> HttpResponse:
    revoke_token(request.user, get_object_or_404(_visible(request.user), pk=pk))
    return redirect("tokens")
