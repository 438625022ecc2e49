"""Tags for the templates of the balance methods."""

from django import template

from uncertainty.presentation.positions import positions_svg
from uncertainty.procedures.shared.weighing.residuals import misfit_note

register = template.Library()
register.simple_tag(positions_svg, name="positions")
register.filter("misfit_note", misfit_note)
