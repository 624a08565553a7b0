"""Where a task's boxes are and how they will go, or why they will not."""

from dispatcher.explaining.answers import Explanation, Reason, TaskAtRisk
from dispatcher.explaining.risk import tasks_at_risk
from dispatcher.explaining.task import explain, explain_all

__all__ = ["Explanation", "Reason", "TaskAtRisk", "explain", "explain_all", "tasks_at_risk"]
