"""The coarse model: which trains run from where, and which boxes take which way to them."""

from models.planning.flow.model import FlowModel, Outlook

__all__ = ["FlowModel", "Outlook"]
