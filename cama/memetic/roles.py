"""What each meme does, as seen from the costs before and after its calls."""

import math
from collections.abc import Collection, Iterator
from itertools import product

Sequence = tuple[int, ...]
DESTROY, UNSEEN = "destroy", "none seen"
LOOKS = 4  # calls on a whole solution, before a meme is trusted with an incomplete one


class Roles:
    """A solution is whole if its cost is finite. The user may name some destroyers and repairs."""

    def __init__(self, memes: int, destroy: Collection[int], repair: Collection[int]) -> None:
        self.memes = range(memes)
        self.named_destroy, self.named_repair = set(destroy), set(repair)
        self.looks = [0] * memes
        self.destroys = set(destroy)  # has turned a whole solution into an incomplete one
        self.repairs = set(repair)  # has undone that, in the very next call
        self.restored = set[int]()  # began a sequence that was incomplete, and then whole
        self.keeps_whole = set[int]()  # has turned a whole solution into a whole one
        self.worsens = set[int]()
        self.improves = set[int]()
        self.useful = {*destroy, *repair}  # has changed the best cost by itself, or mended
        self.named_pairs = set(product(destroy, repair))
        self.mends = set(self.named_pairs)  # the second has lowered the first's cost

    def observe(self, memes: Sequence, step: int, before: float, after: float, best: float) -> None:
        meme = memes[step]
        if before < math.inf:
            self.looks[meme] += 1
            if after == math.inf:
                self.destroys.add(meme)
            else:
                self.keeps_whole.add(meme)
            if before < after < math.inf:
                self.worsens.add(meme)
            if after < before:
                self.improves.add(meme)
        elif after < math.inf:
            self.restored.add(memes[0])
        if step == 0 and after != before == best:
            self.useful.add(meme)
        if step == 1 and after < before and self.is_change(memes[0]):
            self.useful.add(meme)
            self.mends.add((memes[0], meme))
            if before == math.inf:
                self.repairs.add(meme)

    def may_follow(self, last: int | None, meme: int, is_whole: bool) -> bool:
        """Two destroyers in a row may lose the first one's work, and make the rest look cheap."""
        if last == meme and meme in self.named_repair:
            return not is_whole
        if last in self.named_destroy or meme in self.named_repair:
            return last in self.named_destroy and meme in self.named_repair
        return is_whole or (self.looks[meme] >= LOOKS and meme not in self.destroys)

    def descends(self, meme: int) -> bool:
        return meme in self.improves and meme not in self.worsens and meme not in self.destroys

    def is_change(self, meme: int) -> bool:
        return meme in self.destroys or meme in self.worsens

    def is_idle(self, meme: int) -> bool:
        return meme not in self.useful

    def name(self, meme: int) -> str:
        if meme in self.destroys:
            return "kick" if meme in self.keeps_whole else DESTROY
        if meme in self.worsens:
            return "kick"
        if meme in self.repairs:
            return "repair and descent" if meme in self.improves else "repair"
        return "descent" if meme in self.improves else UNSEEN

    def alone(self) -> list[Sequence]:
        return [
            (meme,) for meme in self.memes if meme not in self.named_destroy | self.named_repair
        ]

    def probes(self) -> Iterator[Sequence]:
        """The pairs that may show a second meme to mend what the first has done."""
        for first, second in product(sorted(self.destroys | self.worsens), self.memes):
            is_whole = first not in self.destroys
            is_change = second in self.destroys or (is_whole and second in self.worsens)
            is_new = (first, second) not in self.mends
            if is_new and not is_change and self.may_follow(first, second, is_whole):
                yield first, second

    def sensible(self, longest: int) -> list[Sequence]:
        """A meme that acts alone; or one and its mender, and then perhaps a descent."""
        descents = list(filter(self.descends, self.memes))
        found = [each for each in self.alone() if each[0] in self.worsens | self.improves]
        for first, second in sorted(self.mends):
            if second not in self.destroys:
                found.append((first, second))
                found += [(first, second, last) for last in descents if last != second]
        for first in sorted(self.destroys - self.keeps_whole - self.restored):
            for meme in self.memes:  # Perhaps it repairs a little at each call.
                if (meme in self.repairs or self.is_idle(meme)) and self._suits(first, meme):
                    found.append((first, *[meme] * (longest - 1)))
        return found

    def _suits(self, first: int, second: int) -> bool:
        return (first in self.named_destroy) == (second in self.named_repair)
