"""Cuts a failing program down, statement by statement, for as long as it still fails."""

from tests.generated.python.programs import DRIVER


def shrink(source, fails):
    lines, shrunk = source.splitlines(), True
    while shrunk:
        shrunk, at = False, len(lines)
        while (at := min(at, len(lines)) - 1) >= 0:
            for candidate in _smaller(lines, at):
                if DRIVER in candidate and _compiles(candidate) and fails(_text(candidate)):
                    lines, shrunk = candidate, True
                    break
    return _text(lines)


def _text(lines):
    return "\n".join(lines) + "\n"


def _compiles(lines):
    try:
        compile(_text(lines), "candidate", "exec")
    except SyntaxError:
        return False
    return True


def _depth(line):
    return len(line) - len(line.lstrip())


def _end_of_block(lines, at):
    return next((n for n in range(at + 1, len(lines)) if _depth(lines[n]) <= _depth(lines[at])), len(lines))


def _smaller(lines, at):
    """Without the statement at this line, or with its first block in its place."""
    end = first_end = _end_of_block(lines, at)
    while end < len(lines) and _depth(lines[end]) == _depth(lines[at]) and _continues(lines[end]):
        end = _end_of_block(lines, end)
    before, after = lines[:at], lines[end:]
    yield before + after
    if lines[at].strip() != "pass":
        yield [*before, " " * _depth(lines[at]) + "pass", *after]
    if first_end > at + 1 and not lines[at].lstrip().startswith(("def ", "class ")):
        yield before + [line[4:] for line in lines[at + 1 : first_end]] + after


def _continues(line):
    return line.lstrip().startswith(("else:", "elif ", "except", "finally:"))
