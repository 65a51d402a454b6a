"""Families of networks at any size, as StableTBN text."""


def autocatalytic(n, fuel):
    """The benchmark of Haley and Doty's Figure 2. `fuel` is a number of copies, or "inf"."""
    span = range(n)
    lines = [f"{fuel}[{' '.join(f'x{i}_{j}' for j in span)} >H{i}]" for i in span]
    lines += [f"{fuel}[{' '.join(f'x{i}_{j}' for i in [*span, *span[j:]])} >V{j}]" for j in span]
    lines.append(f"2[{' '.join(f'x{i}_{j}*' for i in span for j in span)} >G]")
    return "\n".join(lines)


def and_gate(first, second, out):
    """The seven monomers of the TBN AND gate. Each signal is a pair of sites."""
    a1, a2, b1, b2, c1, c2 = (f"{signal}_{k}" for signal in (first, second, out) for k in (1, 2))
    return [
        f"{a1} {a2} {b1} {b2} {c1}",
        f"{a1}* {a2}* {b1}* {b2}*",
        f"{a2} {b1}",
        f"{b2} {c1} {c2}",
        f"{a2}* {b1}* {b2}* {c1}*",
        f"{c1}* {c2}*",
        f"{c1} {c2}",
    ]


def cascade(gates):
    """A chain of AND gates, each with one fresh input: 8 monomers a gate, and one more."""
    lines = [f"x{i}_1 x{i}_2" for i in range(gates + 1)]
    for i in range(1, gates + 1):
        lines += and_gate("x0" if i == 1 else f"y{i - 1}", f"x{i}", f"y{i}")
    return "\n".join(lines)


def and_tree_with_table(inputs):
    """A tree of AND gates as .strands text, with the truth table of its root."""
    signals = [f"x{i}" for i in range(inputs)]
    lines = [f"{signal} = {signal}_1 {signal}_2 @ 0" for signal in signals]
    waiting = list(signals)
    while len(waiting) > 1:
        out = f"y{len(lines)}"
        *parts, output = and_gate(waiting.pop(0), waiting.pop(0), out)
        lines += [f"{out}_part{k} = {sites} @ 1" for k, sites in enumerate(parts)]
        lines.append(f"{out} = {output} @ 1")
        waiting.append(out)
    lines += ["table tree", f"  input {', '.join(f'{s} @ 1' for s in signals)}"]
    return "\n".join([*lines, f"  output {waiting[0]} = {' and '.join(signals)}", "end"])
