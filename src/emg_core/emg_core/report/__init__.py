"""Self-contained HTML reports: one file, with no script and nothing to fetch."""

from emg_core.report.pages import comparison_report, evaluation_report

__all__ = ["comparison_report", "evaluation_report"]
