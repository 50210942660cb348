"""Moved to ``port``."""

from top_ref.external.port import Hang as Hang
from top_ref.external.port import PortFault as PortFault
