"""Deliveries as the pages list them."""

from django.db.models import OuterRef, Prefetch, QuerySet, Subquery

from certificates.models import Certificate
from laboratory.models import Job
from orders.models import Delivery
from orders.models.delivery import SEND_TASK


def listed_deliveries(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    """With their certificates' numbers, and how their mail has fared."""
    job = Job.objects.filter(task=SEND_TASK, subject_id=OuterRef("pk"))
    numbers = Certificate.objects.only("number")
    return (
        deliveries.select_related("customer", "made_by")
        .prefetch_related(Prefetch("enclosures__certificate", numbers), Prefetch("about", numbers))
        .annotate(job_status=Subquery(job.values("status")), job_error=Subquery(job.values("error")))
    )
