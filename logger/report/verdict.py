"""The top of the report: whether the crew may drive away, and what is left to do."""

from collections.abc import Sequence

from tieback.drivers.typed import counted
from tieback.logger.checks import amend_command
from tieback.logger.report.markup import badge, text
from tieback.logger.results.finding import Finding, Suggestion

_MOST_TASKS = 150


def verdict_html(findings: Sequence[Finding], survey: str) -> str:
    """Findings come worst first."""
    verdicts = [finding.verdict for finding in findings]
    fails, warnings, passes = (verdicts.count(word) for word in ("fail", "warn", "pass"))
    if fails:
        kind, word, meaning = "fail", "FAIL", "Some results cannot be trusted until this is mended."
    elif warnings:
        kind, word, meaning = "warn", "PASS", f"With {counted(warnings, 'warning')} to look into."
    elif passes:
        kind, word, meaning = "pass", "PASS", "Every check passed. Nothing needs reading again."
    else:
        kind, word, meaning = "open", "NO VERDICT", "There are no readings to check."
    counts = f"{fails} failed · {warnings} warned · {passes} passed"
    banner = (
        f'<div class="verdict {kind}"><strong>{word}</strong>'
        f"<p>{meaning}<small>{counts}</small></p></div>"
    )
    tasks = [finding for finding in findings if finding.verdict != "pass"]
    if not tasks:
        return banner
    items = "\n".join(_task_html(one, survey) for one in tasks[:_MOST_TASKS])
    more = len(tasks) - _MOST_TASKS
    cut = f'<p class="cut">And {more} more, which tieback check lists.</p>' * (more > 0)
    return f'{banner}<h2>To do</h2><ol class="tasks">{items}</ol>{cut}'


def _task_html(finding: Finding, survey: str) -> str:
    action = f'<p class="action">{text(finding.action)}</p>' if finding.action else ""
    causes = "".join(_cause_html(one, survey) for one in finding.suggestions)
    if causes:
        causes = f"<p><i>What would explain it, the likeliest first:</i></p><ul>{causes}</ul>"
    message = f"<p>{text(finding.message)}</p>"
    return f"<li>{badge(finding.verdict)}<div>{action}{message}{causes}</div></li>"


def _cause_html(suggestion: Suggestion, survey: str) -> str:
    command = amend_command(suggestion, survey)
    remedy = f"<code>{text(command)}</code>" if command else ""
    return f"<li>{text(suggestion.message)}{remedy}</li>"
