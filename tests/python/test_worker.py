"""The program cannot tell that lookahead's thread is there, short of asking the kernel."""

import pytest

from tests.support.pythons import VERSIONS

PRELUDE = """
import _thread, gc, os, signal, sys, threading, time, warnings
from itertools import chain

# So that the thread is still there, with its loads to do, for what the program does next.
if worker := sys.modules.get("byheart.runtime.worker"):
    soon = worker.Worker.soon
    (gate := _thread.allocate_lock()).acquire()
    worker.Worker.soon = lambda self, job: soon(self, chain(worker.step(gate.acquire, True, 0.1), job))

TOTALS = [0]

def start(): return [len("start")]
def count(): TOTALS[0] += len("a")
def large(): return [bytes([1]) * 400_000]
def larger(): return [bytes([2]) * 500_000]

def others():
    return set(os.listdir("/proc/self/task")) - {str(os.getpid())}

def note(found):
    with open("noted.txt", "w") as file:
        file.write(str(found))

def wait_for_worker():
    while others():
        time.sleep(0.001)

def steps(meanwhile):
    start()
    note(len(others()))
    meanwhile()
    print(sum(large()[0]), sum(larger()[0]))

def run(meanwhile):
    [steps][0](meanwhile if sys.argv[1:] else count)  # out of sight of the first route
"""
WATCHED = """
main, strangers = _thread.get_ident(), []

def watch(*event):
    if _thread.get_ident() != main or event[0] == "_thread.start_new_thread":
        strangers.append(event[:2])

def meanwhile():
    print(threading.active_count(), len(threading.enumerate()), _thread._count(), len(sys._current_frames()))
    getattr(threading, "setprofile_all_threads", threading.setprofile)(watch)
    sys.setprofile(None)
    # While this thread sleeps, a collection is due and no free list can serve: any new container starts it.
    naps = map(time.sleep, [0.3])
    gc.collect()
    gc.set_threshold(1)
    gc.disable()
    kept = [(n,) * (n % 6) for n in range(100)]
    gc.enable()
    next(naps)
    gc.set_threshold(700)
    wait_for_worker()

time.thread_time_ns = time.pthread_getcpuclockid = watch
gc.callbacks.append(watch)
sys.addaudithook(watch)
run(meanwhile)
print(strangers)
"""
FORKS = """
def meanwhile():
    warnings.simplefilter("always")
    if child := os.fork():
        print(len(others()), os.waitpid(child, 0)[1])

parent = os.getpid()
run(meanwhile)
if os.getpid() != parent:
    sys.stdout.flush()
    os._exit(0)
"""
SIGNALS = """
def meanwhile():
    # With the signal blocked here, the kernel would give it to any thread that has not, and it would kill.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
    os.kill(os.getpid(), signal.SIGUSR1)
    wait_for_worker()
    print(signal.sigwait([signal.SIGUSR1]), signal.pthread_sigmask(signal.SIG_BLOCK, []))

run(meanwhile)
"""
IDLES = """
def meanwhile():
    wait_for_worker()
    cpu_ns, descriptors = time.process_time_ns() - time.thread_time_ns(), os.listdir("/proc/self/fd")
    time.sleep(0.05)
    print(others(), time.process_time_ns() - time.thread_time_ns() - cpu_ns < 10**6)
    print([fd for fd in descriptors if "bodies" in os.path.realpath(f"/proc/self/fd/{fd}")])

run(meanwhile)
"""
ENDS = """
class Last:
    def __del__(self, listdir=os.listdir):
        print(len(listdir("/proc/self/task")))

last = Last()
run(lambda: sys.exit(3))
"""


def rerun(project, script, **options):
    """It checks that the thread was there, and that the program behaved as without byheart."""
    project.write("script.py", PRELUDE + script)
    project.write("pyproject.toml", '[tool.byheart]\ninclude = ["*:start", "*:count", "*:large*"]')
    project.run("--eager", "script.py", **options)
    outcome = project.same("script.py", "again", **options)
    assert (project.folder / "noted.txt").read_text() == "1"
    return outcome


def assert_prepared_hits(outcome):
    assert [(outcome.of(name)["prepared"], outcome.hits(name)) for name in ("large", "larger")] == [
        (1, 1)
    ] * 2


@pytest.mark.parametrize("version", VERSIONS)
def test_it_is_not_counted_and_runs_no_hook_and_no_collection(project, version):
    outcome = rerun(project, WATCHED, version=version)
    assert outcome.out.startswith("1 1 0 1\n") and outcome.out.endswith("[]\n")
    assert_prepared_hits(outcome)


@pytest.mark.parametrize("version", VERSIONS)
def test_it_is_gone_before_a_fork(project, version):
    outcome = rerun(project, FORKS, version=version)
    assert (outcome.out, outcome.err) == ("400000 1000000\n0 0\n400000 1000000\n", "")
    assert_prepared_hits(outcome)


def test_it_takes_no_signal(project):
    assert_prepared_hits(rerun(project, SIGNALS))


def test_it_ends_when_it_has_no_work(project):
    outcome = rerun(project, IDLES)
    assert outcome.out.startswith("set() True\n[]\n")
    assert_prepared_hits(outcome)


@pytest.mark.parametrize("version", VERSIONS)
def test_it_is_gone_at_exit(project, version):
    outcome = rerun(project, ENDS, version=version)
    assert (outcome.status, outcome.out, outcome.hits("start")) == (3, "1\n", 1)


def test_it_is_not_another_thread_to_a_call_that_writes(project):
    outcome = rerun(project, "run(lambda: print(count(), count(), TOTALS))")
    counted = outcome.of("count")
    assert (counted["hits"], counted["recordings"], counted["refusals"]) == (1, 1, {})
    assert_prepared_hits(outcome)


def test_without_ctypes_there_are_matches_and_no_thread(project):
    project.write("script.py", f"import sys; sys.modules['_ctypes'] = None\n{PRELUDE}run(count)")
    project.write("pyproject.toml", '[tool.byheart]\ninclude = ["*:start", "*:large*"]')
    project.run("--eager", "script.py")
    assert_prepared_hits(project.same("script.py"))
    assert (project.folder / "noted.txt").read_text() == "0"


def test_it_leaves_alone_a_file_that_took_the_number_of_its_descriptor(project):
    script = """
def meanwhile():
    os.closerange(3, 100)
    logs = [open(f"{n}.log", "w+") for n in range(6)]
    wait_for_worker()
    for log in logs:
        with log:
            print(log.write("mine"), log.tell())

run(meanwhile)
"""
    assert_prepared_hits(rerun(project, script))
