from laboratory.workers.services import durable_task
from orders.delivery.services import send_delivery
from orders.models.delivery import SEND_TASK

send = durable_task(SEND_TASK)(send_delivery)
