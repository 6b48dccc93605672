// `contains text` on a column of stored nodes, wherever it is no condition of a graph.
#include "eval/contains_text.hpp"
#include "exec/kernels.hpp"
#include "exec/reshaping.hpp"
#include "join/text_test.hpp"

namespace xmlrox {
namespace {

struct TextSearchState final : OperatorState {
  std::optional<TextTest> test;
};

}  // namespace

std::optional<Column> contains_text_kernel(const KernelCall& call) {
  const Column& items = call.arguments[0];
  if (call.arguments.size() > 2 || !items.is_stored() || !call.arguments[1].is_uniform(call.rows)) {
    return std::nullopt;
  }
  const Sequence selection = call.arguments[1].at(0);
  std::optional<TextTest>& test = call.executor.state_of<TextSearchState>(call.plan).test;
  if (!test || test->query() != text_query_of(selection).get()) {
    test.emplace(text_query_of(selection), call.executor.uses_cost_thresholds());
  }
  const Selection places = covered_places(items, call.rows);
  const DistinctNodes distinct(items.nodes(), places);
  WorkArray<bool> passes(distinct.nodes.size(), false);
  for (const std::uint32_t rank : test->select(distinct.nodes)) {
    passes[rank] = true;
  }
  const Selection passed = gather(places, select_where(places.size(), [&](std::size_t index) {
                                    return passes[distinct.rank(index)];
                                  }));
  return make_scalars(call.rows, AtomicType::Boolean, [&](std::size_t row) {
    const Stretch stretch = items.stretch(row);
    const std::uint32_t* first = std::lower_bound(passed.begin(), passed.end(), stretch.begin);
    return first != passed.end() && *first < stretch.end;
  });
}

}  // namespace xmlrox
