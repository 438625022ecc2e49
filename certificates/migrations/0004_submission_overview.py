from django.db import migrations

import laboratory.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0003_submission"),
    ]

    operations = [
        migrations.AddField(
            model_name="submission",
            name="overview",
            field=laboratory.models.base.ExactJSONField(default=dict, editable=False),
        ),
    ]
