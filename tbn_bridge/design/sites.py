"""A site is a domain's name, with a trailing `*` for its complement."""

_BASE_PAIRS = str.maketrans("ACGTURYSWKMBDHVN", "TGCAAYRSWMKVHDBN")


def is_starred(site: str) -> bool:
    return site.endswith("*")


def domain_of(site: str) -> str:
    return site.removesuffix("*")


def complement(site: str) -> str:
    return site[:-1] if is_starred(site) else site + "*"


def reverse_complement(sequence: str) -> str:
    """The DNA that pairs with an upper-case IUPAC sequence, 5' to 3'."""
    return sequence.translate(_BASE_PAIRS)[::-1]
