// A path of descendant steps on whole lists in memory, as in the paper.
#include <sstream>
#include <stdexcept>

#include "join/staircase.hpp"
#include "join/twig.hpp"
#include "measure.hpp"

namespace xmlrox::bench {

void time_path(const Segment& segment, const std::string& label, const std::string& path) {
  std::istringstream words(path);
  double percent = 0;
  words >> percent;
  std::vector<NodeSet> lists;
  for (std::string name; words >> name;) {
    lists.push_back(nodes_named(segment, name));
  }
  lists[0] = random_share(lists[0], percent / 100);
  const Relation below = Relation::of(Axis::Descendant);

  const Work binary = [&](JoinContext& context) {
    NodeSet found;
    for (std::size_t i = 1; i < lists.size(); ++i) {
      found = lists[i].select(semi_join(i == 1 ? lists[0] : found, below, lists[i], context));
    }
    return found.size();
  };
  const Work holistic = [&](JoinContext& context) {
    Twig twig;
    for (std::size_t i = 0; i < lists.size(); ++i) {
      twig.push_back({NodeStream(lists[i], context), i - 1, below, i + 1 == lists.size()});
    }
    return path_stack(twig).back().size();
  };
  if (JoinContext context; binary(context) != holistic(context)) {
    throw std::runtime_error("PathStack and the binary joins disagree on " + label);
  }
  std::vector<double> times = time_modes(kModes, binary);
  for (const double time : time_modes(kModes, holistic)) {
    times.push_back(time);
  }
  print_row("paths", label, times);
}

}  // namespace xmlrox::bench
