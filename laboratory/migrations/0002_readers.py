from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("laboratory", "0001_initial")]

    operations = [
        # The accounts that exist keep reading, and a new one must be given the role.
        migrations.AddField("user", "is_reader", models.BooleanField(default=True, verbose_name="reader")),
        migrations.AlterField("user", "is_reader", models.BooleanField(default=False, verbose_name="reader")),
        migrations.AddField(
            "user",
            "access_period",
            models.PositiveIntegerField(default=0, editable=False, verbose_name="period of access"),
        ),
    ]
