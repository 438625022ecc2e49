from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("uncertainty", "0001_initial")]

    operations = [migrations.AddField("evaluation", "cached_for", models.BigIntegerField(db_index=True, null=True))]
