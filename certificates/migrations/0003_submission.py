import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import laboratory.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0002_search_indexes"),
        ("instruments", "0003_amendment_from_register"),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("submitted_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("findings", laboratory.models.base.ExactJSONField(editable=False)),
                ("stored_content", laboratory.models.base.ExactJSONField(editable=False)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="instruments.calibrationsession",
                    ),
                ),
            ],
            options={
                "verbose_name": "submission",
                "ordering": ["-id"],
            },
        ),
    ]
