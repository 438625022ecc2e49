"""From results at full precision to the figures that a certificate reports: scope, CMC, rounding and verdicts.

Plain Python, with no Django. `report.report` is the way in.
"""
