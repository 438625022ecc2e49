from django.shortcuts import get_object_or_404

from instruments.models import CalibrationSession


def session_or_404(pk: int) -> CalibrationSession:
    """Also loads the instrument and the customer, which the head of every session page shows."""
    return get_object_or_404(CalibrationSession.objects.select_related("instrument__customer"), pk=pk)
