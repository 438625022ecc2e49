from laboratory.workers.services import durable_task
from portal.access.services import send_link
from portal.models import LINK_TASK

link = durable_task(LINK_TASK)(send_link)
