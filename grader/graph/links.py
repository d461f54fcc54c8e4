"""Which steps are computed from which."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache


class Links:
    """The dependencies of a graph, built from the names that each step reads."""

    def __init__(self, reads: Mapping[str, Collection[str]]) -> None:
        self._reads = reads
        self._readers: dict[str, list[str]] = {}
        for name, sources in reads.items():
            for source in sources:
                self._readers.setdefault(source, []).append(name)
        # The caches belong to the instance, so that they are freed with it.
        self.downstream = cache(self._downstream)
        self.upstream = cache(self._upstream)

    def read_by(self, name: str) -> frozenset[str]:
        """Return the names that a step reads itself."""
        return frozenset(self._reads.get(name, ()))

    def _downstream(self, names: frozenset[str]) -> frozenset[str]:
        """Return these steps and all that are computed from them."""
        return _reached(self._readers, names, avoided=())

    def _upstream(self, name: str, fixed: frozenset[str] = frozenset()) -> frozenset[str]:
        """Return this step and all that can change it while the `fixed` ones keep their values."""
        return _reached(self._reads, [name], avoided=fixed)


def _reached(
    edges: Mapping[str, Collection[str]], start: Iterable[str], avoided: Collection[str]
) -> frozenset[str]:
    """Return the names that the edges lead to from `start`, without passing through an avoided one."""
    pending = list(start)
    found = set(pending)
    while pending:
        neighbours = edges.get(pending.pop(), ())
        fresh = [name for name in neighbours if name not in found and name not in avoided]
        found.update(fresh)
        pending += fresh
    return frozenset(found)
