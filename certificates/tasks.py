from certificates.files.services import make_files
from certificates.models.issued import RENDER_TASK
from laboratory.workers.services import durable_task

render = durable_task(RENDER_TASK)(make_files)
