"""Run the examples in the manual, and put what they print back into their pages.

    python -m tools.pages [PAGE ...]

A page's fenced blocks run in order, in an empty folder: each `python` block, and each `rotable`
line of an `sh` block. A comment on the line above a block changes that:

    <!-- file: NAME -->     the block is written to that file
    <!-- slow -->           the tests only check its options, but this script runs it
    <!-- output -->         the block shows what the one before it printed
    <!-- output: 12 -->     the same, cut after 12 lines
"""

import contextlib
import io
import re
import shlex
import sys
import tempfile
from pathlib import Path

import typer
from typer.testing import CliRunner

from rotable.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- (?P<mark>file|slow|output)(?:: (?P<value>\S+))? -->\n)?"
    r"```(?P<language>\w*)\n(?P<code>.*?)^```",
    re.MULTILINE | re.DOTALL,
)
SCREEN = {"COLUMNS": "88", "NO_COLOR": "1", "FORCE_COLOR": None, "TTY_COMPATIBLE": None}
FIRST_RUN = re.compile(r"^Compiling for this machine.*\n", re.MULTILINE)


def with_output(text: str, *, slow: bool) -> str:
    """Run a page's blocks in the working folder, and give the page with its output renewed."""
    namespace: dict = {}
    printed: str | None = None

    def run(block: re.Match) -> str:
        nonlocal printed
        mark, value, language, code = block.group("mark", "value", "language", "code")
        if mark == "output":
            if printed is None:
                return block[0]
            return block[0][: block.start("code") - block.start()] + _cut(printed, value) + "```"
        if mark == "file":
            Path(value).parent.mkdir(exist_ok=True)
            Path(value).write_text(code, encoding="utf-8")
        elif mark == "slow" and not slow:
            printed = None
            _check(language, code)
        elif language == "python":
            printed = _run_python(code, namespace)
        elif language == "sh":
            printed = "".join(map(_run_command, _commands(code)))
        return block[0]

    return BLOCK.sub(run, text)


def _commands(code: str) -> list[list[str]]:
    lines = [line for line in code.splitlines() if line.startswith("rotable ")]
    return [shlex.split(line, comments=True)[1:] for line in lines]


def _check(language: str, code: str) -> None:
    if language == "python":
        compile(code, "example", "exec")
    for name, *arguments in _commands(code):
        typer.main.get_command(app).commands[name].make_context(name, arguments)


def _run_command(words: list[str]) -> str:
    if words[0] == "serve":  # It would never end.
        _check("sh", shlex.join(["rotable", *words]))
        return ""
    result = CliRunner(env=SCREEN).invoke(app, words, catch_exceptions=False)
    if result.exit_code:
        raise RuntimeError(f"rotable {shlex.join(words)}\n{result.output}")
    return FIRST_RUN.sub("", result.output)


def _run_python(code: str, namespace: dict) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as screen:
        exec(compile(code, "example", "exec"), namespace)
    return screen.getvalue()


def _cut(printed: str, most: str | None) -> str:
    lines = [line.rstrip() for line in printed.strip("\n").splitlines()]
    if most and len(lines) > int(most):
        lines[int(most) :] = ["…"]
    return "".join(f"{line}\n" for line in lines)


def refresh(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    if any(block["mark"] == "output" for block in BLOCK.finditer(text)):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            renewed = with_output(text, slow=True)
        page.write_text(renewed, encoding="utf-8")
        print(f"{page.name}: {'unchanged' if renewed == text else 'renewed'}")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        refresh(page)
