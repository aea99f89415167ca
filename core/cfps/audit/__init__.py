"""`--check`: a second backend's opinion on what a search claims."""

from cfps.audit.auditor import Auditor

__all__ = ["Auditor"]
