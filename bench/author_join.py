"""The four-way author join: which venues to join, in which orders, and what each order costs."""

import math
import random
import statistics
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import combinations, permutations

from dblp import VENUES, Venue, authors_of

Combination = tuple[Venue, ...]
JoinTree = Venue | tuple["JoinTree", "JoinTree"]

GROUPS = {"2:2": [2, 2], "3:1": [3, 1], "4:0": [4]}


@cache
def author_counts(venue: Venue) -> Counter[str]:
    return Counter(authors_of(venue))


def join_size(venues: Sequence[Venue]) -> int:
    """The rows of the venues' join at scale 1, worked out from the generator."""
    counts = sorted(map(author_counts, venues), key=len)
    shared = set(counts[0]).intersection(*counts[1:])
    return sum(math.prod(count[author] for count in counts) for author in shared)


def correlation(venues: Combination) -> float:
    """The paper's measure C: the variance of the pairs' join selectivities."""
    return statistics.pvariance([100 * join_size([a, b]) / max(a.authors, b.authors)
                                 for a, b in combinations(venues, 2)])


def choose_combinations(group: str, limit: int, seed: int) -> list[Combination]:
    """A random sample of the group's combinations whose join is not empty, by rising correlation.

    A venue of two areas counts for its first. The venues of a combination are shuffled, so that
    the order in which a query names them says nothing.
    """
    generator = random.Random(seed)
    candidates = [venues for venues in combinations(VENUES, 4) if GROUPS[group] == sorted(
        Counter(venue.areas[0] for venue in venues).values(), reverse=True)]
    generator.shuffle(candidates)
    chosen: list[Combination] = []
    for venues in candidates:
        if len(chosen) < limit and join_size(venues) > 0:
            chosen.append(tuple(generator.sample(venues, len(venues))))
    return sorted(chosen, key=correlation)


def linear_order(venues: Sequence[Venue]) -> JoinTree:
    first, second, third, fourth = venues
    return (((first, second), third), fourth)


def by_size(venues: Combination) -> list[Venue]:
    return sorted(venues, key=lambda venue: venue.authors)


def smallest_input_first(venues: Combination) -> JoinTree:
    return linear_order(by_size(venues))


def all_orders(venues: Combination) -> list[JoinTree]:
    """The 12 linear and 6 bushy orders. A join of two venues has the smaller on its left."""
    orders: list[JoinTree] = []
    for a, b, c, d in permutations(by_size(venues)):
        if a.authors < b.authors:
            orders.append(linear_order([a, b, c, d]))
            if c.authors < d.authors:
                orders.append(((a, b), (c, d)))
    return orders


def leaves(tree: JoinTree) -> list[Venue]:
    return [tree] if isinstance(tree, Venue) else leaves(tree[0]) + leaves(tree[1])


def intermediate_rows(tree: JoinTree) -> int:
    if isinstance(tree, Venue):
        return 0
    return join_size(leaves(tree)) + intermediate_rows(tree[0]) + intermediate_rows(tree[1])


def from_clause(tree: JoinTree) -> str:
    if isinstance(tree, Venue):
        return f"xmlrox.xpath('{tree.name}', '//author') {tree.name}"
    left, right = tree
    return (f"({from_clause(left)} JOIN {from_clause(right)}"
            f" ON {leaves(left)[0].name}.value = {leaves(right)[0].name}.value)")


def statement(tree: JoinTree) -> str:
    return f"SELECT count(*) FROM {from_clause(tree)}"


def statement_of_names(tree: JoinTree) -> str:
    """The same count, but of rows that the join has to produce, each with the author's name."""
    return f"SELECT count({leaves(tree)[0].name}.value) FROM {from_clause(tree)}"
