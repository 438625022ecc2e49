"""The parts of SIT/Tec-003/03. Sections, tables and equations are the guide's."""
