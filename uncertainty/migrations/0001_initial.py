import django.db.models.deletion
import django.utils.timezone
import laboratory.models.base
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('laboratory', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Evaluation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('procedure', models.CharField(max_length=60)),
                ('procedure_version', models.PositiveIntegerField()),
                ('document', laboratory.models.base.ExactJSONField(editable=False)),
                ('document_hash', models.CharField(db_index=True, max_length=64)),
                ('requested_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('finished_at', models.DateTimeField(null=True)),
                ('results', laboratory.models.base.ExactJSONField(editable=False, null=True)),
                ('stored_warnings', laboratory.models.base.ExactJSONField(default=list, editable=False)),
                ('stored_problems', laboratory.models.base.ExactJSONField(default=list, editable=False)),
                ('job', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='laboratory.job')),
                ('requested_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ProcedureTemplate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=120, verbose_name='name')),
                ('version', models.PositiveIntegerField(verbose_name='version')),
                ('procedure', models.CharField(max_length=60)),
                ('document', laboratory.models.base.ExactJSONField(editable=False)),
                ('sample', laboratory.models.base.ExactJSONField(editable=False)),
                ('reason', models.CharField(blank=True, max_length=500)),
                ('saved_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('saved_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ('name', '-version'),
                'constraints': [models.UniqueConstraint(fields=('name', 'version'), name='one_template_per_version')],
            },
        ),
    ]
