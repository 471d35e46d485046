"""Which classes a JVM may fail to load once the code is translated. Its verifier must not be made to try."""

from byheart.dex.hierarchy import Hierarchy


class JvmLoading:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._failing: dict[str, bool] = {}

    def may_fail(self, register_type: str) -> bool:
        # Every copy of an uninitialized reference takes the class's type once its constructor has run.
        name = register_type.rpartition(" ")[2].lstrip("[")
        if name not in self._failing:
            self._failing[name] = name.startswith("L") and any(
                map(self._fails_itself, (name, *self._hierarchy.supertypes(name)))
            )
        return self._failing[name]

    def _fails_itself(self, name: str) -> bool:
        """A JVM lacks Android's classes, and rejects a translated interface that has method bodies."""
        definition = self._hierarchy.classes.get(name)
        if definition is None:
            return not name.startswith("Ljava/")
        return definition.is_interface and any(
            method.has_code and method.ref.name != "<clinit>" for method in definition.methods
        )
