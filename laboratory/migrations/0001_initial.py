import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
import laboratory.models.base
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='AuditHead',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.BigIntegerField(default=0)),
                ('hash', models.CharField(blank=True, max_length=64)),
                ('seal', models.CharField(blank=True, max_length=64)),
                ('key_fingerprint', models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name='User',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('password', models.CharField(max_length=128, verbose_name='password')),
                ('last_login', models.DateTimeField(blank=True, null=True, verbose_name='last login')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('username', models.CharField(max_length=150, unique=True, validators=[django.contrib.auth.validators.UnicodeUsernameValidator()], verbose_name='user name')),
                ('full_name', models.CharField(help_text='As printed on certificates.', max_length=150, verbose_name='full name')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail')),
                ('language', models.CharField(blank=True, choices=[('en', 'English'), ('it', 'Italiano'), ('de', 'Deutsch')], max_length=8, verbose_name='language')),
                ('is_technician', models.BooleanField(default=False, verbose_name='technician')),
                ('is_quality_manager', models.BooleanField(default=False, verbose_name='quality manager')),
                ('is_administrator', models.BooleanField(default=False, verbose_name='administrator')),
                ('authorised_methods', laboratory.models.base.ExactJSONField(default=list, editable=False, verbose_name='authorised methods')),
                ('is_active', models.BooleanField(default=True, verbose_name='active')),
                ('totp_secret', models.TextField(blank=True, editable=False, verbose_name='second factor')),
                ('totp_step', models.BigIntegerField(default=0, editable=False)),
            ],
            options={
                'verbose_name': 'member of staff',
                'ordering': ['full_name', 'id'],
                'constraints': [models.UniqueConstraint(django.db.models.functions.text.Lower('username'), name='user_name_in_any_case', violation_error_message='This user name is taken.')],
            },
        ),
        migrations.CreateModel(
            name='Job',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('task', models.CharField(max_length=100)),
                ('subject_id', models.BigIntegerField()),
                ('queue', models.CharField(choices=[('certificates', 'Certificates'), ('evaluations', 'Evaluations')], max_length=20)),
                ('status', models.CharField(choices=[('pending', 'waiting'), ('running', 'running'), ('done', 'done'), ('failed', 'failed'), ('cancelled', 'cancelled')], default='pending', max_length=10)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('due_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('lease', models.CharField(blank=True, max_length=32)),
                ('sent_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('progress', models.FloatField(default=0)),
                ('error', models.TextField(blank=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('finished_at', models.DateTimeField(null=True)),
            ],
            options={
                'indexes': [models.Index(fields=['status', 'queue', 'due_at'], name='job_by_status')],
                'constraints': [models.UniqueConstraint(fields=('task', 'subject_id'), name='one_job_per_subject')],
            },
        ),
        migrations.CreateModel(
            name='StoredFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('content', models.BinaryField()),
                ('size', models.PositiveIntegerField()),
                ('sha256', models.CharField(max_length=64)),
                ('stored_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('stored_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Token',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(max_length=100, verbose_name='name')),
                ('scope', models.CharField(choices=[('read', 'Read only'), ('push', 'Push readings'), ('full', 'All my rights')], default='push', max_length=8, verbose_name='scope of the token')),
                ('digest', models.CharField(editable=False, max_length=64, unique=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='created')),
                ('expires_at', models.DateTimeField(blank=True, null=True, verbose_name='expires')),
                ('revoked_at', models.DateTimeField(editable=False, null=True, verbose_name='revoked')),
                ('last_used_at', models.DateTimeField(editable=False, null=True, verbose_name='last used')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='tokens', to=settings.AUTH_USER_MODEL, verbose_name='member of staff')),
            ],
            options={
                'verbose_name': 'token',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='AuditEntry',
            fields=[
                ('id', models.BigIntegerField(primary_key=True, serialize=False)),
                ('at', models.DateTimeField(db_index=True)),
                ('actor_name', models.CharField(blank=True, max_length=150)),
                ('token_name', models.CharField(blank=True, max_length=100)),
                ('action', models.CharField(db_index=True, max_length=40)),
                ('subject_type', models.CharField(blank=True, max_length=60)),
                ('subject_id', models.BigIntegerField(null=True)),
                ('subject_name', models.CharField(blank=True, max_length=200)),
                ('before', laboratory.models.base.ExactJSONField(default=dict, editable=False)),
                ('after', laboratory.models.base.ExactJSONField(default=dict, editable=False)),
                ('reason', models.TextField(blank=True)),
                ('hash', models.CharField(max_length=64)),
                ('actor', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
                'indexes': [models.Index(fields=['subject_type', 'subject_id', '-id'], name='audit_by_subject')],
            },
        ),
        migrations.CreateModel(
            name='Laboratory',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(max_length=200, verbose_name='name')),
                ('address', models.TextField(max_length=500, verbose_name='address')),
                ('country', models.CharField(blank=True, max_length=2, validators=[django.core.validators.RegexValidator('^[A-Z]{2}\\Z', 'Give two capital letters, such as IT or DE.')], verbose_name='country code')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail')),
                ('phone', models.CharField(blank=True, max_length=50, verbose_name='telephone')),
                ('head', models.CharField(blank=True, max_length=150, verbose_name='head of the laboratory')),
                ('time_zone', models.CharField(default='UTC', max_length=64, verbose_name='time zone')),
                ('public_url', models.URLField(blank=True, help_text='The QR code of a certificate leads to this address.', verbose_name='public address')),
                ('certificate_format', models.CharField(choices=[('sit', 'SIT (Italian and English)'), ('dkd', 'DKD (German and English)')], default='sit', max_length=3, verbose_name='certificate format')),
                ('number_prefix', models.CharField(blank=True, max_length=12, validators=[django.core.validators.RegexValidator('^[A-Za-z0-9-]*\\Z', 'Use letters, digits and hyphens only.')], verbose_name='prefix of certificate numbers')),
                ('is_accredited', models.BooleanField(default=False, verbose_name='accredited')),
                ('accreditation_body', models.CharField(blank=True, max_length=100, verbose_name='accreditation body')),
                ('accreditation_number', models.CharField(blank=True, max_length=50, verbose_name='accreditation number')),
                ('seal', models.TextField(blank=True, editable=False, verbose_name='seal')),
                ('is_demo', models.BooleanField(default=False, editable=False)),
                ('accreditation_mark', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='laboratory.storedfile', verbose_name='accreditation mark')),
                ('logo', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='laboratory.storedfile', verbose_name='logo')),
            ],
            options={
                'verbose_name': 'laboratory',
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_laboratory')],
            },
        ),
    ]
