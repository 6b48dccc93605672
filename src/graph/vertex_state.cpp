#include "graph/vertex_state.hpp"

#include <cmath>

#include "graph/costs.hpp"

namespace xmlrox {
namespace {

double guessed_selectivity(const ValueTest& test) {
  if (test.op() == CompareOp::Equal || test.text() != nullptr) {
    return 0.1;
  }
  return test.op() == CompareOp::NotEqual ? 0.9 : 0.4;
}

}  // namespace

void VertexState::estimate() {
  total = 0;
  size = 0;
  index_choices_.assign(extents.size(), std::nullopt);
  for (std::size_t part = 0; part < extents.size(); ++part) {
    const Extent& extent = extents[part];
    total += extent.size();
    double rows = is_lazy() ? extent.size() : static_cast<double>(table()[part].size());
    double best_cost = extent.size() * (cost::kScan + cost::kValue);
    for (std::size_t test = 0; test < tests.size() && rows > 0; ++test) {
      const auto found = is_lazy() ? estimate_in_index(extent, tests[test]) : std::nullopt;
      if (!found) {
        rows *= guessed_selectivity(tests[test]);
        is_size_guessed = true;
        continue;
      }
      rows *= std::min(1.0, found->nodes / extent.size());
      const double cost = found->entries * cost::kIndexHit +
                          (found->needs_recheck ? found->nodes * cost::kValue : 0);
      if (cost < best_cost || (tests[test].text() != nullptr && !index_choices_[part])) {
        best_cost = cost;
        index_choices_[part] = {test, cost, found->nodes};
      }
    }
    size += rows;
  }
}

double VertexState::materializing_cost() const {
  double sum = 0;
  for (std::size_t part = 0; is_lazy() && part < extents.size(); ++part) {
    const std::optional<IndexChoice>& choice = index_choices_[part];
    sum += choice ? choice->cost
                  : extents[part].size() * (cost::kScan + (tests.empty() ? 0 : cost::kValue));
  }
  return sum;
}

const char* VertexState::materialize(JoinContext& context) {
  if (!is_lazy()) {
    if (tests.empty()) {
      return nullptr;
    }
    assign(std::move(table()));
    return "test values";
  }
  return read(
      context, [](NodeSet all) { return all; }, tests.empty() ? HUGE_VAL : kStretchNodes);
}

const char* VertexState::read(JoinContext& context, Callback<NodeSet(NodeSet)> sieve,
                              double stretch_nodes) {
  constexpr double kMostStretches = 512;
  const char* method = "scan";
  NodeTable found;
  for (std::size_t part = 0; part < extents.size(); ++part) {
    const Extent& extent = extents[part];
    if (const std::optional<IndexChoice>& choice = index_choices_[part]) {
      found.push_back(sieve(tested(look_up(extent, tests[choice->test], context), choice->test)));
      method = tests[choice->test].text() != nullptr ? "text index" : "value index";
      continue;
    }
    const double stretches = std::min(std::floor(extent.size() / stretch_nodes), kMostStretches);
    if (stretches < 2) {
      found.push_back(sieve(tested(extent.scan(context))));
      continue;
    }
    const PreRange hull = extent.hull();
    const auto length = static_cast<std::uint64_t>((hull.last - hull.first) / stretches);
    found.emplace_back(extent.segment());
    for (std::uint64_t first = hull.first; first <= hull.last; first += length + 1) {
      const PreRange stretch = {static_cast<Pre>(first), static_cast<Pre>(std::min<std::uint64_t>(
                                                             first + length, hull.last))};
      found.back().append(sieve(tested(extent.scan({&stretch, 1}, context))));
    }
  }
  tests.clear();
  assign(std::move(found));
  return method;
}

void VertexState::assign(NodeTable found, std::vector<Keys> found_keys) {
  nodes = std::move(found);
  keys = std::move(found_keys);
  size = static_cast<double>(total_size(table()));
  is_size_guessed = false;
  ++version;
  for (const ValueTest& test : std::exchange(tests, {})) {
    for (std::size_t part = 0; part < table().size(); ++part) {
      keep(part, test.select(table()[part]));
    }
  }
}

void VertexState::keep(std::size_t part, const Selection& selection) {
  NodeSet& kept = table()[part];
  if (selection.size() == kept.size()) {
    return;
  }
  size -= static_cast<double>(kept.size() - selection.size());
  kept = kept.select(selection);
  if (!keys.empty()) {
    keys[part] = gather(keys[part], selection);
  }
  ++version;
}

const std::vector<Keys>& VertexState::all_keys() {
  while (keys.size() < table().size()) {
    keys.push_back(keys_of(table()[keys.size()]));
  }
  return keys;
}

NodeSet VertexState::tested(NodeSet found, std::size_t passed_test) const {
  for (std::size_t test = 0; test < tests.size(); ++test) {
    if (test != passed_test) {
      found = found.select(tests[test].select(found));
    }
  }
  return found;
}

std::pair<NodeTable, double> VertexState::sample(std::size_t count, std::uint32_t seed) const {
  NodeTable drawn;
  double estimate = 0;
  JoinContext unrecorded;
  const double all = is_lazy() ? total : static_cast<double>(total_size(table()));
  for (std::size_t part = 0; part < extents.size(); ++part) {
    double rows = is_lazy() ? extents[part].size() : static_cast<double>(table()[part].size());
    const auto share =
        static_cast<std::size_t>(std::ceil(static_cast<double>(count) * rows / std::max(all, 1.0)));
    NodeSet some;
    if (!is_lazy()) {
      some = table()[part].select(spread_positions(table()[part].size(), share, seed));
    } else if (const auto& choice = index_choices_[part]; choice && 4 * choice->nodes < rows) {
      some = look_up(extents[part], tests[choice->test], unrecorded, share);
      rows = choice->nodes;
    } else {
      some = extents[part].sample(share, seed);
    }
    const auto before = static_cast<double>(some.size());
    drawn.push_back(tested(std::move(some)));
    // Half a hit stands for none, since a sample cannot show that there is nothing.
    estimate +=
        rows * std::max(static_cast<double>(drawn.back().size()), 0.5) / std::max(before, 0.5);
  }
  return {std::move(drawn), estimate};
}

}  // namespace xmlrox
