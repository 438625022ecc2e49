from instruments.models.imports import PendingImport, RememberedMapping
from instruments.models.instructions import InstructionWithdrawal, WorkInstruction
from instruments.models.readings import Reading, Receipt, Recording
from instruments.models.register import Customer, Instrument
from instruments.models.sessions import CalibrationSession
from instruments.models.standards import IntermediateCheck, OutOfService, Standard, StandardCertificate

__all__ = [
    "CalibrationSession",
    "Customer",
    "InstructionWithdrawal",
    "Instrument",
    "IntermediateCheck",
    "OutOfService",
    "PendingImport",
    "Reading",
    "Receipt",
    "Recording",
    "RememberedMapping",
    "Standard",
    "StandardCertificate",
    "WorkInstruction",
]
