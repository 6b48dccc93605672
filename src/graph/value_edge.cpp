#include "graph/value_edge.hpp"

#include <algorithm>

#include "graph/costs.hpp"
#include "join/value_join.hpp"

namespace xmlrox {
namespace {

double index_search_cost(double keys, double entries) {
  return std::min(keys * cost::kKeyProbe, (keys + entries) * cost::kKeyMerge) +
         cost::blocks_for(keys, entries);
}

double hash_cost(double keys, const VertexState& target) {
  return (keys + target.size) * cost::kKeyHash +
         (target.keys.empty() ? target.size * cost::kValue : 0);
}

double index_cost(double keys, const VertexState& target, double hits) {
  return index_search_cost(keys, target.total) + hits * cost::kIndexHit;
}

// Hashes the target's keys, for when it is the smaller side.
Keys common_keys(const Keys& keys, VertexState& target) {
  target.all_keys();
  return gather(keys, KeySet(keys_up_to(target, UINT32_MAX)).select(keys));
}

const char* reduce_by_order(const VertexState& source, CompareOp op, VertexState& target,
                            JoinContext& context) {
  std::vector<std::string> extreme;
  for (const NodeSet& nodes : source.table()) {
    ValueReader reader(*nodes.segment);
    for_each_index(nodes.size(), [&](std::size_t i) {
      const std::string_view value = reader.value(nodes, i);
      if (extreme.empty() || compares<std::string_view>(op, value, extreme[0])) {
        extreme.assign(1, std::string(value));
      }
    });
  }
  target.tests.emplace_back(mirrored(op), std::move(extreme));
  target.materialize(context);
  return "compare with the extreme";
}

}  // namespace

bool offers_indexed_keys(const VertexState& vertex) {
  constexpr double kLeastShare = 0.5;
  return vertex.is_lazy() && vertex.tests.empty() && !vertex.has_pending_filters &&
         std::all_of(vertex.extents.begin(), vertex.extents.end(), [](const Extent& extent) {
           return !extent.segment().summary().has_lists ||
                  (has_indexed_keys(extent) && share_of_index(extent) >= kLeastShare);
         });
}

Keys keys_up_to(const VertexState& vertex, std::uint32_t last_key) {
  Keys keys;
  const auto append = [&](const Keys& more) {
    if (last_key == UINT32_MAX) {
      keys.append(more);
    } else {
      std::copy_if(more.begin(), more.end(), std::back_inserter(keys),
                   [&](std::uint32_t key) { return key <= last_key; });
    }
  };
  JoinContext unrecorded;
  for (std::size_t part = 0; part < vertex.extents.size(); ++part) {
    const Extent& extent = vertex.extents[part];
    if (!vertex.keys.empty()) {
      append(vertex.keys[part]);
    } else if (!vertex.is_lazy()) {
      append(keys_of(vertex.table()[part]));
    } else if (extent.is_listed()) {
      append_indexed_keys(extent, last_key, keys);
    } else {
      append(keys_of(extent.scan(unrecorded)));
    }
  }
  return keys;
}

double equality_cost(double keys, const VertexState& target, double hits) {
  const bool is_indexed =
      std::any_of(target.extents.begin(), target.extents.end(), has_indexed_keys);
  const double by_hash = target.materializing_cost() + hash_cost(keys, target);
  return is_indexed ? std::min(by_hash, index_cost(keys, target, hits)) : by_hash;
}

const char* reduce_by_value(VertexState& source, CompareOp op, VertexState& target,
                            JoinContext& context) {
  if (op != CompareOp::Equal) {
    return reduce_by_order(source, op, target, context);
  }
  if (!source.is_lazy()) {
    source.all_keys();
  }
  Keys keys = keys_up_to(source, UINT32_MAX);
  const auto key_count = static_cast<double>(keys.size());
  const double expected_hits = std::min(2 * key_count, target.total);
  const bool uses_index =
      std::any_of(target.extents.begin(), target.extents.end(), has_indexed_keys) &&
      (target.is_lazy() ||
       key_count * cost::kKeyHash + index_cost(key_count, target, expected_hits) <
           hash_cost(key_count, target));
  if (!uses_index) {
    target.materialize(context);
    if (key_count > 2 * target.size) {
      keys = common_keys(keys, target);
    }
    const KeySet wanted(keys);
    for (std::size_t part = 0; part < target.table().size(); ++part) {
      target.keep(part, wanted.select(target.all_keys()[part]));
    }
    return "hash";
  }

  sort_distinct(keys);
  NodeTable nodes;
  std::vector<Keys> node_keys;
  for (std::size_t part = 0; part < target.extents.size(); ++part) {
    const Extent& extent = target.extents[part];
    const bool is_indexed = has_indexed_keys(extent);
    KeyedNodes found;
    Selection kept;
    if (is_indexed) {
      found = look_up_keys(extent, keys, context);
      kept = target.is_lazy() ? Selection() : positions_of(target.table()[part].pres, found.nodes);
    } else {
      found.nodes = target.is_lazy() ? extent.scan(context) : target.table()[part].copy();
      found.keys = keys_of(found.nodes);
      kept = select_where(found.keys.size(), [&](std::size_t i) {
        return std::binary_search(keys.begin(), keys.end(), found.keys[i]);
      });
    }
    const bool keeps_all = is_indexed && target.is_lazy();
    nodes.push_back(keeps_all ? std::move(found.nodes) : found.nodes.select(kept));
    node_keys.push_back(keeps_all ? std::move(found.keys) : gather(found.keys, kept));
  }
  target.assign(std::move(nodes), std::move(node_keys));
  return static_cast<double>(keys.size() * kSkipInBlock) < target.total ? "index look-up"
                                                                        : "merge with index";
}

}  // namespace xmlrox
