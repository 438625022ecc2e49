from django.core.wsgi import get_wsgi_application

import calibration_lab.celery  # noqa: F401  (chooses the settings and the broker)

application = get_wsgi_application()
