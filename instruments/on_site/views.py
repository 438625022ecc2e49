import hashlib
from functools import cache
from pathlib import Path

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles.finders import FileSystemFinder
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.views.decorators.cache import never_cache

from instruments.models import CalibrationSession
from laboratory.pages import StaffRequest, page_of, requires_right
from laboratory.rights import Right


@never_cache
def on_site(request: StaffRequest) -> HttpResponse:
    """The drafts to choose from. Only the browser knows which of them it holds."""
    drafts = CalibrationSession.objects.filter(status="draft").select_related("instrument__customer").order_by("-pk")
    return render(request, "on_site/list.html", {"page": page_of(request, drafts)})


@cache
def static_files() -> dict[str, object]:
    """The scripts, styles and fonts of the pages, with a version that changes when any of them does."""
    digest, addresses = hashlib.sha256(), []
    for name, storage in sorted(FileSystemFinder().list([]), key=lambda found: found[0]):
        digest.update(Path(storage.path(name)).read_bytes())
        addresses.append(static(Path(getattr(storage, "prefix", None) or "", name).as_posix()))
    return {"version": digest.hexdigest()[:16], "files": addresses}


@never_cache
@requires_right(Right.RECORD)
def files(request: StaffRequest) -> JsonResponse:
    return JsonResponse(static_files())


@never_cache
@login_not_required
def service_worker(request: HttpRequest) -> HttpResponse:
    """Not under /static/, since a worker serves only the addresses beneath its own."""
    script = (settings.ASSETS / "static/js/on-site/worker.js").read_bytes()
    return HttpResponse(script, content_type="text/javascript")
