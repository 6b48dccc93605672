// Twig2Stack. An entry is judged bottom-up when it leaves its stack, and the matches are then
// followed top-down. Since only sets of nodes are asked for, a mark on an entry and its link to its
// partner stand for the original's hierarchical stacks.
#include "join/twig_stacks.hpp"

namespace xmlrox {
namespace {

struct MatchVerdict {
  bool is_in_match;
  bool is_at_or_in_match;  // it, or an entry below it on the stack
};

// `uppers` is null for the root.
WorkArray<MatchVerdict> judge_entries(const TwigStack& stack,
                                      const WorkArray<MatchVerdict>* uppers) {
  WorkArray<MatchVerdict> verdicts(stack.entries.size());
  for_each_index(verdicts.size(), [&](std::size_t i) {
    const StackEntry& entry = stack.entries[i];
    bool is_in_match = stack.is_matched(entry);
    if (uppers != nullptr) {
      const MatchVerdict partner = (*uppers)[entry.partner];
      is_in_match &= stack.has_one_partner(entry) ? partner.is_in_match : partner.is_at_or_in_match;
    }
    verdicts[i] = {is_in_match, is_in_match || (entry.below != kNoId &&
                                                verdicts[entry.below].is_at_or_in_match)};
  });
  return verdicts;
}

}  // namespace

std::vector<NodeSet> twig2_stack(Twig& twig) {
  TwigStacks stacks(twig);
  const auto report_upwards = [&](std::size_t node, const StackEntry& entry) {
    if (node > 0 && stacks[node].is_matched(entry)) {
      stacks.mark_partners(node, entry, [](const StackEntry& /*upper*/) {});
    }
  };
  stacks.run(report_upwards, report_upwards);

  std::vector<WorkArray<MatchVerdict>> verdicts;
  std::vector<NodeSet> found;
  for (std::size_t node = 0; node < twig.size(); ++node) {
    verdicts.push_back(
        judge_entries(stacks[node], node > 0 ? &verdicts[twig[node].parent] : nullptr));
    found.push_back(
        stacks.collect(node, [&](std::size_t i) { return verdicts[node][i].is_in_match; }));
  }
  return found;
}

}  // namespace xmlrox
