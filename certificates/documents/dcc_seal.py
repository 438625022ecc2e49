"""The laboratory's seal on a DCC: an enveloped XAdES signature, with the key that seals the PDF."""

from cryptography.hazmat.primitives.asymmetric import rsa
from lxml import etree

from certificates.documents.seal import open_key


def seal_dcc(dcc: bytes, key_file: bytes, password: str = "") -> bytes:
    from signxml import CanonicalizationMethod, SignatureMethod
    from signxml.xades import XAdESDataObjectFormat, XAdESSigner

    key, certificate, chain = open_key(key_file, password)
    signer = XAdESSigner(
        signature_algorithm=SignatureMethod["RSA_SHA256" if isinstance(key, rsa.RSAPrivateKey) else "ECDSA_SHA256"],
        c14n_algorithm=CanonicalizationMethod.CANONICAL_XML_1_0,
        data_object_format=XAdESDataObjectFormat(Description="Digital Calibration Certificate", MimeType="text/xml"),
    )
    sealed = signer.sign(etree.fromstring(dcc), key=key, cert=[certificate, *chain], always_add_key_value=False)
    return etree.tostring(sealed, encoding="UTF-8", xml_declaration=True)
