import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import laboratory.models.base
import uncertainty.procedures


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0003_amendment_from_register"),
        ("uncertainty", "0002_cached_evaluations"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="WorkInstruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("code", models.CharField(help_text="Such as PT-04.", max_length=40, verbose_name="code")),
                ("revision", models.PositiveSmallIntegerField(default=1, verbose_name="revision")),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                (
                    "procedure",
                    models.CharField(
                        choices=uncertainty.procedures.procedure_choices, max_length=60, verbose_name="method"
                    ),
                ),
                (
                    "instrument_models",
                    models.TextField(
                        blank=True,
                        help_text="One on each line, as the register has it, with or without "
                        "the manufacturer before it.",
                        max_length=2000,
                        verbose_name="for the models",
                    ),
                ),
                (
                    "description",
                    models.TextField(
                        blank=True,
                        help_text="For the technician. It is not printed on the certificate.",
                        max_length=10000,
                        verbose_name="how to proceed",
                    ),
                ),
                (
                    "deviations",
                    models.TextField(blank=True, max_length=2000, verbose_name="deviations from the method"),
                ),
                ("remarks", models.TextField(blank=True, max_length=2000, verbose_name="remarks")),
                ("changes", models.CharField(blank=True, max_length=500, verbose_name="what this revision changes")),
                (
                    "parameters",
                    laboratory.models.base.ExactJSONField(default=dict, editable=False, verbose_name="parameters"),
                ),
                ("tables", laboratory.models.base.ExactJSONField(default=dict, editable=False, verbose_name="rows")),
                (
                    "plan_options",
                    laboratory.models.base.ExactJSONField(default=dict, editable=False, verbose_name="plan"),
                ),
                (
                    "specification",
                    laboratory.models.base.ExactJSONField(editable=False, null=True, verbose_name="specification"),
                ),
                (
                    "standards",
                    laboratory.models.base.ExactJSONField(default=list, editable=False, verbose_name="usual standards"),
                ),
                (
                    "item",
                    laboratory.models.base.ExactJSONField(default=dict, editable=False, verbose_name="written for"),
                ),
                ("approved_at", models.DateTimeField(editable=False, null=True, verbose_name="approved")),
                (
                    "approved_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "template",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instructions",
                        to="uncertainty.proceduretemplate",
                        verbose_name="budget template",
                    ),
                ),
            ],
            options={
                "verbose_name": "work instruction",
                "ordering": ["code", "-revision"],
            },
        ),
        migrations.CreateModel(
            name="InstructionWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("withdrawn_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="withdrawn")),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "withdrawn_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="withdrawn by",
                    ),
                ),
                (
                    "instruction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="instruments.workinstruction",
                        verbose_name="work instruction",
                    ),
                ),
            ],
            options={
                "verbose_name": "withdrawal of a work instruction",
            },
        ),
        migrations.AddField(
            model_name="calibrationsession",
            name="instruction",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sessions",
                to="instruments.workinstruction",
                verbose_name="work instruction",
            ),
        ),
        migrations.AddConstraint(
            model_name="workinstruction",
            constraint=models.UniqueConstraint(fields=("code", "revision"), name="one_instruction_per_revision"),
        ),
    ]
