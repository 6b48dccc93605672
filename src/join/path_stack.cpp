// PathStack. A node of the last list that finds a partner completes a match, so its ancestors are
// marked on the spot, where the original would list the combinations.
#include "join/twig_stacks.hpp"

namespace xmlrox {
namespace {

void mark_solutions(TwigStacks& stacks, std::size_t node, const StackEntry& entry) {
  stacks.mark_partners(node, entry, [&](const StackEntry& upper) {
    if (node > 1) {
      mark_solutions(stacks, node - 1, upper);
    }
  });
}

}  // namespace

std::vector<NodeSet> path_stack(Twig& path) {
  TwigStacks stacks(path);
  stacks.run([&](std::size_t node, const StackEntry& leaf) { mark_solutions(stacks, node, leaf); },
             [](std::size_t /*node*/, const StackEntry& /*entry*/) {});
  std::vector<NodeSet> found;
  for (std::size_t node = 0; node < path.size(); ++node) {
    const TwigStack& stack = stacks[node];
    found.push_back(
        stacks.collect(node, [&](std::size_t i) { return stack.is_matched(stack.entries[i]); }));
  }
  return found;
}

}  // namespace xmlrox
