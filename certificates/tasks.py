from certificates.issuing.files import make_files
from certificates.models.issued import RENDER_TASK
from laboratory.jobs.running import durable_task

render = durable_task(RENDER_TASK)(make_files)
