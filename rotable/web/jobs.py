"""The server's jobs. They belong to no tab, so any tab can watch or stop one."""

import asyncio
import secrets
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from metric.errors import InputError
from rotable.web.command import commands
from rotable.web.files import Files
from rotable.web.orders import PLANNING, READING, Order, checked, keywords
from rotable.web.workers import Workers

_SOURCES = {"reading": ("read",), "plan": ("plan", "verify"), "other": ("plan", "verify")}
"""The fields of an order that name an earlier job, and the kinds that this may be."""


@dataclass(eq=False)
class Job:
    id: str
    order: Order
    folder: Path
    """Where the worker leaves its result."""
    sources: dict[str, "Job"]
    state: Literal["running", "done", "failed", "stopped"] = "running"
    stage: str = "Starting"
    done: float = 0.0
    problems: list[str] = field(default_factory=list)
    summary: str = ""
    number: int = 0
    """Among the finished jobs of its kind, from 1."""
    task: asyncio.Task[None] = field(init=False)

    def upstream(self, kind: str) -> "Job | None":
        """This job, or the one of that kind which it rests on."""
        source = self.sources.get("plan") or self.sources.get("reading")
        return self if self.order["kind"] == kind else source and source.upstream(kind)


class Jobs:
    def __init__(self, folder: Path, files: Files, workers: Workers) -> None:
        self._folder, self._files, self._workers = folder, files, workers
        self.by_id: dict[str, Job] = {}

    def start(self, sent: object) -> Job:
        """Results are repeatable, so an order that is done or under way is not begun again."""
        order = checked(sent)
        for job in self.by_id.values():
            if job.order == order and job.state in ("running", "done"):
                return job
        sources = {name: self._source(order[name], name) for name in _SOURCES if name in order}
        job_id = secrets.token_hex(6)
        job = Job(job_id, order, self._folder / job_id, sources)
        brief = self._brief(job)
        job.folder.mkdir(parents=True)
        self.by_id[job_id], job.task = job, asyncio.create_task(self._run(job, brief))
        return job

    async def stop(self, job: Job) -> None:
        if job.state == "running":
            job.state = "stopped"
            job.task.cancel()
        await asyncio.wait([job.task])

    async def stop_all(self) -> None:
        await asyncio.gather(*map(self.stop, self.by_id.values()))

    def as_json(self, job: Job) -> dict[str, Any]:
        shown = ("id", "order", "state", "stage", "done", "problems", "summary", "number")
        found = {name: getattr(job, name) for name in shown}
        if job.order["kind"] == "read":
            given = (name for name in ("file", "history") if name in job.order)
            found |= {name: self._files[job.order[name]].path.name for name in given}
        return found

    def _source(self, job_id: str, name: str) -> Job:
        job = self.by_id.get(job_id)
        if job is None or job.order["kind"] not in _SOURCES[name] or job.state != "done":
            raise InputError(f"That {name} is not there, or is not finished.")
        return job

    def _brief(self, job: Job) -> dict[str, Any]:
        """All that a worker needs, which is the fields of `tasks.Brief`."""
        read, plan = (found.order if (found := job.upstream(k)) else {} for k in ("read", "plan"))
        file = self._files[read["file"]]
        history = self._files[read["history"]] if "history" in read else None
        reading, planning = keywords(read, READING), keywords(plan, PLANNING)
        # No output may replace an input.
        stem = "new-plan" if file.path.stem.casefold() == "plan" else "plan"
        name, last = "optimize", {"output": f"{stem}.xlsx", "report": f"{stem}.html"}
        if job.upstream("verify"):
            planning["verify"] = True
        if job.order["kind"] == "backtest":
            name, last = "backtest", keywords(job.order, ["start"])
        return {
            "order": job.order,
            "folder": str(job.folder),
            "sources": {name: str(source.folder) for name, source in job.sources.items()},
            "file": str(file.path),
            "reading": reading | ({"history": str(history.path)} if history else {}),
            "planning": planning,
            "command": commands(name, file, history, reading | planning | last),
        }

    async def _run(self, job: Job, brief: dict[str, Any]) -> None:
        def progress(stage: str, done: float) -> None:
            job.stage, job.done = stage, max(job.done, done)

        try:
            outcome = await self._workers.run(brief, progress)
            job.problems, job.summary = outcome.get("problems", []), outcome.get("summary", "")
            job.state = "failed" if job.problems else "done"
        finally:
            if job.state != "done":
                # Half of a large plan may be what has filled the disk.
                shutil.rmtree(job.folder, ignore_errors=True)
        alike = (each for each in self.by_id.values() if each.order["kind"] == job.order["kind"])
        job.number = sum(each.state == "done" for each in alike)
