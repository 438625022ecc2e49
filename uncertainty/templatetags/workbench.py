from django import template

from uncertainty.text import plain

register = template.Library()
register.filter("plain", plain)  # a declared label, for an attribute or an <option>
