"""Stage 3 of `choosing.py`: the candidates of all the trial spans. This module divides up the work, and `toe_levels.py` prices them."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.layout.founding_levels.lengths import SpanLimits, WallLength
from roadwalls.design.layout.founding_levels.toe_levels import ToeCandidates, join_candidates, price_toe_levels
from roadwalls.design.layout.spans import Span, batch_spans

# Spans are cached in short blocks, so that a change to one part of a long wall does not price the rest again.
_CROSS_SECTIONS_IN_A_BLOCK = 16
_Block = dict[Span, SpanLimits]


def price_candidates(
    basis: DesignBasis, spans: Mapping[WallLength, Iterable[tuple[Span, SpanLimits]]], keep_types: bool
) -> dict[WallLength, list[ToeCandidates]]:
    """Returns the priced candidates of each length of wall, in blocks of nearby spans. All the lengths must have one side and one role."""
    side, role = next((length.side, length.role) for length in spans)

    def cache_key(cache: DesignCache, block: _Block) -> Hashable:
        place = cache.place(side.name, min(block).first, max(span.last for span in block))
        trials = ((*span[:2], *own[:2], *(own.kinds if keep_types else ())) for span, own in block.items())
        return "toe candidates", role, keep_types, place, *trials

    def price(blocks: Sequence[_Block]) -> Iterator[ToeCandidates]:
        limits = {span: own for block in blocks for span, own in block.items()}
        batches = ((batch, limits, keep_types) for batch in batch_spans(basis, side, list(limits), role))
        found = join_candidates(in_threads(price_toe_levels, batches))
        # The order must not depend on the batches, because the first of two that cost the same is chosen.
        order = np.lexsort((found.cost, -found.toe_level_m, found.last, found.first))
        firsts = found.first[order]
        for block in blocks:
            start, stop = firsts.searchsorted(min(block).first), firsts.searchsorted(max(block).first, "right")
            yield found.take(order[start:stop])

    blocks = [
        (length, dict(block))
        for length, own in spans.items()
        for _, block in groupby(own, lambda trial: trial[0].first // _CROSS_SECTIONS_IN_A_BLOCK)
    ]
    candidates: dict[WallLength, list[ToeCandidates]] = {length: [] for length in spans}
    for (length, _), found in zip(blocks, basis.design_once([block for _, block in blocks], price, cache_key)):
        candidates[length].append(found)
    return candidates
