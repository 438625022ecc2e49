import django.db.models.deletion
import django.utils.timezone
import laboratory.models.base
import orders.models.contact
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('certificates', '0004_submission_overview'),
        ('instruments', '0004_work_instructions'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Contact',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(blank=True, max_length=150, verbose_name='name')),
                ('email', models.EmailField(db_index=True, max_length=254, verbose_name='e-mail')),
                ('language', models.CharField(choices=orders.models.contact.languages, default='en', max_length=5, verbose_name='language')),
                ('gets_certificates', models.BooleanField(default=True, verbose_name='gets the certificates')),
                ('gets_reminders', models.BooleanField(default=False, verbose_name='has agreed to reminders of what falls due')),
                ('uses_portal', models.BooleanField(default=False, verbose_name='may sign in to the portal')),
                ('is_active', models.BooleanField(default=True, verbose_name='still a contact')),
                ('customer', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='contacts', to='instruments.customer', verbose_name='customer')),
            ],
            options={
                'verbose_name': 'contact',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Delivery',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('kind', models.CharField(choices=[('certificates', 'certificates'), ('amended', 'notice of an amendment'), ('withdrawn', 'notice of a withdrawal'), ('reminder', 'reminder')], default='certificates', max_length=12, verbose_name='kind')),
                ('due', laboratory.models.base.ExactJSONField(default=list, editable=False, verbose_name='next calibration due')),
                ('recipient', models.CharField(blank=True, max_length=200, verbose_name='recipient')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail')),
                ('language', models.CharField(blank=True, max_length=5, verbose_name='language')),
                ('made_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='opened')),
                ('sent_at', models.DateTimeField(null=True, verbose_name='sent')),
                ('is_cancelled', models.BooleanField(default=False, verbose_name='cancelled')),
                ('about', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='certificates.certificate', verbose_name='certificate')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deliveries', to='instruments.customer', verbose_name='customer')),
                ('made_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='by')),
            ],
            options={
                'verbose_name': 'delivery',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Enclosure',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('certificate', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='enclosures', to='certificates.certificate', verbose_name='certificate')),
                ('delivery', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='enclosures', to='orders.delivery', verbose_name='delivery')),
            ],
            options={
                'verbose_name': 'certificate in a delivery',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Order',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('reference', models.CharField(blank=True, db_index=True, help_text='Printed on the certificates as the order number.', max_length=100, verbose_name="customer's reference")),
                ('ordered_on', models.DateField(blank=True, null=True, verbose_name='date of the order')),
                ('received_on', models.DateField(blank=True, null=True, verbose_name='date of receipt')),
                ('visit_on', models.DateField(blank=True, null=True, verbose_name='date of the visit')),
                ('place', models.CharField(blank=True, help_text='If not this laboratory.', max_length=200, verbose_name='place of calibration')),
                ('promised_on', models.DateField(blank=True, null=True, verbose_name='promised for')),
                ('notes', models.TextField(blank=True, max_length=2000, verbose_name='notes')),
                ('status', models.CharField(choices=[('draft', 'asked for'), ('open', 'open'), ('done', 'delivered'), ('cancelled', 'cancelled')], default='open', editable=False, max_length=10, verbose_name='status')),
                ('opened_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='opened')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='orders', to='instruments.customer', verbose_name='customer')),
                ('requested_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='orders.contact', verbose_name='asked for by')),
            ],
            options={
                'verbose_name': 'order',
                'ordering': ['-id'],
            },
        ),
        migrations.AddField(
            model_name='delivery',
            name='order',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='deliveries', to='orders.order', verbose_name='order'),
        ),
        migrations.CreateModel(
            name='OrderItem',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField(default=0, editable=False)),
                ('position', models.PositiveSmallIntegerField(verbose_name='position')),
                ('dated_on', models.DateField(null=True, verbose_name='opened')),
                ('is_removed', models.BooleanField(default=False, verbose_name='removed')),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='order_items', to='instruments.instrument', verbose_name='instrument')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='items', to='orders.order', verbose_name='order')),
                ('session', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='order_item', to='instruments.calibrationsession', verbose_name='calibration session')),
            ],
            options={
                'verbose_name': 'item of an order',
                'ordering': ['order', 'position'],
            },
        ),
        migrations.AddIndex(
            model_name='order',
            index=models.Index(fields=['status', 'promised_on'], name='order_by_status'),
        ),
        migrations.AddIndex(
            model_name='delivery',
            index=models.Index(condition=models.Q(('sent_at', None)), fields=['id'], name='unsent_deliveries'),
        ),
        migrations.AddConstraint(
            model_name='orderitem',
            constraint=models.UniqueConstraint(fields=('order', 'instrument'), name='one_item_per_instrument'),
        ),
        migrations.AddConstraint(
            model_name='orderitem',
            constraint=models.UniqueConstraint(fields=('order', 'position'), name='one_item_per_position'),
        ),
    ]
