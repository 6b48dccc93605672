// Several paths joined as SQL joins them: one row for each combination that meets the conditions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/query.hpp"

namespace xmlrox {

struct JoinMember {
  std::string label;  // its alias, for EXPLAIN

  // Joinable. Null for every node of the collection, as in the `nodes` view.
  std::shared_ptr<const Query> path;
  const Environment* environment = nullptr;

  // Either a collection, or an earlier member whose node is the context.
  const Collection* collection = nullptr;
  std::optional<std::size_t> context;

  std::optional<std::vector<DocumentId>> only_documents;  // ascending
  std::optional<ValueList> values;
  std::optional<std::string> local_name_equals;

  // Unless empty, for each segment: the pres, if any, that the nodes at a vertex of the path's
  // graph may have. Its results must lie in the window of the node that they come from.
  std::vector<std::optional<PreRange>> windows;
  std::optional<std::size_t> window_vertex;  // or else its output

  // Any other condition of the host's, or empty. Only for a join without cycles, where it is asked
  // once for each node that would otherwise be in a row, and about no other.
  std::function<bool(StoredNode)> keeps;
};

struct JoinCondition {
  enum class Kind : std::uint8_t { SameValue, SameNode, IsAncestor, IsParent };

  Kind kind;
  std::size_t left;  // the ancestor or parent
  std::size_t right;
};

// Members that read the same collection must share one Collection object.
struct JoinQuery {
  std::vector<JoinMember> members;
  std::vector<JoinCondition> conditions;
};

// Rows come in no particular order.
class JoinRows {
 public:
  virtual ~JoinRows() = default;

  virtual bool next() = 0;
  virtual StoredNode node(std::size_t member) = 0;
  virtual NodeAddress address(std::size_t member) = 0;

  // Valid until the next call on these rows.
  virtual std::string_view value(std::size_t member) = 0;

  virtual std::uint64_t count() = 0;
  virtual void explain(std::vector<PlanNote>& notes) const = 0;
};

std::unique_ptr<JoinRows> run_join(const JoinQuery& query, const RunOptions& options);

// Needs no collections or environments.
std::vector<PlanNote> describe_join(const JoinQuery& query);

}  // namespace xmlrox
