from django.shortcuts import get_object_or_404

from instruments.models import CalibrationSession


def session_or_404(pk: int) -> CalibrationSession:
    """With what the head of its pages shows."""
    return get_object_or_404(CalibrationSession.objects.select_related("instrument__customer"), pk=pk)
