from certificates.models.issued import Certificate, CertificateFiles, Counter, Withdrawal
from certificates.models.terms import OwnStatements, ScopeEntry

__all__ = ["Certificate", "CertificateFiles", "Counter", "OwnStatements", "ScopeEntry", "Withdrawal"]
