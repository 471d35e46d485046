"""What a user can do about a verdict."""

from byheart.analyzer.findings import Findings, FunctionFindings, Nondeterminism, Verdict
from byheart.report.names import readable_path
from byheart.report.usage import Usage

_BY_CATEGORY = {
    Nondeterminism.RANDOMNESS: "Draw the random numbers in the caller and pass them in.",
    Nondeterminism.TIME: "Read the clock in the caller, and pass in only as much of the time as matters.",
    Nondeterminism.FILE_SYSTEM: "Do the file access in one function and the computing in another.",
    Nondeterminism.NETWORK: "Fetch in one function, and process what was fetched in another.",
    Nondeterminism.SENSORS: "Read the sensor in the caller and pass the reading in.",
    Nondeterminism.ENVIRONMENT: "Look the setting up in the caller and pass it in.",
    Nondeterminism.IDENTITY: "Use a name or a number of the object's own in place of its address.",
    Nondeterminism.NATIVE: "Move the work around the native call into functions of its own.",
    Nondeterminism.REFLECTION: "Make the call or the field access directly, or move it to the caller.",
    Nondeterminism.SYNCHRONIZATION: "Copy the shared state under the lock, and compute in another function.",
    Nondeterminism.STACK: "Move the stack trace to the caller, or to a path that only failures take.",
}
_FOR_OTHER_CALLS = "Move that call to the caller, or move the costly part into a function of its own."
_FOR_THE_GROWTH_LIMIT = "Name it with `--include`, or raise `--max-growth`."
_BY_VERDICT = {
    Verdict.MEMOIZED: "Nothing is needed. It hits when its reads repeat, and is switched off if they do not.",
    Verdict.CHEAP: "Nothing is needed: its work is skipped whenever a caller hits. "
    "`--eager` memoizes it regardless of profit.",
    Verdict.SKIPPED: "If it does costly work, move that into an ordinary function, which can be memoized.",
}


def advise(findings: Findings, function: FunctionFindings, usage: Usage | None) -> str:
    if usage and usage.miss_reads and usage.hits < usage.calls / 2:
        return _for_misses(function, list(usage.miss_reads))
    if "--max-growth" in function.reason:
        return _FOR_THE_GROWTH_LIMIT
    if function.verdict in _BY_VERDICT:
        return _BY_VERDICT[function.verdict]
    chain = (function.name, *findings.blocking_chain(function.name))
    cause = next(findings.functions[name] for name in reversed(chain) if name in findings.functions)
    remedies = (remedy for category, remedy in _BY_CATEGORY.items() if category.phrase in cause.reason)
    remedy = next(remedies, _FOR_OTHER_CALLS)
    if function.verdict is Verdict.PARTIAL:
        return f"Calls that avoid the blocked path can hit already. {remedy}"
    return remedy


def _for_misses(function: FunctionFindings, reads: list[str]) -> str:
    """`reads` are those that caused misses, most frequent first."""
    paths = [_as_access_path(read, function) for read in reads]
    if own := next((read for read in paths if read in function.writes), None):
        return (
            f"It changes {readable_path(own)}, which it also reads, so its own calls make it miss. "
            "Move that update to the caller."
        )
    if paths[0] == "arguments":
        return "Most misses come from new arguments. Move work that needs only some of them into a function."
    return (
        f"Most misses come from {readable_path(paths[0])}. "
        "Move the work that does not depend on it into a function of its own."
    )


def _as_access_path(read: str, function: FunctionFindings) -> str:
    """The Python runtime says `global MODULE:NAME`, and knows a script as `__main__`."""
    module = function.name.partition(":")[0]
    return read.replace("global __main__:", f"{module}:").removeprefix("global ")
