// The top-down pass that PathStack and Twig2Stack share: Algorithms 5 and 6 of the paper on
// adaptive structural joins.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "join/containment.hpp"
#include "join/twig.hpp"

namespace xmlrox {

// A node whose ancestors match the pattern down to its own place in it.
struct StackEntry {
  Pre pre;
  Pre last;
  PathId path;
  std::uint32_t below;    // the entry of the same stack that contains it, or kNoId
  std::uint32_t partner;  // the innermost entry of the parent's stack that it can hang from
  std::uint32_t marks;    // a bit for each child in the pattern that has a match under it
};

// Popped entries stay in place, so they are all there in document order at the end.
struct TwigStack {
  // True when an entry hangs from its partner alone, and not also from the entries below that.
  bool has_one_partner(const StackEntry& entry) const { return check.is_exact_for(entry.path); }
  bool is_matched(const StackEntry& entry) const { return entry.marks == children; }

  DistanceCheck check;
  std::uint32_t children = 0;  // a bit for each
  std::uint32_t top = kNoId;
  WorkArray<StackEntry> entries;
};

class TwigStacks {
 public:
  explicit TwigStacks(Twig& twig) : twig_(twig) {
    for (std::size_t node = 0; node < twig.size(); ++node) {
      stacks_.push_back({DistanceCheck(twig[node].stream.segment().summary(), twig[node].relation),
                         0,
                         kNoId,
                         {}});
      heads_[node] = twig[node].stream.pre();
      if (node > 0) {
        stacks_[twig[node].parent].children |= 1U << node;
      }
    }
  }

  TwigStack& operator[](std::size_t node) { return stacks_[node]; }

  // Calls on_leaf(node, entry) for each node of a leaf, which needs no stack, and on_pop(node,
  // entry) for the others, after the calls for all that they contain. The entries of a leaf that is
  // not wanted are not kept, and left out where all their partners are marked.
  template <typename OnLeaf, typename OnPop>
  void run(OnLeaf on_leaf, OnPop on_pop) {
    for (;;) {
      check_interrupts();
      const std::size_t node = min_source();
      if (heads_[node] > first_end_) {
        pop_ended_before(heads_[node], on_pop);
      }
      if (heads_[node] == kNoPre) {
        return;
      }
      step(node, on_leaf);
      heads_[node] = twig_[node].stream.pre();
    }
  }

  // Marks the entries that `entry` of `node` hangs from, and calls on_marked(entry) for those that
  // lacked the mark.
  template <typename OnMarked>
  void mark_partners(std::size_t node, const StackEntry& entry, OnMarked on_marked) {
    WorkArray<StackEntry>& uppers = stacks_[twig_[node].parent].entries;
    const bool has_one = stacks_[node].has_one_partner(entry);
    const std::uint32_t mark = 1U << node;
    // What lies below a marked entry was marked with it.
    for (std::uint32_t i = entry.partner; i != kNoId && (uppers[i].marks & mark) == 0;
         i = has_one ? kNoId : uppers[i].below) {
      uppers[i].marks |= mark;
      on_marked(uppers[i]);
    }
  }

  // The nodes of the entries for whose position `keeps` is true, if the node is wanted.
  template <typename Keeps>
  NodeSet collect(std::size_t node, Keeps keeps) const {
    const WorkArray<StackEntry>& entries = stacks_[node].entries;
    NodeSet nodes(twig_[node].stream.segment());
    if (twig_[node].is_wanted) {
      nodes.resize(entries.size());
      std::size_t count = 0;
      for_each_index(entries.size(), [&](std::size_t i) {
        nodes.pres[count] = entries[i].pre;
        nodes.lasts[count] = entries[i].last;
        nodes.paths[count] = entries[i].path;
        count += keeps(i) ? 1 : 0;
      });
      nodes.resize(count);
    }
    return nodes;
  }

 private:
  // A parent goes first when two lists are at the same node, which may then be its own partner.
  std::size_t min_source() const {
    std::size_t first = 0;
    for (std::size_t node = 1; node < twig_.size(); ++node) {
      first = heads_[node] < heads_[first] ? node : first;
    }
    return first;
  }

  template <typename OnPop>
  void pop_ended_before(Pre pre, OnPop on_pop) {
    first_end_ = kNoPre;
    for (std::size_t node = twig_.size(); node-- > 0;) {
      TwigStack& stack = stacks_[node];
      for (; stack.top != kNoId; stack.top = stack.entries[stack.top].below) {
        if (const Pre last = stack.entries[stack.top].last; last >= pre) {
          first_end_ = std::min(first_end_, last);
          break;
        }
        on_pop(node, stack.entries[stack.top]);
      }
    }
  }

  template <typename OnLeaf>
  void step(std::size_t node, OnLeaf on_leaf) {
    NodeStream& stream = twig_[node].stream;
    TwigStack& stack = stacks_[node];
    const std::size_t parent = twig_[node].parent;
    if (node > 0 && stacks_[parent].top == kNoId) {
      stream.skip_to(heads_[parent]);
      return;
    }
    if (const Pre needed = latest_head(stack.children); stream.last() < needed) {
      stream.skip_ended_before(needed);
      return;
    }
    const std::uint32_t partner = node > 0 ? partner_of(node, stream.path()) : 0;
    const StackEntry entry = {stream.pre(), stream.last(), stream.path(), stack.top, partner, 0};
    stream.next();
    if (partner == kNoId) {
      return;
    }
    if (stack.children != 0) {
      stack.top = static_cast<std::uint32_t>(stack.entries.size());
      stack.entries.push_back(entry);
      first_end_ = std::min(first_end_, entry.last);
      return;
    }
    on_leaf(node, entry);
    if (twig_[node].is_wanted) {
      stack.entries.push_back(entry);
    } else if (const TwigStack& upper = stacks_[parent];
               partner == upper.top &&
               (upper.entries[partner].below == kNoId || !stack.has_one_partner(entry))) {
      stream.skip_to(heads_[parent]);
    }
  }

  Pre latest_head(std::uint32_t nodes) const {
    Pre latest = 0;
    for (; nodes != 0; nodes &= nodes - 1) {
      latest = std::max(latest, heads_[static_cast<std::size_t>(std::countr_zero(nodes))]);
    }
    return latest;
  }

  std::uint32_t partner_of(std::size_t node, PathId path) const {
    const DistanceCheck& check = stacks_[node].check;
    const TwigStack& upper = stacks_[twig_[node].parent];
    std::uint32_t i = upper.top;
    while (i != kNoId &&
           check.level(upper.entries[i].path) + twig_[node].relation.distance > check.level(path)) {
      i = upper.entries[i].below;
    }
    return i != kNoId && check.admits(upper.entries[i].path, path) ? i : kNoId;
  }

  Twig& twig_;
  std::vector<TwigStack> stacks_;
  std::array<Pre, kMaxTwigNodes> heads_{};
  Pre first_end_ = kNoPre;  // of the entries on the stacks
};

}  // namespace xmlrox
