from certificates.models.issued import Certificate, CertificateFiles, Counter, Withdrawal
from certificates.models.terms import CoverWording, ScopeEntry

__all__ = ["Certificate", "CertificateFiles", "Counter", "CoverWording", "ScopeEntry", "Withdrawal"]
