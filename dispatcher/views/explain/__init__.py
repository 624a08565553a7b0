"""Where a task's boxes are and how they will go, or why they will not."""

from dispatcher.views.explain.answers import Explanation, Reason, TaskAtRisk
from dispatcher.views.explain.risk import tasks_at_risk
from dispatcher.views.explain.task import explain, explain_all

__all__ = ["Explanation", "Reason", "TaskAtRisk", "explain", "explain_all", "tasks_at_risk"]
