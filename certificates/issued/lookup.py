from django.shortcuts import get_object_or_404

from certificates.models import Certificate


def certificate_or_404(pk: int) -> Certificate:
    return get_object_or_404(Certificate.objects.listed(), pk=pk)
