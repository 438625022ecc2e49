"""The laboratory's seal on a DCC: an enveloped XAdES signature, with the key that seals the PDF."""

from cryptography.hazmat.primitives.asymmetric import rsa
from lxml import etree

from certificates.documents.seal import open_key


def _fill_empty_elements(part: etree._Element, **_context: object) -> None:
    """PTB's schematron refuses every empty element, also a signature's; XML Signature allows text in those."""
    for element in part.xpath(".//*[@Algorithm][not(node())]"):
        element.text = "\n"


def seal_dcc(dcc: bytes, key_file: bytes, password: str = "") -> bytes:
    from signxml import CanonicalizationMethod, SignatureMethod
    from signxml.xades import XAdESDataObjectFormat, XAdESSigner

    key, certificate, chain = open_key(key_file, password)
    signer = XAdESSigner(
        signature_algorithm=SignatureMethod["RSA_SHA256" if isinstance(key, rsa.RSAPrivateKey) else "ECDSA_SHA256"],
        c14n_algorithm=CanonicalizationMethod.EXCLUSIVE_XML_CANONICALIZATION_1_0,
        data_object_format=XAdESDataObjectFormat(Description="Digital Calibration Certificate", MimeType="text/xml"),
    )
    signer.signed_signature_properties_annotators.append(_fill_empty_elements)
    signer.signature_annotators.append(_fill_empty_elements)
    sealed = signer.sign(etree.fromstring(dcc), key=key, cert=[certificate, *chain], always_add_key_value=False)
    return etree.tostring(sealed, encoding="UTF-8", xml_declaration=True)
