"""Pages and pictures of a plan or a queue. Jinja2 and Matplotlib are imported when first needed."""

from rotable.report.plan_page import notebook_summary, report_page, write_report
from rotable.report.plot import plot_curve
from rotable.report.queue_page import write_queue_report

__all__ = ["notebook_summary", "plot_curve", "report_page", "write_queue_report", "write_report"]
