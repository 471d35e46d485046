"""What libraries read, call back and must not be trusted with.

A summary speaks for a module and its submodules. Native code with no summary is a refusal. Python code is
instrumented like the user's own, unless its summary is `opaque`.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from functools import cache

from byheart.runtime import footprint as uses
from byheart.runtime.footprint import EVERYTHING
from byheart.runtime.hints import NamedTuple

SHOWS_ADDRESS = " at 0x"  # in a default `repr`
CLOCK = "it reads the clock"
RANDOM = "it draws random numbers"
ADDRESS = "it depends on an object's address or hash"
REFLECTS = "it uses reflection"
OUTSIDE = "it acts outside the process"
SETTING = "it changes a setting of the process"
STACK = "it inspects the call stack"
THREADS = "it coordinates with other threads"
NATIVE = "it calls native code that has no summary"


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _because(reason: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), reason)


class Library(NamedTuple):
    name: str
    only: frozenset[str] | None = None  # the members that are safe, if not all
    refused: Mapping[str, str] = {}  # members, with the reason
    otherwise: str = NATIVE  # the reason for members outside `only`
    refused_methods: Mapping[str, str] = {}  # attribute names that are unsafe on the library's objects
    watched: frozenset[str] = frozenset()  # members that are safe when their arguments are seen
    opaque: bool = False
    calls_back: frozenset[str] = (
        frozenset()
    )  # attributes it uses on what it is given, besides special methods
    state: tuple[str, ...] = ()  # `module:attribute`, read and written like globals
    packages: tuple[str, ...] = ()  # whose Python code it speaks for, unless the program patches that
    facts: tuple[str, ...] = ()  # see facts.py
    opens_files: bool = False  # so the audit hook must listen
    members: Mapping[str, Library] = {}  # summaries that replace this one for single members

    def refusal(self, member: str) -> str | None:
        if member in self.refused:
            return self.refused[member]
        listed = self.only is None or member in self.only or member in self.watched or member in self.members
        return None if listed else self.otherwise


def _unwatched(reason: str, names: str) -> dict[str, str]:
    return {uses.unwatched(name): reason for name in names.split()}


_FILE = words("read readline readinto write flush seek tell close closed name mode encoding")
_OPEN = Library("open", opens_files=True, facts=("locale",), refused_methods=_because(OUTSIDE, "fileno"))
EVERY_ATTRIBUTE = Library("every attribute", calls_back=frozenset({EVERYTHING}))
# Code that follows `f_back` and nothing else can learn only how deep the stack is.
_FRAMES = Library(
    "frames",
    calls_back=frozenset({uses.COUNTS_FRAMES}),
    refused_methods=_because(STACK, "f_code f_locals f_globals f_builtins f_lineno f_lasti f_trace =f_trace")
    | _unwatched(STACK, "getattr attrgetter __getattribute__ format"),
)
_SETS = Library("sets", calls_back=frozenset({uses.MAKES_SET}))
_DATES = _because(CLOCK, "now today utcnow")
_NOW = {uses.NAMES_THE_PRESENT: CLOCK}
NUMPY_GENERATOR = "numpy.random.mtrand:_rand"
_SEEDED = "default_rng RandomState SeedSequence PCG64 PCG64DXSM MT19937 Philox SFC64"

_NUMPY = Library(
    "numpy",
    opaque=True,
    packages=("numpy",),
    opens_files=True,
    facts=("numpy", "warnings"),
    calls_back=_FILE
    | words("sum prod mean std var min max any all round sqrt exp log conjugate shape dtype"),
    refused=_because(SETTING, "seterr seterrcall set_printoptions setbufsize")
    | _because(OUTSIDE, "memmap open_memmap DataSource show_config show_runtime info test")
    | _because(REFLECTS, "as_strided bmat"),
    refused_methods=_NOW | _because(ADDRESS, "ctypes __array_interface__") | _because(OUTSIDE, "tofile"),
)
_NUMPY_GENERATORS = _NUMPY._replace(
    name="numpy generators",
    refused_methods={**_NUMPY.refused_methods, **_because(RANDOM, "spawn"), **_unwatched(RANDOM, "seed")},
)
_PANDAS = _NUMPY._replace(
    name="pandas",
    packages=("numpy", "pandas"),
    facts=("numpy", "warnings", "locale", "zone", "pandas"),
    calls_back=_NUMPY.calls_back | words("items values _fields _asdict func __name__ __dataclass_fields__"),
    state=("pandas:DataFrame", "pandas:Series", "pandas:Index"),
    refused=_because(SETTING, "set_option reset_option set_eng_float_format options")
    | _because(REFLECTS, "eval register_dataframe_accessor register_series_accessor register_index_accessor")
    | _because(OUTSIDE, "read_clipboard read_sql read_sql_query read_sql_table read_hdf HDFStore read_html")
    | _because(OUTSIDE, "read_parquet read_feather read_orc read_xml read_spss read_iceberg show_versions"),
    refused_methods={
        **_NUMPY.refused_methods,
        **_DATES,
        **_because(
            OUTSIDE, "plot hist boxplot style to_clipboard to_sql to_hdf to_parquet to_feather to_orc"
        ),
        **_unwatched(RANDOM, "sample"),
        **_unwatched(REFLECTS, "query eval"),
    },
)


def _checking_for_files(library: Library, names: str) -> Library:
    """These members ask whether a file exists before they open it, which raises no audit event."""
    refused = {
        **library.refused_methods,
        uses.CATCHES: "it may catch a library's complaint of a missing file",
    }
    return library._replace(members=dict.fromkeys(names.split(), library._replace(refused_methods=refused)))


STREAM = Library("standard stream", refused_methods=_because(OUTSIDE, "buffer"))
# Other files have methods of these names too, so they are refused when they are called on a standard stream.
STREAM_METHODS = words("fileno close detach reconfigure getvalue seek tell truncate read readline readlines")

_PURE_MODULES = words(
    "math cmath itertools _heapq unicodedata array _struct binascii zlib _statistics _stat _string types"
    " typing _typing _hashlib _blake2 _md5 _sha1 _sha2 _sha256 _sha512 _sha3 zoneinfo"
)
_LIBRARIES = (
    Library(
        "builtins",
        refused=_because(ADDRESS, "id hash")
        | _because(REFLECTS, "eval exec compile globals __import__ __build_class__ breakpoint")
        | _because(OUTSIDE, "input"),
        watched=words("getattr hasattr setattr delattr"),
        members={
            "print": Library("print", calls_back=words("write flush")),
            "set": _SETS,
            "frozenset": _SETS,
            "vars": EVERY_ATTRIBUTE,
            "dir": EVERY_ATTRIBUTE,
        },
    ),
    *map(Library, _PURE_MODULES),
    *(Library(name, calls_back=words("items get")) for name in ("collections", "_collections")),
    Library("_bisect", calls_back=words("insert")),
    *(Library(name, watched=words("attrgetter methodcaller")) for name in ("operator", "_operator")),
    *(
        Library(name, only=words("reduce partial cmp_to_key _lru_cache_wrapper"))
        for name in ("functools", "_functools")
    ),
    Library("_abc", only=words("_abc_instancecheck _abc_subclasscheck")),
    Library("_codecs", refused=_because(SETTING, "register unregister register_error")),
    Library(
        "_csv",
        refused=_because(SETTING, "register_dialect unregister_dialect field_size_limit"),
        calls_back=words("write delimiter doublequote escapechar lineterminator quotechar quoting strict")
        | words("skipinitialspace"),
        facts=("csv",),
    ),
    *(
        Library(name, calls_back=words("read start end data close comment pi doctype start_ns end_ns"))
        for name in ("xml.etree.ElementTree", "_elementtree")
    ),
    Library("_random", only=frozenset(), otherwise=RANDOM),
    Library("_thread", only=words("allocate_lock lock RLock"), otherwise=THREADS),
    Library("_contextvars", only=frozenset(), otherwise=SETTING, refused_methods=_because(SETTING, "reset")),
    Library("_warnings", only=frozenset(), otherwise="it issues a warning"),
    Library("time", only=words("struct_time"), refused={"sleep": "it waits"}, otherwise=CLOCK),
    # An audit event names each class or function that a pickle asks for.
    Library("_pickle", only=words("load loads"), calls_back=_FILE, opens_files=True),
    Library(
        "sys",
        only=words("intern audit getdefaultencoding getfilesystemencoding getrecursionlimit version_info")
        | words("float_info int_info hash_info flags"),
        otherwise="it inspects or changes the interpreter",
        members={"_getframe": _FRAMES},
    ),
    *(
        Library(name, calls_back=_FILE, members={"open": _OPEN, "FileIO": _OPEN, "open_code": _OPEN})
        for name in ("io", "_io")
    ),
    *(
        Library(
            name,
            only=words("fspath _path_normpath _path_splitroot_ex strerror stat_result DirEntry"),
            refused=_because(RANDOM, "urandom getrandom"),
            otherwise=OUTSIDE,
            watched=words("stat lstat"),
            members={
                "listdir": _OPEN,
                "scandir": _OPEN._replace(
                    name="scandir", refused_methods=_unwatched(OUTSIDE, "stat") | _because(OUTSIDE, "inode")
                ),
                "getcwd": Library("getcwd", facts=("directory",)),
            },
        )
        for name in ("posix", "nt")
    ),
    Library(
        "datetime",
        refused_methods=_DATES,
        calls_back=words("utcoffset dst tzname fromutc timetuple isoformat strftime"),
        facts=("zone", "locale", "warnings"),
    ),
    Library(
        "decimal",
        refused=_because(SETTING, "setcontext"),
        state=("decimal:getcontext()",),
        facts=("locale",),
    ),
    Library("copy", opaque=True, packages=("copy",), calls_back=frozenset({EVERYTHING})),
    Library("re", opaque=True, packages=("re",), facts=("warnings",)),
    Library(
        "json",
        opaque=True,
        packages=("json",),
        calls_back=words("read write items default encode iterencode decode raw_decode item_separator")
        | words("key_separator"),
        state=("json:JSONEncoder", "json:JSONDecoder"),
    ),
    Library("_json", only=words("scanstring encode_basestring encode_basestring_ascii")),
    _checking_for_files(_NUMPY, "loadtxt genfromtxt fromregex"),
    Library(
        "numpy.random",
        opaque=True,
        packages=_NUMPY.packages,
        facts=_NUMPY.facts,
        watched=words(_SEEDED),
        refused=_because(SETTING, "set_bit_generator"),
        refused_methods=_NUMPY_GENERATORS.refused_methods,
        state=(NUMPY_GENERATOR,),
        members=dict.fromkeys([*_SEEDED.split(), "Generator", "BitGenerator"], _NUMPY_GENERATORS),
    ),
    *(Library(f"numpy.{name}", opaque=True, only=frozenset()) for name in ("ctypeslib", "f2py", "distutils")),
    _checking_for_files(_PANDAS, "read_json read_excel"),
    Library("pandas.plotting", opaque=True, only=frozenset(), otherwise=OUTSIDE),
)
LIBRARIES = {library.name: library for library in _LIBRARIES}

# Global random generators, whose state is not a read when a call seeds them before it draws.
STANDARD_GENERATOR = "random:_inst"
RESEEDED_MARKS = {uses.RESEEDED + path: path for path in (STANDARD_GENERATOR, NUMPY_GENERATOR)}

# Calls that take an attribute's name as their second argument, and whether they store to it.
BY_NAME = {"getattr": False, "hasattr": False, "setattr": True, "delattr": True}
SEEDED_CONSTRUCTORS = words(_SEEDED)
WATCHED = words("format format_map __getattribute__ __setattr__ __delattr__ seed sample query eval").union(
    *(library.watched for library in _LIBRARIES)
)
# Python functions whose arguments are watched, by file and qualified name.
WATCHED_FUNCTIONS = {
    ("os", "_Environ.__getitem__"): "environment variable",
    ("os", "_Environ.__iter__"): "environment",
    ("os", "_Environ.__len__"): "environment",
    ("os", "_Environ.__repr__"): "environment",
    ("random", "Random.seed"): "Random.seed",
}
# Attributes that watches account for.
HIDDEN_ATTRIBUTES = {"os._Environ": words("_data")}
# These use an address or a thread only as a key, to notice cycles.
KEYS_BY_IDENTITY = words("reprlib dataclasses pprint")
IDENTITY_FUNCTIONS = words("id hash get_ident")

REFLECTION = {
    **_because(REFLECTS, "__globals__ __builtins__ __closure__ __code__ __subclasses__ __hash__"),
    **_because(REFLECTS, "=__class__ =__dict__ =__bases__ =__code__ =__defaults__ =__kwdefaults__"),
    **_because(STACK, "tb_frame tb_lineno gi_frame gi_code cr_frame ag_frame"),
    uses.DEFINES_CLASS: "it defines a class",
    **dict.fromkeys((uses.RERAISES, "__context__"), "it uses the exception that its caller is handling"),
}
MAKES_DATES = words("to_datetime datetime64 Timestamp DatetimeIndex Period PeriodIndex")
MAY_DROP = words(
    "pop popitem popleft clear remove discard update heappop heapreplace"
    " difference_update intersection_update"
) | {uses.DROPS}
# Names that expose every attribute.
READ_EVERYTHING = words("__dict__ __reduce__ __reduce_ex__ __getstate__ __dir__").union(
    map(
        uses.unwatched,
        ["getattr", "hasattr", "setattr", "delattr", "__getattribute__", "__setattr__", "__delattr__"],
    ),
    map(uses.unwatched, ["attrgetter", "methodcaller", "format", "format_map"]),
)

# Names that are reported only where they really run, because they often lead to a refusal.
SUSPECT = words(
    "time perf_counter monotonic sleep random urandom os sys subprocess socket warn warnings print write open"
    " input id hash eval exec globals vars dir logging logger log"
).union(REFLECTION, READ_EVERYTHING, _DATES, _PANDAS.refused_methods, {EVERYTHING, uses.CATCHES})


@cache
def library_of(module: str) -> Library | None:
    while module not in LIBRARIES and "." in module:
        module = module.rpartition(".")[0]
    return LIBRARIES.get(module)


def version_of(library: Library) -> str:
    """The standard library's is part of the store's key."""
    return str(getattr(sys.modules.get(library.name.split()[0].partition(".")[0]), "__version__", ""))


def names_in_text(text: str) -> Iterator[str]:
    """What a string would use if it were a format, a format specification or a date."""
    if text.lower() in ("now", "today"):
        yield uses.NAMES_THE_PRESENT
    if (text.endswith("n") and not text[:-1].strip("0123456789.,_<>^=+- #")) or "n}" in text:
        yield uses.USES_LOCALE
    if "{" in text and "." in text:
        for field in text.split("{")[1:]:
            head, *indexed = field.split("[")
            field = head + "".join(part.partition("]")[2] for part in indexed)
            for separator in "}:!":
                field = field.partition(separator)[0]
            for part in field.split(".")[1:]:
                yield from uses.named_at_run_time(part, stores=False)
