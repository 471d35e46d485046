"""Faults to put into the memoizer. Each function breaks the byheart of the process that calls it."""

from byheart.runtime import effects, facts, recorder, recording, summaries, survey, table, world, writes


def _wrap(owner, name, change):
    """`change` takes the real function, then its arguments."""
    real = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **keywords: change(real, *arguments, **keywords))


def dropped_global_read():
    _wrap(
        world.World,
        "_use",
        lambda real, self, digest, use, scope: [] if "RATE" in use else real(self, digest, use, scope),
    )


def dropped_attribute_read():
    _wrap(
        survey.Survey,
        "_offer",
        lambda real, self, name, *rest: [] if name == "width" else real(self, name, *rest),
    )


def dropped_write():
    def without_the_last(real, *arguments):
        found, needs = real(*arguments)
        return found[:-1], needs

    _wrap(writes.Changes, "writes", without_the_last)


def dropped_output():
    def silenced(real, *arguments):
        entry = real(*arguments)
        entry.output = ()
        return entry

    _wrap(recording.Recording, "finish", silenced)


def shared_result():
    effects.is_constant = lambda result, surveys: True


def copied_argument():
    _wrap(
        effects._Freezer,
        "persistent_id",
        lambda real, self, value: None if type(value) is list else real(self, value),
    )


def ignored_aliasing():
    table.aliases_between = recording.aliases_between = lambda *_: ()


def equal_taken_for_same():
    def as_floats(real, self, atoms, *rest):
        return real(self, [float(one) if type(one) is int else one for one in atoms], *rest)

    _wrap(survey.Survey, "_atoms", as_floats)


def clock_summarised_as_pure():
    summaries.LIBRARIES["time"] = summaries.Library("time")
    summaries.library_of.cache_clear()


def unchecked_file():
    facts.first_changed = table.first_changed = lambda _: None


def reads_not_passed_up():
    recorder.Recorder.pass_up = lambda *_: None


def writes_applied_twice():
    _wrap(effects.Replay, "apply", lambda real, self, *rest: (real(self, *rest), real(self)))


def wrong_entry_on_disk():
    from byheart.runtime.persistence import Persistence

    def off_by_one(real, self, entry, body):
        found = real(self, entry, body)
        entry.constant = (entry.constant[0] + 1,)
        return found

    _wrap(Persistence, "fetch", off_by_one)
