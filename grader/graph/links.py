"""Which steps are computed from which."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache


class Links:
    def __init__(self, reads: Mapping[str, Collection[str]]) -> None:
        self._reads = reads
        self._readers: dict[str, list[str]] = {}
        for name, sources in reads.items():
            for source in sources:
                self._readers.setdefault(source, []).append(name)
        self.downstream, self.upstream = cache(self._downstream), cache(self._upstream)

    def _downstream(self, names: frozenset[str]) -> frozenset[str]:
        """These, and all that is computed from them."""
        return _reached(self._readers, names, ())

    def _upstream(self, name: str, fixed: frozenset[str] = frozenset()) -> frozenset[str]:
        """This step, and all that can change it while the `fixed` ones keep their values."""
        return _reached(self._reads, [name], fixed)


def _reached(
    edges: Mapping[str, Collection[str]], start: Iterable[str], walls: Collection[str]
) -> frozenset[str]:
    found = set(pending := list(start))
    while pending:
        fresh = [name for name in edges.get(pending.pop(), ()) if name not in found and name not in walls]
        found.update(fresh)
        pending += fresh
    return frozenset(found)
