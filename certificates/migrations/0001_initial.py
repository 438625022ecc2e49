import certificates.models.terms
import django.db.models.deletion
import django.utils.timezone
import laboratory.models.base
import uncertainty.models.fields
import uncertainty.procedures
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('instruments', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Certificate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=40, unique=True, verbose_name='certificate number')),
                ('year', models.PositiveSmallIntegerField()),
                ('serial', models.PositiveIntegerField()),
                ('issued_on', models.DateField(db_index=True, verbose_name='date of issue')),
                ('approved_at', models.DateTimeField()),
                ('justifications', laboratory.models.base.ExactJSONField(default=dict, editable=False)),
                ('public_key', models.CharField(max_length=40, unique=True)),
                ('procedure', models.CharField(max_length=60)),
                ('issuer', models.CharField(max_length=200)),
                ('customer_name', models.CharField(max_length=200)),
                ('item_name', models.CharField(max_length=200)),
                ('serial_number', models.CharField(max_length=100)),
                ('measured_on', models.DateField()),
                ('summary', laboratory.models.base.ExactJSONField(editable=False)),
                ('stored_content', laboratory.models.base.ExactJSONField(editable=False)),
                ('approved_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='instruments.instrument')),
                ('replaces', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='replaced_by', to='certificates.certificate')),
                ('session', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='certificate', to='instruments.calibrationsession')),
            ],
            options={
                'verbose_name': 'certificate',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Counter',
            fields=[
                ('year', models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ('last', models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name='ScopeEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('procedure', models.CharField(choices=uncertainty.procedures.procedure_choices, max_length=60, verbose_name='method')),
                ('unit', models.CharField(max_length=30, validators=[certificates.models.terms.known_unit], verbose_name='unit')),
                ('lowest', uncertainty.models.fields.DecimalTextField(max_length=90, verbose_name='range from')),
                ('highest', uncertainty.models.fields.DecimalTextField(max_length=90, verbose_name='range to')),
                ('absolute', uncertainty.models.fields.DecimalTextField(default='0', max_length=90, validators=[certificates.models.terms.not_negative], verbose_name='CMC, constant part')),
                ('percent', uncertainty.models.fields.DecimalTextField(default='0', help_text='The parts are added.', max_length=90, validators=[certificates.models.terms.not_negative], verbose_name='CMC, part in % of the value')),
                ('in_force', models.BooleanField(default=True, verbose_name='in force')),
            ],
            options={
                'verbose_name': 'line of the scope',
                'ordering': ['-in_force', 'procedure', 'id'],
            },
        ),
        migrations.CreateModel(
            name='CertificateFiles',
            fields=[
                ('certificate', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='files', serialize=False, to='certificates.certificate')),
                ('made_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('pdf_sha256', models.CharField(max_length=64)),
                ('dcc_sha256', models.CharField(blank=True, max_length=64)),
                ('pdf', models.BinaryField()),
                ('dcc', models.BinaryField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='OwnStatements',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('accreditation_it', models.TextField(blank=True, max_length=400, verbose_name='statement on accreditation, Italian')),
                ('accreditation_de', models.TextField(blank=True, max_length=400, verbose_name='statement on accreditation, German')),
                ('accreditation_en', models.TextField(blank=True, max_length=400, verbose_name='statement on accreditation, English')),
                ('further_it', models.TextField(blank=True, max_length=400, verbose_name='further statement, Italian')),
                ('further_de', models.TextField(blank=True, max_length=400, verbose_name='further statement, German')),
                ('further_en', models.TextField(blank=True, max_length=400, verbose_name='further statement, English')),
            ],
            options={
                'verbose_name': 'statements on the cover',
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_set_of_statements')],
            },
        ),
        migrations.CreateModel(
            name='Withdrawal',
            fields=[
                ('certificate', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='withdrawal', serialize=False, to='certificates.certificate')),
                ('withdrawn_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('reason', models.TextField()),
                ('withdrawn_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddIndex(
            model_name='certificate',
            index=models.Index(fields=['customer_name', 'id'], name='certificate_by_customer'),
        ),
        migrations.AddIndex(
            model_name='certificate',
            index=models.Index(fields=['procedure', 'id'], name='certificate_by_procedure'),
        ),
        migrations.AddIndex(
            model_name='certificate',
            index=models.Index(fields=['serial_number', 'id'], name='certificate_by_serial_number'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.UniqueConstraint(fields=('year', 'serial'), name='one_certificate_per_number'),
        ),
    ]
