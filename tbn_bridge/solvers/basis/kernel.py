"""The sieve's inner loops, compiled."""

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic


@intrinsic
def meet(typing, table, base, lines, count, out):
    def build(context, b, signature, args):
        table, lines, out = (
            context.make_array(signature.args[i])(context, b, args[i]).data for i in (0, 2, 4)
        )
        i64 = ir.IntType(64)
        line = ir.VectorType(i64, 8)
        table = b.gep(b.bitcast(table, line.as_pointer()), [args[1]])
        acc = cgutils.alloca_once_value(b, ir.Constant(line, [-1] * 8))
        with cgutils.for_range(b, args[3]) as loop:
            b.store(
                b.and_(
                    b.load(acc), b.load(b.gep(table, [b.load(b.gep(lines, [loop.index]))]), align=8)
                ),
                acc,
            )
        b.store(b.load(acc), b.bitcast(out, line.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.void(table, types.int64, lines, types.int64, out), build


def index(marks):
    low = marks.min(axis=0, initial=0)
    levels = np.minimum(marks.max(axis=0, initial=0) - low, 64).astype(np.int32)
    first = (np.cumsum(levels + 1) - levels - 1).astype(np.int32)
    column = np.repeat(np.arange(len(low)), levels + 1)
    bound = np.arange(len(column)) - first[column] + low[column]
    bound[first + levels] = 2**31 - 1
    bits = np.zeros((len(column), (len(marks) // 512 + 1) * 64), np.uint8)
    bits[:, : (len(marks) + 7) // 8] = np.packbits(
        np.ascontiguousarray(marks.T)[column] <= bound[:, None].astype(np.int32),
        axis=1,
        bitorder="little",
    )
    return (
        np.ascontiguousarray(bits.view(np.int64).reshape(len(column), -1, 8).transpose(1, 0, 2)),
        first,
        low,
        levels,
    )


@njit(cache=True, nogil=True)
def sift(
    left,
    lsize,
    at,
    starts,
    ends,
    right,
    rsize,
    rtable,
    rfirst,
    rlow,
    rlevels,
    parts,
    psize,
    ptable,
    pfirst,
    plow,
    plevels,
    out,
    stats,
):
    width = left.shape[1]
    total = np.empty(width, np.int32)
    lines = np.empty(width, np.int32)
    hits = np.empty(8, np.int64)
    alive = np.empty(rtable.shape[0] * 8, np.int64)
    n = 0
    work = 0
    while at < len(left) and n + len(right) <= len(out) and work < 1000000:
        start, end = starts[at], ends[at]
        for w in range(start >> 6, (end + 63) >> 6):
            alive[w] = -1
        if start < end:
            alive[start >> 6] = -1 << (start & 63)
            alive[(end - 1) >> 6] &= ~(-2 << ((end - 1) & 63))
            for w in range(start >> 6, (end + 63) >> 6):
                while alive[w]:
                    j = w * 64 + trailing_zeros(alive[w])
                    alive[w] &= alive[w] - 1
                    for c in range(width):
                        t = max(np.int32(left[at, c] - right[j, c]), np.int32(0))
                        total[c] = t
                        lines[c] = pfirst[c] + min(t, plevels[c])
                    half = (lsize[at] + rsize[j]) >> 1
                    part = -1
                    block = 0
                    stats[3] += 1
                    while part < 0 and block * 512 < len(parts) and psize[block * 512] <= half:
                        meet(ptable, block * ptable.shape[1], lines, width, hits)
                        work += 1
                        for k in range(8):
                            bits = hits[k]
                            while bits and part < 0:
                                part = block * 512 + k * 64 + trailing_zeros(bits)
                                bits &= bits - 1
                                over = False
                                for c in range(width):
                                    over |= parts[part, c] > total[c]
                                if over:
                                    part = -1
                        block += 1
                    if part < 0:
                        out[n, 0] = at
                        out[n, 1] = j
                        n += 1
                        continue
                    count = 0
                    exact = True
                    for c in range(width):
                        level = left[at, c] - parts[part, c] - rlow[c]
                        if parts[part, c] > 0 and level < rlevels[c]:
                            lines[count] = rfirst[c] + level
                            count += 1
                        elif parts[part, c] > 0 and rlevels[c] == 64:
                            exact = False
                    if exact:
                        for block in range(w >> 3, (end + 511) >> 9):
                            meet(rtable, block * rtable.shape[1], lines, count, hits)
                            stats[5] += 1
                            for k in range(8):
                                alive[block * 8 + k] &= ~hits[k]
        at += 1
    stats[4] += work
    return at, n
