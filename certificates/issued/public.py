"""The public page behind a certificate's QR code. It names neither the customer nor any result."""

import hashlib

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from certificates.models import Certificate, CertificateFiles


@login_not_required
@never_cache
def verification(request: HttpRequest, key: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.listed(), public_key=key)
    hashes = CertificateFiles.objects.filter(certificate=certificate).values_list("pdf_sha256", "dcc_sha256").first()
    matches = None
    if hashes and "file" in request.FILES:
        digest = hashlib.sha256()
        for chunk in request.FILES.getlist("file")[0].chunks():
            digest.update(chunk)
        matches = digest.hexdigest() in hashes
    context = {"certificate": certificate, "sha256": hashes and hashes[0], "matches": matches}
    response = render(request, "certificates/verification.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response
