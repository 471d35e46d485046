"""What every part of one rewrite shares."""

from dataclasses import dataclass, field

from byheart.analyzer.dalvik.selection import Plan
from byheart.dex.hierarchy import Hierarchy
from byheart.instrument.dalvik.generated import Generated
from byheart.instrument.dalvik.jvm_loading import JvmLoading
from byheart.instrument.dalvik.routes import Routes
from byheart.instrument.dalvik.tables import Tables


@dataclass
class Context:
    hierarchy: Hierarchy
    plan: Plan
    routes: Routes
    generated: Generated
    loading: JvmLoading
    tables: Tables = field(default_factory=Tables)
    initializers: set[str] = field(default_factory=set)  # classes whose initializer a twin may trigger
