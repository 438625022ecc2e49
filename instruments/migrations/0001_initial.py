import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import instruments.models.register
import laboratory.models.base
import uncertainty.models.fields
import uncertainty.procedures
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('laboratory', '0001_initial'),
        ('uncertainty', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Customer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(db_index=True, max_length=200, verbose_name='name')),
                ('code', models.CharField(blank=True, max_length=50, verbose_name='customer number')),
                ('address', models.TextField(blank=True, max_length=500, verbose_name='address')),
                ('country', models.CharField(blank=True, max_length=2, validators=[django.core.validators.RegexValidator('^[A-Z]{2}\\Z', 'Give two capital letters, such as IT or DE.')], verbose_name='country code')),
                ('contact', models.CharField(blank=True, max_length=150, verbose_name='contact')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail')),
                ('phone', models.CharField(blank=True, max_length=50, verbose_name='telephone')),
                ('notes', models.TextField(blank=True, max_length=2000, verbose_name='notes')),
            ],
            options={
                'verbose_name': 'customer',
                'ordering': ['name', 'id'],
            },
        ),
        migrations.CreateModel(
            name='RememberedMapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('signature', models.CharField(max_length=64, unique=True)),
                ('answers', models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name='Instrument',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(help_text='As printed on the certificate.', max_length=200, verbose_name='description')),
                ('manufacturer', models.CharField(blank=True, max_length=200, verbose_name='manufacturer')),
                ('model', models.CharField(blank=True, max_length=200, verbose_name='model')),
                ('serial_number', models.CharField(db_index=True, max_length=100, verbose_name='serial number')),
                ('asset_number', models.CharField(blank=True, max_length=100, verbose_name='inventory number')),
                ('location', models.CharField(blank=True, max_length=200, verbose_name='location')),
                ('procedure', models.CharField(blank=True, choices=uncertainty.procedures.procedure_choices, max_length=60, verbose_name='usual method')),
                ('unit', models.CharField(blank=True, help_text='Of the capacity, such as g or kN.', max_length=30, verbose_name='unit')),
                ('capacity', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, validators=[instruments.models.register.above_zero], verbose_name='capacity')),
                ('resolution', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, validators=[instruments.models.register.above_zero], verbose_name='resolution')),
                ('interval_months', models.PositiveSmallIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(240)], verbose_name='calibration interval in months')),
                ('due_on', models.DateField(blank=True, db_index=True, null=True, verbose_name='next calibration due')),
                ('in_use', models.BooleanField(default=True, verbose_name='in use')),
                ('notes', models.TextField(blank=True, max_length=2000, verbose_name='notes')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='instruments', to='instruments.customer', verbose_name='customer')),
            ],
            options={
                'verbose_name': 'instrument',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='CalibrationSession',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('procedure', models.CharField(choices=uncertainty.procedures.procedure_choices, max_length=60, verbose_name='method')),
                ('status', models.CharField(choices=[('draft', 'draft'), ('in_review', 'in review'), ('issued', 'issued'), ('discarded', 'discarded')], default='draft', editable=False, max_length=10, verbose_name='status')),
                ('opened_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='opened')),
                ('plan_options', laboratory.models.base.ExactJSONField(default=dict, editable=False, verbose_name='plan')),
                ('recorded', models.PositiveIntegerField(default=0, editable=False)),
                ('measured_on', models.DateField(verbose_name='date of measurement')),
                ('received_on', models.DateField(blank=True, null=True, verbose_name='date of receipt')),
                ('order_number', models.CharField(blank=True, max_length=100, verbose_name='order number')),
                ('ordered_on', models.DateField(blank=True, null=True, verbose_name='date of the order')),
                ('recipient', models.CharField(blank=True, help_text='If not the customer.', max_length=200, verbose_name='recipient')),
                ('place', models.CharField(blank=True, help_text='If not this laboratory.', max_length=200, verbose_name='place of calibration')),
                ('item_condition', models.CharField(blank=True, max_length=500, verbose_name='condition of the item')),
                ('deviations', models.TextField(blank=True, max_length=2000, verbose_name='deviations from the method')),
                ('customer_data', models.TextField(blank=True, max_length=2000, verbose_name='data supplied by the customer')),
                ('remarks', models.TextField(blank=True, max_length=2000, verbose_name='remarks')),
                ('agreed_due_on', models.DateField(blank=True, help_text='Printed only because the customer agreed to it.', null=True, verbose_name='next calibration, as agreed')),
                ('certificate_format', models.CharField(choices=[('sit', 'SIT (Italian and English)'), ('dkd', 'DKD (German and English)')], max_length=3, verbose_name='certificate format')),
                ('specification', laboratory.models.base.ExactJSONField(editable=False, null=True, verbose_name='specification')),
                ('amendment_reason', models.TextField(blank=True, editable=False, verbose_name='reason for the amendment')),
                ('submitted_at', models.DateTimeField(editable=False, null=True, verbose_name='submitted')),
                ('rejection_reason', models.TextField(blank=True, editable=False, verbose_name='reason for rejection')),
                ('amends', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='amendments', to='instruments.calibrationsession')),
                ('as_found_for', models.OneToOneField(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='as_found', to='instruments.calibrationsession')),
                ('evaluation', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uncertainty.evaluation')),
                ('opened_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='opened by')),
                ('submitted_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='submitted by')),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='sessions', to='instruments.instrument', verbose_name='instrument')),
            ],
            options={
                'verbose_name': 'calibration session',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='PendingImport',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('uploaded_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('name', models.CharField(max_length=255)),
                ('content', models.BinaryField()),
                ('uploaded_by', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Receipt',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=255)),
                ('request_digest', models.CharField(max_length=64)),
                ('answer', laboratory.models.base.ExactJSONField(editable=False)),
                ('sender', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('session', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='receipts', to='instruments.calibrationsession')),
            ],
        ),
        migrations.CreateModel(
            name='Recording',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveIntegerField()),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('reason', models.TextField(blank=True)),
                ('digest', models.CharField(max_length=64)),
                ('recorded_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('session', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='recordings', to='instruments.calibrationsession')),
                ('source', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='recordings', to='laboratory.storedfile')),
                ('token', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='laboratory.token')),
            ],
        ),
        migrations.CreateModel(
            name='Reading',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('table', models.CharField(max_length=60)),
                ('row', models.PositiveIntegerField()),
                ('revision', models.PositiveIntegerField()),
                ('position', models.FloatField()),
                ('values', laboratory.models.base.ExactJSONField(editable=False)),
                ('awaits', models.BooleanField()),
                ('removed', models.BooleanField(default=False)),
                ('rig_time', models.CharField(blank=True, max_length=40)),
                ('session', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='readings', to='instruments.calibrationsession')),
                ('recording', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.PROTECT, related_name='readings', to='instruments.recording')),
            ],
        ),
        migrations.CreateModel(
            name='Standard',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(help_text='As printed on the certificate.', max_length=200, verbose_name='description')),
                ('manufacturer', models.CharField(blank=True, max_length=200, verbose_name='manufacturer')),
                ('serial_number', models.CharField(max_length=100, verbose_name='serial number')),
                ('unit', models.CharField(help_text='Of its certified values, such as g or kN.', max_length=30, verbose_name='unit')),
                ('accuracy_class', models.CharField(blank=True, max_length=20, verbose_name='accuracy class')),
                ('range_min', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, verbose_name='range from')),
                ('range_max', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, verbose_name='range to')),
                ('notes', models.TextField(blank=True, max_length=2000, verbose_name='notes')),
                ('instrument', models.OneToOneField(blank=True, help_text='If this laboratory calibrates it, the instrument under which it is registered.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='standard', to='instruments.instrument', verbose_name='calibrated here as')),
            ],
            options={
                'verbose_name': 'standard',
                'ordering': ['name', 'id'],
            },
        ),
        migrations.CreateModel(
            name='OutOfService',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('since', models.DateField(verbose_name='first day')),
                ('until', models.DateField(blank=True, null=True, verbose_name='last day')),
                ('cause', models.CharField(max_length=500, verbose_name='cause')),
                ('standard', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='out_of_service', to='instruments.standard', verbose_name='standard')),
            ],
            options={
                'verbose_name': 'time out of service',
                'ordering': ['-since'],
            },
        ),
        migrations.CreateModel(
            name='IntermediateCheck',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('checked_on', models.DateField(verbose_name='checked on')),
                ('description', models.CharField(max_length=500, verbose_name='what was checked')),
                ('deviation', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, verbose_name='deviation found')),
                ('limit', uncertainty.models.fields.DecimalTextField(blank=True, max_length=90, verbose_name='largest deviation allowed')),
                ('passed', models.BooleanField(default=True, verbose_name='passed')),
                ('checked_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='checked by')),
                ('standard', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='checks', to='instruments.standard', verbose_name='standard')),
            ],
            options={
                'verbose_name': 'intermediate check',
                'ordering': ['-checked_on', '-id'],
            },
        ),
        migrations.CreateModel(
            name='StandardCertificate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('number', models.CharField(max_length=100, verbose_name='certificate number')),
                ('issuer', models.CharField(max_length=200, verbose_name='issued by')),
                ('traceable_to', models.CharField(blank=True, help_text='The national standard or institute.', max_length=200, verbose_name='traceable to')),
                ('calibrated_on', models.DateField(verbose_name='calibrated on')),
                ('valid_until', models.DateField(db_index=True, verbose_name='valid until')),
                ('values', laboratory.models.base.ExactJSONField(default=list, editable=False, verbose_name='certified values')),
                ('file', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='laboratory.storedfile', verbose_name='file')),
                ('session', models.OneToOneField(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='standard_certificate', to='instruments.calibrationsession')),
                ('standard', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='instruments.standard', verbose_name='standard')),
            ],
            options={
                'verbose_name': 'certificate of a standard',
                'ordering': ['-calibrated_on', '-id'],
            },
        ),
        migrations.AddField(
            model_name='calibrationsession',
            name='standards',
            field=models.ManyToManyField(editable=False, related_name='sessions', to='instruments.standardcertificate'),
        ),
        migrations.AddIndex(
            model_name='instrument',
            index=models.Index(fields=['name', 'id'], name='instrument_by_name'),
        ),
        migrations.AddConstraint(
            model_name='receipt',
            constraint=models.UniqueConstraint(fields=('session', 'sender', 'key'), name='one_push_per_key'),
        ),
        migrations.AddConstraint(
            model_name='recording',
            constraint=models.UniqueConstraint(fields=('session', 'number'), name='recordings_in_order'),
        ),
        migrations.AddIndex(
            model_name='reading',
            index=models.Index(condition=models.Q(('awaits', True)), fields=['session', 'table'], name='awaited_readings'),
        ),
        migrations.AddConstraint(
            model_name='reading',
            constraint=models.UniqueConstraint(fields=('session', 'table', 'row', 'revision'), name='one_revision'),
        ),
        migrations.AddIndex(
            model_name='calibrationsession',
            index=models.Index(fields=['status', '-id'], name='session_by_status'),
        ),
        migrations.AddIndex(
            model_name='calibrationsession',
            index=models.Index(fields=['procedure', 'id'], name='session_by_procedure'),
        ),
        migrations.AddIndex(
            model_name='calibrationsession',
            index=models.Index(fields=['measured_on', 'id'], name='session_by_date'),
        ),
    ]
