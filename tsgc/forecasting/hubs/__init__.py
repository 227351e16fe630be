"""Submissions to a forecast hub, as its tasks.json describes them. See docs/hubs.md."""

from tsgc.forecasting.hubs.checking import check_submission
from tsgc.forecasting.hubs.submission import Submission
from tsgc.forecasting.hubs.tasks import HubTask, find_task

__all__ = ["HubTask", "Submission", "check_submission", "find_task"]
