from django.db import migrations

import laboratory.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0002_superseded_certificates"),
    ]

    operations = [
        migrations.AddField(
            model_name="calibrationsession",
            name="from_register",
            field=laboratory.models.base.ExactJSONField(
                blank=True, default=list, editable=False, verbose_name="taken from the register"
            ),
        ),
    ]
