"""The warnings about fits, for the templates of the force methods: `forces|misfit_warnings:unit`."""

from django import template

from uncertainty.procedures.shared.force.wording import misfit_warnings, scatter_warnings

register = template.Library()
register.filter(misfit_warnings)
register.filter(scatter_warnings)
